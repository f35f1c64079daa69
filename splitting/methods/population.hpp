#pragma once

#include "splitting/paths/plan.hpp"
#include "splitting/paths/worker.hpp"
#include "splitting/pilot/pilot.hpp"
#include "splitting/statistics/cost.hpp"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ramify::detail {

/// Fixed effort and adaptive multilevel splitting. A replication is one population, whose size bounds the memory.
class Population {
public:
    Population(Worker& worker, const Plan& plan) : worker_(worker), engine_(worker.engine()), plan_(plan) {}

    Replication run(std::uint64_t seed, std::uint64_t most_events);

    [[nodiscard]] const Cost& cost() const { return cost_; }
    [[nodiscard]] const LevelUsage& usage() const { return usage_; }

private:
    /// A path at the end of an instant. With its generators it repeats the same future, so one snapshot stands for
    /// every state that the path reached later.
    struct Particle {
        std::vector<std::byte> image;
        std::vector<Generator> generators;
        bool armed = false;
        double level = 0; // infinite after a hit, minus infinity after a miss
        double peak = 0;  // the highest level of its future
    };

    struct Abandoned {
        Completion completion;
    };

    double fixed_effort();
    double adaptive();

    void begin_trial();
    void begin_copy(const Particle& parent);
    void load(const Particle& particle);
    void save(Particle& particle);
    void step();
    double run_to_end();
    void end_visit(double probability);

    Worker& worker_;
    Engine& engine_;
    const Plan& plan_;
    Generator chooser_;
    std::vector<Particle> particles_, offspring_;
    bool armed_ = false;
    double level_ = 0;
    std::size_t bytes_held_ = 0;
    std::uint64_t visit_start_ = 0;
    Cost cost_;
    LevelUsage usage_;
};

/// A population large enough that one run's estimate is roughly normal, and no larger: the checks need many runs.
int calibrate_particles(Pilot& pilot, Plan plan);

} // namespace ramify::detail
