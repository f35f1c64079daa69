#pragma once

// Watches the ages of the timers in a plain run. A process that changes state once in a long while may matter to the
// rare event, and show in nothing that the model declares.

#include <ramify/detail/core.hpp>

#include <map>
#include <string>
#include <unordered_map>
#include <vector>

namespace ramify::detail {

class SlowTimers {
public:
    /// `elapsed` is the time since the last call.
    void observe(const State& state, Time elapsed);

    struct MeanAge {
        Time mean_age = 0; // over the run
        std::string process{};
        Time forceable_mean = 0; // as in Age

        void fields(auto& io) { io("mean_age", mean_age)("process", process)("forceable_mean", forceable_mean); }
    };

    /// For each octave of memoryless timers, which can be forced, and for all other timers together.
    [[nodiscard]] std::vector<MeanAge> slowest() const;

    /// When the last fixed wait ends that was pending at the first call; 0 if none was.
    [[nodiscard]] Time last_start() const { return last_start_; }

private:
    struct Age {
        std::uint64_t order = 0;
        Time present = 0;
        Time forceable_mean = 0; // rounded down to a power of two; 0 unless the timer is memoryless
    };

    struct Integral {
        double value = 0;
        const char* process = nullptr;
    };

    std::unordered_map<const ProcessRecord*, Age> ages_;
    std::map<std::pair<const ProcessRecord*, Time>, Integral> integrals_; // of the age, by the forceable mean
    Time elapsed_ = 0, last_start_ = 0;
    bool has_begun_ = false;
};

} // namespace ramify::detail
