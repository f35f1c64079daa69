#include "runner/run/estimator.hpp"

#include "kernel/values/text.hpp"
#include "runner/io/documents.hpp"
#include "runner/run/answer.hpp"
#include "runner/run/arithmetic.hpp"
#include "runner/run/fingerprint.hpp"
#include "runner/run/verdict.hpp"
#include "splitting/methods/calibrator.hpp"
#include "splitting/methods/saved_format.hpp"
#include "splitting/plans/clone_check.hpp"
#include "splitting/saving/fields.hpp"

#include <algorithm>
#include <atomic>

namespace ramify::detail {
namespace {

// A clock would make the plan differ from run to run, so seconds are turned into events at a fixed rate.
constexpr double events_per_second = 3e7;
constexpr double seconds_if_unlimited = 600;

/// A larger budget is a way to say that there is none. The pilot is sized as for this, which is about a day.
constexpr double most_work = 3e12;

/// What the pilot is sized for if only an absolute half-width is asked, whose share of the estimate it cannot know.
constexpr double usual_precision = 0.05;

/// A rough run knows its estimate to within a factor of 2, and has seen the bulk of the quantity well.
bool is_enough_for_a_rough_run(const Summary& summary) {
    return summary.scores.nonzero() >= 30 && summary.scores.effective_size() >= 15 && summary.cost.events >= 500'000;
}

RunBudget budget_of(const Scenario& scenario) {
    const StopRule& stop = scenario.stop;
    std::optional<double> precision = stop.precision.relative;
    if (scenario.refinement && scenario.refinement->precision != 0) {
        precision = scenario.refinement->precision;
    } else if (stop.precision.absolute) {
        precision = precision.value_or(usual_precision);
    }
    const double work_in_time =
        events_per_second * stop.seconds.value_or(stop.events ? HUGE_VAL : seconds_if_unlimited);
    const double events = stop.events ? static_cast<double>(*stop.events) : HUGE_VAL;
    return {precision, quantile(stop.confidence, 1000), std::min({work_in_time, events, most_work}), events,
            work_in_time};
}

class Estimator {
public:
    Estimator(const Scenario& scenario, WorkerPool& pool, Monitor& monitor, const Step& step,
              const WarmStart& warm_start)
        : scenario_(scenario), stop_(scenario.stop), pool_(pool), monitor_(monitor), step_(step),
          journal_(open_journal()), pilot_(pool, budget_of(scenario), journal_.get()),
          calibrator_(*scenario.method, pilot_, warm_start) {}

    Estimation run() {
        if (const Value* const state = step_.checkpoint.state_of(step_.name);
            state != nullptr && !is_outdated(*state)) {
            resume(*state);
        } else {
            calibrate();
        }
        // A run that shows its plan to be wrong is set aside whole, and the next has draws of its own.
        while (has_plan() && (replicate(), run_.ended == StopReason::drift || run_.ended == StopReason::heavy_tail)) {
            run_.overhead += run_.summary.cost;
            step_.checkpoint.begin_pilot();
            if (run_.ended == StopReason::drift) {
                calibrator_.lengthen_warm_up();
            } else {
                calibrator_.revise(run_.summary);
            }
            take_plan();
            ++attempt_;
            begin_attempt();
        }
        conclude();
        return std::move(run_);
    }

    [[nodiscard]] WarmStart warm_start() const { return calibrator_.handed_on(); }

    void fields(auto& io) {
        io("run", run_)("calibration", calibration_)("bias_parameters", bias_parameters_)("attempt", attempt_);
        io("replication_work", replication_work_)("batches", batches_)("next_review", next_review_);
        io("precision", precision_)("fingerprint", fingerprint_);
    }

private:
    /// False if the model showed no steady state.
    [[nodiscard]] bool has_plan() const { return !is_null(run_.plan); }

    [[nodiscard]] std::unique_ptr<JournalOfRun> open_journal() const {
        PilotJournal* const journal = step_.checkpoint.journal();
        return journal == nullptr
                   ? nullptr
                   : std::make_unique<JournalOfRun>(
                         *journal, monitor_,
                         Value::list({step_.name, scenario_.filled, saved(scenario_.refinement), saved(stop_.events)}));
    }

