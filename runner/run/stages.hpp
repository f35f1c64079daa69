#pragma once

// Leads up to the run that answers a scenario, where a percentile or a mean time needs a look at the model first.

#include "runner/run/estimator.hpp"

#include <memory>

namespace ramify::detail {

class Stages {
public:
    /// `warm_start` is used, and then replaced by the last stage's.
    Stages(int threads, Monitor& monitor, Step step, WarmStart& warm_start)
        : threads_(threads), monitor_(monitor), step_(std::move(step)), warm_start_(warm_start) {}

    /// What the last stage found. The cost of the others is in its overhead.
    Estimation estimate(const Scenario& scenario);

    /// The workers of the last stage.
    WorkerPool& pool() { return *pool_; }

private:
    /// What the stages before the present one have taken.
    struct Spent {
        std::uint64_t stages = 0;
        Cost cost;
        double cpu_seconds = 0, wall_seconds = 0;
        std::vector<PilotRow> pilot;

        void fields(auto& io) {
            io("stages", stages)("cost", cost)("cpu_seconds", cpu_seconds)("wall_seconds", wall_seconds)("pilot",
                                                                                                         pilot);
        }
    };

    Estimation estimate_mean_time(const Scenario& scenario);
    Estimation estimate_percentile(const Scenario& scenario);
    bool trials_end_soon(const Scenario& trials);
    Estimation run(Scenario stage, const Step& step);
    [[nodiscard]] Estimation with_earlier_stages(Estimation last) const;

    int threads_;
    Monitor& monitor_;
    Step step_;
    WarmStart& warm_start_;
    std::unique_ptr<WorkerPool> pool_;
    Spent spent_;
};

} // namespace ramify::detail
