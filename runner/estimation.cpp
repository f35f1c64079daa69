#include "runner/estimation.hpp"

#include "kernel/text.hpp"
#include "runner/batch.hpp"
#include "splitting/calibration.hpp"
#include "splitting/clone_check.hpp"

#include <algorithm>
#include <atomic>

namespace ramify::detail {
namespace {

// A clock would make the plan differ from run to run, so seconds are turned into events at a fixed rate.
constexpr double events_per_second = 3e7;
constexpr double seconds_if_unlimited = 600;

// Large enough that handing a batch over costs nothing, and small enough that a run stops soon after it could.
constexpr double batch_work = 1e5;

Demand demand_of(const StopRule& stop) {
    double work = events_per_second * stop.seconds.value_or(seconds_if_unlimited);
    if (stop.events) {
        work = std::min(stop.seconds ? work : HUGE_VAL, static_cast<double>(*stop.events));
    }
    return {stop.precision, quantile(stop.confidence, 1000), work};
}

class Estimator {
public:
    Estimator(const Scenario& scenario, Crew& crew, Monitor& monitor)
        : stop_(scenario.stop), settings_(scenario.settings), crew_(crew), monitor_(monitor),
          calibration_(crew, scenario.settings, demand_of(scenario.stop)) {}

    Estimation run() {
        monitor_.begin_phase("checking the model");
        run_.overhead.events += check_cloneable(crew_);
        run_.plan = calibration_.first_plan();
        if (run_.plan && run_.plan->method != Method::mc && !run_.plan->keeps_population() &&
            !run_.plan->uses_cycles()) {
            run_.overhead.events += check_repeatable(crew_, *run_.plan);
        }
        // A run that shows its plan to be wrong is set aside whole, and the next has draws of its own.
        for (std::uint64_t attempt = 0; run_.plan; ++attempt) {
            replicate(attempt);
            if (run_.ended != Ended::drift && run_.ended != Ended::heavy_tail) {
                break;
            }
            run_.overhead += run_.summary.cost;
            run_.plan = run_.ended == Ended::drift ? calibration_.with_longer_warm_up()
                                                   : calibration_.revised(run_.summary.cost.work(), run_.summary.usage);
        }
        if (was_interrupted()) {
            run_.ended = Ended::interrupt;
        }
        run_.overhead += calibration_.cost();
        run_.choice = calibration_.choice();
        run_.fell_short = calibration_.fell_short();
        run_.unsettled = calibration_.warm_up().unsettled;
        for (const SideRoute& route : calibration_.side_routes()) {
            run_.side_routes.push_back({observables_[route.indicator.observable.value_or(0)].name, route.estimate,
                                        route.undersampled, route.declared_hits});
        }
        return std::move(run_);
    }

private:
    /// The events of one replication, from a short run with draws of its own.
    double probe(const Plan& plan, double work) {
        Cost cost;
        const auto measure = [&](Worker& worker, std::uint64_t /*index*/) {
            Cost sum;
            const std::uint64_t seed = seed_for(worker.problem(), Draws::probe);
            for (std::uint64_t count = 1; sum.work() < work / 4 && !worker.cancelled(); count *= 2) {
                sum += run_batch(worker, plan, {seed, count, count, static_cast<std::uint64_t>(work)}).cost;
            }
            return sum;
        };
        crew_.run(1, 1, measure, [&](const Cost& sum) { return (cost = sum).events != 0; });
        run_.overhead += cost;
        return cost.replications == 0 ? work : std::max(1.0, cost.work() / static_cast<double>(cost.replications));
    }

    [[nodiscard]] std::uint64_t events_left() const {
        const std::uint64_t spent = run_.overhead.events + calibration_.cost().events + run_.summary.cost.events;
        return stop_.events ? *stop_.events - std::min(spent, *stop_.events) : UINT64_MAX / 2;
    }

