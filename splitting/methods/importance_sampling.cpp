// The method `importance-sampling`: cycles run under a bias that the model declares, with parameters that the pilot
// tunes.

#include "kernel/values/text.hpp"
#include "splitting/methods/cycle_method.hpp"
#include "splitting/methods/make_method.hpp"
#include "splitting/pilot/bias_tuning.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {

class ImportanceSamplingMethod final : public CycleMethod {
public:
    using CycleMethod::CycleMethod;

    void read_settings(ParameterNode& node) override {
        const Parameters from{node};
        given_.bias = from.optional<std::string>("bias").value_or("");
        given_.bias_parameters = from.optional<Value>("parameters").value_or(Value::object());
        given_.shares =
            from.optional<std::vector<double>>("shares", {.above = 0, .max = 1}).value_or(std::vector<double>{});
        CycleMethod::read_settings(node);
    }

    bool adapt_model(ModelSetup& model, const Catalog& catalog) override {
        if (!model.bias.empty()) {
            return false;
        }
        std::vector<std::string_view> names = names_of(catalog.biases);
        names.erase(std::ranges::unique(names).begin(), names.end());
        if (names.empty()) {
            throw InputError{"method: importance-sampling needs a bias, and the model declares none for this measure. "
                             "The method auto needs none."};
        }
        const auto found = std::ranges::find_if(
            names, [&](std::string_view name) { return given_.bias.empty() || same_ignoring_case(name, given_.bias); });
        if (found == names.end()) {
            throw InputError{"method.bias: " + in_quotes(given_.bias) + " is unknown. " +
                             suggestion(given_.bias, names, "biases")};
        }
        model.bias = given_.bias = *found;
        model.bias_parameters = given_.bias_parameters;
        return true;
    }

    void check(const Problem& problem, const Catalog& catalog) const override {
        CycleMethod::check(problem, catalog);
        if (problem.mean_time) {
            throw InputError{"method: importance-sampling does not estimate a mean time; use the method auto"};
        }
        ParameterNode given{given_.bias_parameters, "method.parameters"};
        std::size_t parts = 0;
        given.read_with([&] {
            for (const BiasEntry& bias : catalog.biases) {
                if (!bias.chosen) {
                    continue;
                }
                ++parts;
                if (problem.steady() && !bias.cycle && !catalog.regeneration) {
                    throw ModelError{
                        "the bias " + in_quotes(bias.name) +
                        " needs cycles for a long-run measure: give it a `cycle`, or call declare::regeneration()"};
                }
                for (const BiasParameter& parameter : bias.parameters) {
                    static_cast<void>(Parameters{given}.optional<double>(parameter.name));
                }
            }
        });
        if (!given_.shares.empty() && given_.shares.size() != parts) {
            throw InputError{"method.shares: needs " + std::to_string(parts) +
                             " values, one for each part of the bias"};
        }
    }

    void write_settings(const Plan& plan, Value& method) const override {
        CycleMethod::write_settings(plan, method);
        method["bias"] = plan.bias;
        method["parameters"] = plan.bias_parameters;
        method["shares"] = plan.shares;
    }

    void choose(Calibrator& calibrator) const override {
        choose_cycles(calibrator);
        Plan& plan = calibrator.plan;
        plan.paths.window = calibrator.pilot_paths().window;
        const Tuning tuning = tune_bias(calibrator.pilot, plan.cycle_plan(), given_.bias_parameters,
                                        calibrator.warm_start.bias_parameters);
        plan.bias_parameters = tuning.parameters;
        plan.shares = tuning.shares;
        calibrator.findings.fell_short = !tuning.is_sound;
        calibrator.findings.rating = {.amplification = tuning.amplification};
    }

    [[nodiscard]] bool should_revise(const Calibrator& calibrator, const Summary& run) const override {
        const bool was_tuned = calibrator.plan.bias_parameters.keys().size() > given_.bias_parameters.keys().size();
        const double work = run.cost.work();
        return was_tuned && work > 2 * std::max(calibrator.pilot.spent().work(), calibrator.findings.set_aside) &&
               calibrator.pilot.can_afford(3 * work);
    }

    void revise(Calibrator& calibrator, const Summary& /*run*/) const override {
        soften_bias(calibrator.pilot.pool(), given_.bias_parameters, calibrator.plan.bias_parameters);
    }

    [[nodiscard]] std::string advice(const Problem& /*problem*/, const Scores& scores,
                                     bool /*fell_short*/) const override {
        return "The effective sample size is " + std::to_string(std::llrint(scores.effective_size())) +
               ", so the bias may be too strong or too weak. Try " +
               (given_.bias_parameters.keys().empty() ? "" : "leaving its parameters to the pilot, ") +
               "a larger budget, or the method learned.";
    }
};

template std::unique_ptr<Method> make_method<ImportanceSamplingMethod>(const CommonSettings&);

} // namespace ramify::detail
