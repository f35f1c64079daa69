#pragma once

// The file beside a checkpoint that holds the finished jobs of a pilot, until the checkpoint has the pilot's outcome.

#include "runner/run/monitor.hpp"
#include "splitting/pilot/pilot.hpp"

#include <fstream>
#include <mutex>
#include <string>
#include <unordered_map>

namespace ramify::detail {

/// Jobs can be megabytes, so they are appended to a file of their own. A failure to read or write it costs only time.
class PilotJournal {
public:
    struct Entry {
        Value result;
        double cpu_seconds = 0;  // of the job
        double wall_seconds = 0; // of its run, when it ended

        void fields(auto& io) { io("result", result)("cpu_seconds", cpu_seconds)("wall_seconds", wall_seconds); }
    };

    /// Takes in what is whole of an earlier file.
    explicit PilotJournal(std::string path);

    std::optional<Entry> find(std::uint64_t key);
    void add(std::uint64_t key, const Entry& entry);

    /// Deletes the file.
    void clear();

private:
    std::string path_;
    std::mutex mutex_;
    std::fstream file_;
    std::streamoff end_ = 0;
    std::unordered_map<std::uint64_t, std::streamoff> places_;
};

/// One run's use of a journal. What it recalls counts toward the run's seconds.
class JournalOfRun final : public JobMemory {
public:
    /// `identity` is all of the scenario that decides the run.
    JournalOfRun(PilotJournal& journal, Monitor& monitor, const Value& identity);

    [[nodiscard]] std::uint64_t key_of(const Problem& problem, const PathPlan& plan,
                                       const Value& inputs) const override;
    std::optional<Value> recall(std::uint64_t key) override;
    void keep(std::uint64_t key, const Value& result, double cpu_seconds) override;

private:
    PilotJournal& journal_;
    Monitor& monitor_;
    std::uint64_t key_;
};

} // namespace ramify::detail
