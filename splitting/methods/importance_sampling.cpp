// The method `importance-sampling`: cycles run under a bias that the model declares, with parameters that the pilot
// tunes.

#include "kernel/values/text.hpp"
#include "splitting/methods/cycle_method.hpp"
#include "splitting/methods/make_method.hpp"
#include "splitting/pilot/bias_tuning.hpp"
#include "splitting/saving/fields.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {

class ImportanceSamplingMethod final : public CycleMethod {
public:
    using CycleMethod::CycleMethod;

    [[nodiscard]] std::unique_ptr<Method> clone() const override {
        return std::make_unique<ImportanceSamplingMethod>(*this);
    }

    void read_settings(ParameterNode& node) override {
        const Parameters from{node};
        bias_ = from.optional<std::string>("bias").value_or("");
        given_parameters_ = from.optional<Value>("parameters").value_or(Value::object());
        shares_ = from.optional<std::vector<double>>("shares", {.above = 0, .max = 1}).value_or(std::vector<double>{});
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
            names, [&](std::string_view name) { return bias_.empty() || same_ignoring_case(name, bias_); });
        if (found == names.end()) {
            throw InputError{"method.bias: " + in_quotes(bias_) + " is unknown. " + suggestion(bias_, names, "biases")};
        }
        model.bias = bias_ = *found;
        model.bias_parameters = given_parameters_;
        return true;
    }

    void check(const Problem& problem, const Catalog& catalog) const override {
        CycleMethod::check(problem, catalog);
        if (problem.mean_time) {
            throw InputError{"method: importance-sampling does not estimate a mean time; use the method auto"};
        }
        ParameterNode given{given_parameters_, "method.parameters"};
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
        if (!shares_.empty() && shares_.size() != parts) {
            throw InputError{"method.shares: needs " + std::to_string(parts) +
                             " values, one for each part of the bias"};
        }
    }

    [[nodiscard]] bool should_revise(const Pilot& pilot, const Summary& run) const override {
        const bool was_tuned = parameters_.keys().size() > given_parameters_.keys().size();
        const double work = run.cost.work();
        return was_tuned && work > 2 * std::max(pilot.spent().work(), findings_.set_aside) &&
               pilot.can_afford(3 * work);
    }

    [[nodiscard]] WarmStart warm_start() const override {
        return findings_.fell_short ? WarmStart{} : WarmStart{.bias_parameters = parameters_};
    }

    [[nodiscard]] std::string advice(const Problem& /*problem*/, const Scores& scores,
                                     bool /*fell_short*/) const override {
        return "The effective sample size is " + std::to_string(std::llrint(scores.effective_size())) +
               ", so the bias may be too strong or too weak. Try " +
               (given_parameters_.keys().empty() ? "" : "leaving its parameters to the pilot, ") +
               "a larger budget, or the method learned.";
    }

    [[nodiscard]] Traits traits() const override {
        return {.runs_plain_trials = false,
                .biases_draws = true,
                .shortfall = "In the pilot, a part of the bias gave too few hits of like weight, so its share of the "
                             "estimate may be missing. The bias may be too strong or too weak. Try a larger "
                             "budget, or the method learned. If the scenario gives method.parameters, leave them out."};
    }

    Cost replay(Worker& worker, std::uint64_t seed, bool plainly, HistoryRecorder& recorder) const override {
        return plainly ? replay_plainly(worker, seed, recorder)
                       : replay_cycles(worker, cycle_plan(paths().window), seed, recorder);
    }

    [[nodiscard]] Value saved_plan() const override {
        FieldSaver keys{CycleMethod::saved_plan()};
        return keys("bias", bias_)("bias_parameters", parameters_)("shares", shares_).object;
    }

    void restore_plan(const Value& record) override {
        CycleMethod::restore_plan(record);
        FieldRestorer{&record}("bias", bias_)("bias_parameters", parameters_)("shares", shares_);
    }

private:
    Candidate choose(Pilot& pilot, const WarmStart& warm_start) override {
        choose_cycles(pilot);
        const Tuning tuning =
            tune_bias(pilot, cycle_plan(pilot_plan().window), given_parameters_, warm_start.bias_parameters);
        parameters_ = tuning.parameters;
        shares_ = tuning.shares;
        findings_.fell_short = !tuning.is_sound;
        return {.plan = {}, .amplification = tuning.amplification};
    }

    [[nodiscard]] ForcingFit::Sampled sampling_of_ways() const override { return ForcingFit::Sampled::otherwise; }

    Candidate choose_again(Pilot& pilot, const Summary& /*run*/) override {
        soften_bias(pilot.pool(), given_parameters_, parameters_);
        return chosen_;
    }

    [[nodiscard]] CyclePlan cycle_plan(Window window) const { return {window, cycles_, true, shares_}; }

    Summary run_replications(Worker& worker, const Batch& batch) const override {
        return run_sampler(worker, cycle_plan(paths().window), batch);
    }

    void write_settings(Value& method) const override {
        CycleMethod::write_settings(method);
        method["bias"] = bias_;
        method["parameters"] = parameters_;
        method["shares"] = shares_;
    }

    std::string bias_;
    Value given_parameters_ = Value::object();
    Value parameters_ = Value::object(); // the given ones and the tuned ones
    std::vector<double> shares_;
};

template std::unique_ptr<Method> make_method<ImportanceSamplingMethod>(const CommonSettings&);

} // namespace ramify::detail