    void calibrate() {
        step_.checkpoint.begin_pilot();
        monitor_.begin_phase("checking the model");
        run_.overhead.events += check_cloneable(pool_);
        check_recordings();
        if (!calibrator_.calibrate()) {
            return;
        }
        take_plan();
        if (plan_.paths.splits()) {
            run_.overhead.events += check_repeatable(pool_, plan_);
        }
        begin_attempt();
    }

    void check_recordings() {
        double cpu_seconds = 0;
        run_.replay = check_replay(scenario_, pool_, run_.overhead, cpu_seconds);
        monitor_.count_earlier_job(0, cpu_seconds);
    }

    /// True if the replications so far are of parts that were corrected since, so that none of them can be used.
    bool is_outdated(const Value& state) {
        if (at(state, "parts_were_corrected") != true) {
            return false;
        }
        const Fingerprint present = Fingerprint::of(scenario_, restored<Estimation>(at(state, "run")), monitor_);
        const bool differs = present.work != restored<Fingerprint>(at(state, "fingerprint")).work;
        if (differs) {
            step_.checkpoint.warn("the network's parts were corrected since the checkpoint was saved, so the run that "
                                  "was under way starts again");
        }
        return differs;
    }

    void take_plan() {
        run_.plan = saved(plan_);
        calibration_ = saved(calibrator_);
        go_on_from_records();
    }

    /// Every run goes on from its records, as a resumed one must. So what they leave out cannot make the two differ.
    void go_on_from_records() {
        calibrator_.findings = {};
        restore(calibrator_, calibration_);
        calibrator_.plan = restored_plan(*scenario_.method, run_.plan).value_or(Plan{});
    }

    void begin_attempt() {
        run_.batch_sums = {};
        run_.summary = {};
        batches_ = next_review_ = 0;
        precision_ = PrecisionRule{stop_.precision};
        const Summary sample = counted_short_run(plan_);
        replication_work_ = replication_work(sample, stop_);
        fingerprint_ = journal_ ? Fingerprint::of(sample, stop_) : Fingerprint{};
        if (pool_.problem().hit && !plan_.follows_a_rule()) {
            run_.plain_trial_events = replication_work(counted_short_run({"mc"}), stop_);
        }
        run_.drift_signals = {"the measure", "the importance"};
        // With a given warm-up, nobody has found out which observables are running totals.
        const std::vector<NamedReading>& observables = pool_.first_worker().probe().observables();
        for (std::size_t index = 0; index < observables.size() && !scenario_.method->settings().warm_up; ++index) {
            run_.drift_signals.push_back(calibrator_.findings.warm_up.drifting[index]
                                             ? ""
                                             : "the observable " + in_quotes(observables[index].name));
        }
        if (!monitor_.was_interrupted()) { // else the calibration was cut short, and must be done again
            step_.checkpoint.end_pilot();
            offer_state(false);
        }
    }

    void resume(const Value& state) {
        restore(*this, state);
        monitor_.go_on_from(run_.wall_seconds, run_.cpu_seconds);
        pool_.set_importance(run_.importance);
        pool_.set_bias_parameters(bias_parameters_);
        go_on_from_records();
        if (has_plan()) {
            compare_fingerprints();
        }
        if (!run_.replay) {
            check_recordings();
        }
    }

    void compare_fingerprints() {
        const Fingerprint present = Fingerprint::of(short_run(pool_, plan_, stop_), stop_);
        if (monitor_.time_spent() < 1) { // else the short run may have been cut short
            run_.model_changed = present.shows_other_model_than(fingerprint_) || run_.model_changed;
            fingerprint_ = present;
        }
    }

    void note_circumstances() {
        run_.importance = pool_.problem().importance;
        bias_parameters_ = pool_.problem().model.bias_parameters;
        run_.wall_seconds = monitor_.wall_seconds();
        run_.cpu_seconds = monitor_.cpu_seconds() + pool_.cpu_seconds() + far_seconds() - far_seconds_before_;
    }

    [[nodiscard]] double far_seconds() const { return step_.cluster != nullptr ? step_.cluster->cpu_seconds() : 0; }

