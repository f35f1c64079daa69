#pragma once

// Runs a replication as one population of paths, whose size bounds the memory.

#include "splitting/paths/worker.hpp"
#include "splitting/statistics/cost.hpp"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace ramify::detail {

/// Runs replications. A derived class says how the particles are selected and copied.
class Population {
public:
    Population(Worker& worker, std::size_t size) : particles_(size), worker_(worker), engine_(worker.engine()) {}
    Population(const Population&) = delete;
    Population& operator=(const Population&) = delete;
    virtual ~Population() = default;

    /// Gives up once the replication has run `most_events`.
    Replication run(std::uint64_t seed, std::uint64_t most_events);

    [[nodiscard]] const Cost& cost() const { return cost_; }
    [[nodiscard]] const LevelUsage& usage() const { return usage_; }

protected:
    /// The level of a path is its importance while its trial goes on, and one of these afterwards.
    static constexpr double hit_level = HUGE_VAL, miss_level = -HUGE_VAL;

    /// A path at the end of an instant. With its generators it repeats the same future, so one snapshot stands for
    /// every state that the path reached later.
    struct Particle {
        std::vector<std::byte> image;
        std::vector<Generator> generators;
        bool armed = false;
        double level = 0;
        double peak = 0; // the highest level of its future
    };

    /// One replication's estimate of the probability.
    virtual double estimate() = 0;

    void begin_trial();
    void begin_copy(const Particle& parent);
    void load(const Particle& particle);
    void save(Particle& particle);

    /// Runs the present path until its level is at least `goal` or its trial ends, and gives that level.
    double run_to(double goal);

    /// Runs it until its trial ends, and gives its highest level.
    double run_to_end();

    /// Counts the events since the last call as the work of a path with this `probability`.
    void end_visit(double probability);

    Generator chooser_;
    std::vector<Particle> particles_;

private:
    struct Abandoned {
        Completion completion;
    };

    void step();

    Worker& worker_;
    Engine& engine_;
    bool armed_ = false;
    double level_ = 0;
    std::size_t bytes_held_ = 0;
    std::uint64_t visit_start_ = 0;
    Cost cost_;
    LevelUsage usage_;
};

} // namespace ramify::detail
