#pragma once

// The base of the methods that can measure over a model's regenerative cycles, which need no warm-up.

#include "splitting/methods/method.hpp"
#include "splitting/paths/sampler.hpp"

namespace ramify::detail {

class CycleMethod : public Method {
public:
    using Method::Method;

    void read_settings(ParameterNode& node) override;
    void check(const Problem& problem, const Catalog& catalog) const override;
    [[nodiscard]] Value saved_plan() const override;
    void restore_plan(const Value& record) override;

protected:
    [[nodiscard]] bool has_window(const WorkerPool& pool) const override;
    void write_settings(Value& method) const override;

    /// Chooses the number of cycles if it is left open. False if the run does not use regenerative cycles.
    bool choose_cycles(Pilot& pilot);

    static Summary run_sampler(Worker& worker, const CyclePlan& plan, const Batch& batch);
    static Cost replay_cycles(Worker& worker, const CyclePlan& plan, std::uint64_t seed, HistoryRecorder& recorder);
    Cost replay_plainly(Worker& worker, std::uint64_t seed, HistoryRecorder& recorder) const;

    int cycles_ = 0; // in a replication; 0 if it is not made of cycles

private:
    [[nodiscard]] bool regenerates(const WorkerPool& pool) const;
};

} // namespace ramify::detail