    void offer_state(bool last) {
        step_.checkpoint.offer_state(step_.name, last, [this] { return note_circumstances(), saved(*this); });
    }

    void conclude() {
        monitor_.tick();
        note_circumstances();
        if (monitor_.was_interrupted()) {
            run_.ended = StopReason::interrupt;
        }
        run_.refinement = scenario_.refinement;
        run_.is_shard = step_.shard.has_value();
        run_.arithmetic = run_.is_shard ? std::to_string(arithmetic_digest()) : "";
        run_.overhead += pilot_.spent();
        run_.pilot = pilot_.rows();
        run_.choice = calibrator_.findings.choice;
        run_.fell_short = calibrator_.findings.fell_short;
        run_.unsettled = calibrator_.findings.warm_up.unsettled;
        run_.found = calibrator_.findings;
    }

    Summary counted_short_run(const Plan& plan) {
        Summary summary = short_run(pool_, plan, stop_);
        run_.overhead += summary.cost;
        return summary;
    }

    [[nodiscard]] std::uint64_t events_left() const {
        if (!stop_.events) {
            return UINT64_MAX / 2;
        }
        const std::uint64_t overhead = std::min(run_.overhead.events + pilot_.spent().events, *stop_.events);
        const std::uint64_t share = (*stop_.events - overhead) / step_.shard.value_or(Shard{}).count;
        return share - std::min(share, run_.batch_sums.cost().events);
    }

    void replicate() {
        monitor_.begin_phase(scenario_.is_rough() ? "looking for the percentile" : "estimating");
        const Schedule schedule{static_cast<std::uint64_t>(first_batch_work(stop_) / replication_work_),
                                stop_.replications, step_.shard.value_or(Shard{})};
        const std::uint64_t seed = seed_for(pool_.problem(), Draws::estimate, schedule.offset() + attempt_);
        const std::uint64_t begin = schedule.begin() + batches_;
        run_.first_replication = schedule.first_of(schedule.begin());
        std::atomic<std::uint64_t> left = events_left();
        const auto allowed = [&](std::uint64_t batch) {
            return left + static_cast<std::uint64_t>(3 * first_batch_work(stop_)) * Schedule::growth_of(batch);
        };
        const auto work = [&](std::size_t lane, std::uint64_t index) {
            const Batch batch{seed, schedule.first_of(begin + index), schedule.size_of(begin + index),
                              allowed(begin + index)};
            return lane < pool_.size()
                       ? run_batch(plan_, pool_.worker(lane), batch)
                       : step_.cluster->run(lane - pool_.size(), batch, pool_.first_worker().cancelled());
        };
        std::optional<StopReason> ended;
        const auto take = [&](Summary summary) {
            const std::uint64_t batch = schedule.begin() + batches_;
            if (summary.cost.events >= allowed(batch)) {
                // How far it got depends on when its thread began, so none of it is used.
                summary = {};
                summary.cost.events = summary.dropped_events = allowed(batch);
                summary.completion = Completion::out_of_events;
            }
            ended = take_in(schedule.offset() + batch, std::move(summary), batch + 1 == schedule.end());
            left = events_left();
            return !ended;
        };
        if (step_.cluster != nullptr) {
            step_.cluster->assign(scenario_, pool_.problem(), run_.plan);
        }
        const std::size_t lanes = pool_.size() + (step_.cluster != nullptr ? step_.cluster->lanes() : 0);
        pool_.run_on_lanes(lanes, schedule.end() - begin, 1, work, take);
        if (!ended && batches_ != 0) {
            offer_state(true);
        }
        run_.ended = ended.value_or(begin == schedule.end() ? StopReason::replications : StopReason::seconds);
        run_.summary = run_.batch_sums.total();
    }

    /// Gives what ends the run, if this batch does.
    std::optional<StopReason> take_in(std::uint64_t batch, Summary summary, bool is_last) {
        const Completion completion = summary.completion;
        if (completion == Completion::cancelled && batches_ != 0) {
            offer_state(true); // without this batch, which is run again in full
        }
        run_.batch_sums.add(batch, std::move(summary));
        ++batches_;
        std::optional<StopReason> ended = spent_budget(completion, is_last);
        if (ended || batches_ >= next_review_) {
            next_review_ = batches_ + batches_ / 50;
            ended = review(ended);
        }
        if (!ended) {
            offer_state(false);
        }
        return ended;
    }

