// The method `restart`: a whole number of retrials at each threshold, after Villén-Altamirano.

#include "splitting/batches/replicate.hpp"
#include "splitting/methods/level_method.hpp"
#include "splitting/methods/make_method.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr int most_levels = 10'000;

/// Collects the sums for the analysis of a plan with one threshold.
class RestartObserver : public DriftObserver {
public:
    static constexpr bool follows_instants = true;
    static constexpr bool needs_independent_copies = true; // as the analysis assumes

    RestartObserver(Worker& worker, double threshold)
        : DriftObserver(worker), kernel_(worker.engine().core()), threshold_(threshold) {}

    void go_on(double factor, bool /*main_path*/) { above_ = factor > 1 && probe_.path().importance() >= threshold_; }
    void end_copy() { recorder_.end_retrial(); }
    void rest() { recorder_.end_entry(); }

    void passed(Time elapsed, double score, double weight) {
        if (weight < 1) {
            recorder_.spend(elapsed, score, above_);
        }
    }

    void record(const Replication& replication, Summary& summary) {
        DriftObserver::record(replication, summary);
        recorder_.end_replication(kernel_.sums[time_slot]);
        summary.restart += std::exchange(sums_, {});
    }

private:
    Core& kernel_;
    double threshold_;
    bool above_ = false;
    RestartSums sums_;
    RestartRecorder recorder_{sums_};
};

/// As many thresholds as whole retrial counts allow. Each count makes up for the rounding of those before it.
Levels densest_whole(const Levels& ideal) {
    Levels levels;
    for (std::size_t level = 0; level < ideal.thresholds.size(); ++level) {
        if (const double retrials = ideal.factors[level + 1] / levels.factors.back(); retrials >= 2) {
            levels.thresholds.push_back(ideal.thresholds[level]);
            levels.factors.push_back(levels.factors.back() * std::round(retrials));
        }
    }
    return levels;
}

} // namespace

class RestartMethod final : public SplitCountMethod {
public:
    using SplitCountMethod::SplitCountMethod;

    [[nodiscard]] std::unique_ptr<Method> clone() const override { return std::make_unique<RestartMethod>(*this); }

    void read_settings(ParameterNode& node) override {
        const Parameters from{node};
        read_thresholds(from);
        read_hysteresis(from);
        read_splits<std::int64_t>(from, "retrials");
        if (const auto count = from.optional<int>("levels", {.min = 1, .max = most_levels})) {
            if (has_thresholds_ || (level_count_ != 0 && std::cmp_not_equal(level_count_, *count))) {
                from.reject("levels",
                            "is how many thresholds to calibrate; leave it out beside a list that fixes their number");
            }
            level_count_ = static_cast<std::size_t>(*count);
        }
        prolong_ = static_cast<std::size_t>(from.optional<int>("prolong", {.min = 0, .max = most_levels}).value_or(0));
        if (prolong_ != 0 && !given_.hysteresis.empty()) {
            from.reject("prolong", "sets the hysteresis, so give only one of the two");
        }
    }

    [[nodiscard]] std::optional<Value> analysis(const Summary& run) const override {
        if (!has_analysis()) {
            return std::nullopt;
        }
        return restart_analysis(run.restart, paths().levels().factors[1], run.cost);
    }

private:
    Candidate choose(Pilot& pilot, const WarmStart& warm_start) override {
        if (is_given()) {
            return with_given_rule(pilot, plan_with(prolonged(given_)));
        }
        const Exploration exploration =
            explore_to_target(pilot, pilot_plan(), Exploration::Factors::by_tail, warm_start, findings_);
        return rated(pilot, exploration, prolonged(placed(exploration.profile().by_tail())));
    }

    [[nodiscard]] Levels placed(const Levels& ideal) const {
        if (const std::optional<Levels> levels = completed(ideal, true)) {
            return *levels;
        }
        if (level_count_ == 0) {
            return densest_whole(ideal);
        }
        const double ratio = std::pow(ideal.factors.back(), 1 / static_cast<double>(level_count_ + 1));
        return with_best_splits(at_factors(ideal, factors_from({ratio}, level_count_)), ideal, true);
    }

    /// Lets the retrials of each level live until they fall `prolong_` thresholds below their own, or below the first.
    [[nodiscard]] Levels prolonged(Levels levels) const {
        for (std::size_t level = 0; prolong_ > 0 && level < levels.thresholds.size(); ++level) {
            levels.hysteresis.push_back(levels.thresholds[level - std::min(level, prolong_)]);
        }
        return levels;
    }

    [[nodiscard]] bool has_analysis() const {
        const Levels& levels = paths().levels();
        return paths().window.length > 0 && levels.thresholds.size() == 1 && levels.factors[1] > 1 &&
               paths().rest_factor == 1;
    }

    Cost replay(Worker& worker, std::uint64_t seed, bool plainly, HistoryRecorder& recorder) const override {
        recorder.needs_independent_copies = has_analysis();
        return LevelMethod::replay(worker, seed, plainly, recorder);
    }

    Summary run_replications(Worker& worker, const Batch& batch) const override {
        if (!has_analysis()) {
            return run_paths(worker, paths(), batch);
        }
        RestartObserver observer{worker, paths().levels().thresholds.front()};
        return run_controller(worker, paths(), batch, observer);
    }

    void write_settings(Value& method) const override {
        LevelMethod::write_settings(method);
        method["retrials"] = splits(true);
    }

    std::size_t prolong_ = 0;
};

template std::unique_ptr<Method> make_method<RestartMethod>(const CommonSettings&);

} // namespace ramify::detail
