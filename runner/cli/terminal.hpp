#pragma once

// What belongs to the process as a whole: its signals, its line of progress, and ending it at once.

#include <ramify/experiment.hpp>

#include <string>

namespace ramify::detail {

/// Shows progress on standard error: one line that is overwritten on a terminal, and a line now and then in a log.
class ProgressLine {
public:
    ProgressLine();
    ~ProgressLine() { clear(); }
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;

    void show(const Progress& progress);

    /// Makes room for other output, and for the next run.
    void clear();

private:
    bool on_terminal_;
    bool is_shown_ = false;
    double next_seconds_ = 0;
};

/// From here on, SIGINT and SIGTERM end runs in good order, and a closed pipe or a full quota is an error of its write.
/// A second SIGINT ends the program at once.
void catch_interrupts();
bool was_interrupted();

/// True if standard output is a pipe that nobody reads any more. `std::cout` then fails, as it would after a write.
bool has_lost_reader();

/// Says why, and ends the program without waiting for the thread of a model that is stuck in an event.
[[noreturn]] void exit_stuck(const std::string& message);

} // namespace ramify::detail
