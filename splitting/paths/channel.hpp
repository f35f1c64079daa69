#pragma once

// The unit in which the pilot counts, forces and names the timers and draws of a model.

#include <string>
#include <tuple>

namespace ramify::detail {

/// A kind of timer or outcome of a group of like processes: those that wait or draw at one place, with laws of about
/// one size. A place is a line of the model, or what a part of the library calls it. The processes of one name are
/// one member of the channel.
struct Channel {
    std::string file;
    int line = 0;
    bool is_timer = false;
    int octave = 0;      // of the mean, or of the chance of the rarest outcome
    std::string process; // the member that matters most, or else the first that was seen
    std::string words{}; // such as "messages", in place of the file and line

    [[nodiscard]] auto key() const { return std::tie(file, line, words, is_timer, octave); }

    /// All timers of a fixed duration are without a place.
    [[nodiscard]] bool is_fixed_wait() const { return line == 0 && words.empty(); }

    /// As in `the messages of "answers"`, or `the draw at queue.cpp:31, in process "arrivals"`.
    [[nodiscard]] std::string text() const;

    void fields(auto& io) {
        io("file", file)("line", line)("is_timer", is_timer)("octave", octave)("process", process);
        io.if_any("words", words);
    }
};

} // namespace ramify::detail