    [[nodiscard]] std::optional<StopReason> spent_budget(Completion completion, bool is_last) const {
        switch (completion) {
        case Completion::cancelled: return StopReason::seconds;
        case Completion::out_of_events: return StopReason::events;
        case Completion::out_of_memory: return StopReason::memory;
        case Completion::finished: break;
        }
        if (is_last) {
            return StopReason::replications;
        }
        return events_left() == 0 ? std::optional{StopReason::events} : std::nullopt;
    }

    std::optional<StopReason> review(std::optional<StopReason> spent) {
        run_.summary = run_.batch_sums.total();
        const Scores& scores = run_.summary.scores;
        const Answer answer = answer_of(scenario_, run_.summary);
        show_progress(answer);
        if (scenario_.is_rough()) {
            return is_enough_for_a_rough_run(run_.summary) ? StopReason::precision : spent;
        }
        const bool stops_at_precision = stop_.precision.is_asked() && !step_.shard;
        // Shards cannot agree to start again, and a fixed number of replications must give what they give.
        const bool may_start_again =
            !spent && !step_.shard && (stops_at_precision || !stop_.replications) && !run_.model_changed;
        if (may_start_again && !scenario_.method->settings().warm_up &&
            !find_drift(run_.summary, run_.drift_signals).empty()) {
            return StopReason::drift;
        }
        if (stops_at_precision && precision_.is_met(answer, scores.count())) {
            run_.found = calibrator_.findings;
            return will_soon_have_met_all_ways(scenario_, run_, plan_) ? spent : StopReason::precision;
        }
        run_.is_off_aim = may_start_again && stops_at_precision && is_off_aim(scenario_, run_.summary);
        if (run_.is_off_aim) {
            return StopReason::precision;
        }
        if (may_start_again && failed_check_of(scores) != FailedCheck::none &&
            scenario_.method->should_revise(calibrator_, run_.summary)) {
            return StopReason::heavy_tail;
        }
        return spent;
    }

    void show_progress(const Answer& answer) {
        const Scores& scores = run_.summary.scores;
        double done = static_cast<double>(scores.count() * step_.shard.value_or(Shard{}).count) /
                      static_cast<double>(stop_.replications.value_or(UINT64_MAX));
        if (stop_.events) {
            const auto events = static_cast<double>(run_.summary.cost.events);
            done = std::max(done, events / (events + static_cast<double>(events_left())));
        }
        const std::optional<Interval> interval = scores.nonzero() > 1 ? answer.interval : std::nullopt;
        if (interval && !step_.shard) {
            done = std::max(done, std::pow(stop_.precision.excess(*interval), -2));
        }
        monitor_.show_estimate(scores.count(), interval, done > 1e-9 ? done : 0);
    }

    const Scenario& scenario_;
    const StopRule& stop_;
    WorkerPool& pool_;
    Monitor& monitor_;
    const Step& step_;
    double far_seconds_before_ = far_seconds();

    std::unique_ptr<JournalOfRun> journal_; // null without a checkpoint
    Pilot pilot_;
    Calibrator calibrator_;
    const Plan& plan_ = calibrator_.plan;
    Value calibration_; // the record of the calibrator, which changes only with the plan
    Estimation run_;
    Value bias_parameters_; // the pool's
    std::uint64_t attempt_ = 0;
    double replication_work_ = 1;
    Fingerprint fingerprint_;
    std::uint64_t batches_ = 0, next_review_ = 0; // of this attempt
    PrecisionRule precision_{stop_.precision};
};

} // namespace

Estimation estimate(const Scenario& scenario, WorkerPool& pool, Monitor& monitor, const Step& step,
                    WarmStart& warm_start) {
    Estimator estimator{scenario, pool, monitor, step, warm_start};
    Estimation run = estimator.run();
    warm_start = estimator.warm_start();
    return run;
}

} // namespace ramify::detail
