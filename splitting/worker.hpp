#pragma once

#include "splitting/sensors.hpp"

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace ramify::detail {

/// One thread's simulation of a problem.
class Worker {
public:
    Worker(const Problem& problem, const std::atomic<bool>& cancelled)
        : problem_(problem), cancelled_(cancelled), engine_(problem.model), sensors_(problem, engine_),
          initial_(engine_.state().begin(), engine_.state().end()) {}

    /// Puts the model at time 0, with draws that depend on `seed` alone.
    void restart(std::uint64_t seed) {
        engine_.require_cloneable();
        if (engine_.starts_at_random()) [[unlikely]] {
            engine_.rebuild(seed);
            sensors_.bind();
        } else {
            engine_.load(initial_);
            engine_.seed(seed);
        }
        engine_.core().on_first_path = true;
        engine_.core().weight = 1;
        engine_.core().steps_in_instant = 0;
        sensors_.path().memory = 0;
    }

    /// Runs the next instant. False if it lies beyond the horizon.
    bool advance() {
        const Time next = engine_.core().state.calendar.next_time();
        if (next > sensors_.horizon()) [[unlikely]] {
            if (next == never) {
                sensors_.fail_out_of_events();
            }
            return false;
        }
        engine_.core().run_instant(next);
        return true;
    }

    [[nodiscard]] const Problem& problem() const { return problem_; }
    [[nodiscard]] const std::atomic<bool>& cancelled() const { return cancelled_; }
    Engine& engine() { return engine_; }
    Sensors& sensors() { return sensors_; }

    /// Room for the controller's snapshots, kept between replications so that they allocate nothing.
    std::vector<std::byte>& snapshots() { return snapshots_; }

private:
    const Problem& problem_;
    const std::atomic<bool>& cancelled_;
    Engine engine_;
    Sensors sensors_;
    std::vector<std::byte> initial_;
    std::vector<std::byte> snapshots_;
};

/// Why a replication ended.
enum class Fate : std::uint8_t { finished, cancelled, out_of_events, out_of_memory };

/// What one replication gave for the aimed measure. The other measures are in the engine's accumulators.
struct Replication {
    Fate fate = Fate::finished;
    double score = 0;        // the numerator
    double exposure = 0;     // the denominator
    double early_score = 0;  // the score in the first half of the window
    double plain_square = 0; // what the square of the score would average on a plain path
};

} // namespace ramify::detail
