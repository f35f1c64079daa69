#pragma once

// Reads a scenario, checks it against its model, and changes it by dotted paths.

#include "splitting/methods/method.hpp"
#include "splitting/paths/problem.hpp"
#include "splitting/paths/worker_pool.hpp"

#include <ramify/detail/registry.hpp>

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

namespace ramify::detail {

/// The first of these that is met ends a run.
struct StopRule {
    Precision precision;
    double confidence = 0.95;
    std::optional<double> seconds;
    std::optional<std::uint64_t> replications;
    std::optional<std::uint64_t> events;
};

/// What a run for a percentile or a mean time must find out before it can calibrate.
struct Refinement {
    std::optional<double> above{};
    Zoom zoom{};
    double precision = 0;  // what the precision that was asked comes to for the chance of `above`; it sizes the pilot
    bool is_plain = false; // a first look at the quantity, or trials until the event of a mean time
    bool is_rough = false; // a stage of the search for a percentile, which ends after a few hits

    void fields(auto& io) {
        io("above", above)("zoom", zoom)("precision", precision)("is_plain", is_plain)("is_rough", is_rough);
    }
};

/// A scenario that has been checked against its model.
struct Scenario {
    Problem problem;
    std::shared_ptr<const Method> method;
    StopRule stop;
    Value filled; // with its defaults
    std::map<std::string, std::string> file_digests;
    std::vector<std::string> notes; // on the defaults that the model chose
    std::optional<double> tail_probability;
    std::optional<std::size_t> histories;
    std::optional<Refinement> refinement;

    // Of the aimed measure.
    MeasureKind kind = MeasureKind::time_share;
    std::string unit;
    TailGrid grid;

    [[nodiscard]] bool aims_at_mean() const {
        return (kind == MeasureKind::tally || kind == MeasureKind::gauge) && !problem.model.above && !tail_probability;
    }

    /// A bias may leave out all that cannot pass the threshold, so the tail is not known under this.
    [[nodiscard]] double tail_start() const {
        return problem.model.bias.empty() ? -never : problem.model.above.value_or(-never);
    }

    [[nodiscard]] bool is_rough() const { return refinement && refinement->is_rough; }
};

/// The scenario that is really run. It is the same without a refinement.
Scenario refined(Scenario scenario, const std::optional<Refinement>& refinement);

/// `text` is a number in the unit of the scenario's estimate, or one with a unit of its own. Throws InputError.
double in_unit_of_answer(const Scenario& scenario, const Value& text, const std::string& place);

/// Throws InputError, or ModelError if the model cannot be constructed.
Scenario read_scenario(const Value& input, const Registry& registry);

/// The part of that which needs neither the model nor the method.
Scenario read_keys(ParameterNode& node);

/// In any letter case. Throws InputError.
const ModelEntry& find_model(const Registry& registry, std::string_view name);

} // namespace ramify::detail
