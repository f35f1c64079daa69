#pragma once

// The base of fixed effort and adaptive multilevel splitting, whose replications are populations of paths.

#include "splitting/methods/method.hpp"
#include "splitting/paths/population.hpp"

#include <cstddef>
#include <memory>

namespace ramify::detail {

class PopulationMethod : public Method {
public:
    using Method::Method;

    void read_settings(ParameterNode& node) override;
    void check(const Problem& problem, const Catalog& catalog) const override;
    [[nodiscard]] Traits traits() const override { return {.runs_plain_trials = false, .has_histories = false}; }
    [[nodiscard]] Value saved_plan() const override;
    void restore_plan(const Value& record) override;

protected:
    [[nodiscard]] virtual std::unique_ptr<Population> new_population(Worker& worker, std::size_t size) const = 0;

    [[nodiscard]] ForcingFit::Sampled sampling_of_ways() const override { return ForcingFit::Sampled::otherwise; }

    /// Unless the size is given, makes it large enough that one replication's estimate is roughly normal. It is no
    /// larger, because the checks need many replications.
    void choose_size(Pilot& pilot);

    Summary run_replications(Worker& worker, const Batch& batch) const override;
    void write_settings(Value& method) const override { method["particles"] = size_; }

private:
    std::size_t size_ = 0;
};

} // namespace ramify::detail
