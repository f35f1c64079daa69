#pragma once

// Saves the state of a command as it goes, so that it can be resumed.

#include "runner/run/pilot_journal.hpp"

#include <ramify/detail/registry.hpp>
#include <ramify/value.hpp>

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

namespace ramify::detail {

/// The file from which a command goes on after it was killed. A command is a sequence of runs, its steps, each with a
/// name; the file holds what the finished ones gave, and the state of the one under way.
class Checkpoint {
public:
    /// Keeps nothing.
    Checkpoint() = default;

    /// Opens the file, or starts it. `identity` is all that decides the result; a file with another is refused, as is
    /// a damaged one, with an InputError.
    Checkpoint(const std::string& path, const Value& identity, const Registry& registry);

    /// Notes the digests of the files that a step reads, by their paths. Throws InputError if one has changed.
    void require_same_files(const std::map<std::string, std::string>& digests);

    /// Null if there is none.
    [[nodiscard]] const Value* outcome_of(const std::string& step) const;
    [[nodiscard]] const Value* state_of(const std::string& step) const;

    /// Saves now and then, so that saving takes a small share of the time; or at once, if it is the `last` chance.
    void offer_state(const std::string& step, bool last, const std::function<Value()>& state);
    void finish(const std::string& step, Value outcome);

    /// Null if nothing is kept. Call `begin_pilot` before it is used, and `end_pilot` if the pilot was not cut short.
    PilotJournal* journal() { return journal_.get(); }
    void begin_pilot() { is_in_pilot_ = true; }
    void end_pilot() { is_in_pilot_ = false; }

    /// Saves what is not saved yet.
    void flush();

    /// A warning is given out once. Only these may be called while another thread saves.
    void warn(std::string warning);
    std::optional<std::string> take_warning();

private:
    using Clock = std::chrono::steady_clock;

    void save();

    std::optional<std::string> path_;
    Value content_;
    std::unique_ptr<PilotJournal> journal_;
    bool is_in_pilot_ = true; // an earlier program may have been
    bool is_saved_ = true, has_warned_ = false;
    Clock::time_point start_ = Clock::now(), next_save_ = start_;
    std::mutex warning_mutex_;
    std::optional<std::string> warning_;
};

} // namespace ramify::detail