    void replicate(std::uint64_t attempt) {
        monitor_.begin_phase("estimating");
        const Plan plan = run_.plan.value_or(Plan{});
        run_.summary = {};
        run_.drifting.clear();
        const double work = std::min(batch_work, static_cast<double>(stop_.events.value_or(UINT64_MAX)) / 50 + 1);
        const auto size = static_cast<std::uint64_t>(std::max(1.0, work / probe(plan, work)));
        if (plan.keeps_population() || (plan.method == Method::sampling && crew_.problem().hit)) {
            run_.plain_trial_events = probe(Plan{}, work);
        }
        const std::uint64_t wanted = stop_.replications.value_or(UINT64_MAX / 2);
        const std::uint64_t seed = seed_for(crew_.problem(), Draws::estimate, attempt);
        const auto grace = static_cast<std::uint64_t>(3 * work);
        std::atomic<std::uint64_t> allowed = events_left() + grace;
        precision_ = stop_.precision ? std::optional{PrecisionRule{*stop_.precision, stop_.confidence}} : std::nullopt;
        next_review_ = 0;
        run_.ended = Ended::seconds;
        crew_.run((wanted + size - 1) / size, 1,
                  [&](Worker& worker, std::uint64_t index) {
                      return run_batch(worker, plan,
                                       {seed, index * size, std::min(size, wanted - index * size), allowed});
                  },
                  [&](Summary batch) {
                      if (batch.cost.events >= allowed) {
                          // How far it got depends on when its thread began, so none of it is used.
                          batch = {};
                          batch.cost.events = batch.dropped_events = allowed;
                          batch.fate = Fate::out_of_events;
                      }
                      run_.summary += batch;
                      allowed = events_left() + grace;
                      const std::optional<Ended> ended = review();
                      run_.ended = ended.value_or(run_.ended);
                      return !ended;
                  });
    }

    [[nodiscard]] std::optional<Ended> spent_budget() const {
        switch (run_.summary.fate) {
        case Fate::cancelled: return Ended::seconds;
        case Fate::out_of_events: return Ended::events;
        case Fate::out_of_memory: return Ended::memory;
        case Fate::finished: break;
        }
        if (run_.summary.scores.count() == stop_.replications) {
            return Ended::replications;
        }
        return events_left() == 0 ? std::optional{Ended::events} : std::nullopt;
    }

    std::optional<Ended> review() {
        const Scores& scores = run_.summary.scores;
        const std::optional<Ended> spent = spent_budget();
        if (!spent && scores.count() < next_review_) {
            return std::nullopt;
        }
        next_review_ = scores.count() + scores.count() / 50;
        show_progress();
        run_.drifting = find_drift();
        if (!run_.drifting.empty() && !spent && !settings_.warm_up) {
            return Ended::drift;
        }
        if (precision_ && precision_->is_met(scores)) {
            return Ended::precision;
        }
        if (!spent && doubt_of(scores) != Doubt::none &&
            calibration_.should_revise(run_.summary.cost.work(), scores.relative_variance())) {
            return Ended::heavy_tail;
        }
        return spent;
    }

    /// The pilot's runs are short beside this one, which can therefore show a slower change than they could.
    [[nodiscard]] std::string find_drift() const {
        const std::vector<DriftSums>& drifts = run_.summary.drifts;
        // With a given warm-up, nobody has found out which observables are running totals.
        const std::size_t count = settings_.warm_up ? std::min<std::size_t>(drifts.size(), 2) : drifts.size();
        for (std::size_t signal = 0; signal < count; ++signal) {
            const double limit = 2 * std::log(5e4 * static_cast<double>(count));
            if (drifts[signal].sum * drifts[signal].sum > limit * drifts[signal].squares &&
                (signal < 2 || !calibration_.warm_up().drifting[signal - 2])) {
                return signal == 0   ? "the measure"
                       : signal == 1 ? "the importance"
                                     : "the observable " + quoted(observables_[signal - 2].name);
            }
        }
        return {};
    }

    void show_progress() {
        const Scores& scores = run_.summary.scores;
        double done =
            static_cast<double>(scores.count()) / static_cast<double>(stop_.replications.value_or(UINT64_MAX));
        if (stop_.events) {
            const auto events = static_cast<double>(run_.summary.cost.events);
            done = std::max(done, events / (events + static_cast<double>(events_left())));
        }
        std::optional<Interval> interval;
        if (scores.nonzero() > 1 && scores.exposure() != 0) {
            interval = interval_of(scores.statistics(), quantile(stop_.confidence, scores.count()));
            done = std::max(done, std::pow(stop_.precision.value_or(0) / interval->relative_half_width, 2));
        }
        monitor_.show_estimate(scores.count(), interval, done > 1e-9 ? done : 0);
    }

    const StopRule& stop_;
    const Settings& settings_;
    Crew& crew_;
    Monitor& monitor_;
    Calibration calibration_;
    // Copied, because a worker may be constructing its model anew while a result is taken in.
    std::vector<NamedReading> observables_ = crew_.first_worker().sensors().observables();
    Estimation run_;
    std::optional<PrecisionRule> precision_;
    std::uint64_t next_review_ = 0;
};

} // namespace

Estimation estimate(const Scenario& scenario, Crew& crew, Monitor& monitor) {
    return Estimator{scenario, crew, monitor}.run();
}

} // namespace ramify::detail
