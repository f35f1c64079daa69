#include "splitting/pilot/pilot.hpp"

#include <algorithm>

namespace ramify::detail {

Round Pilot::run_round(const PathPlan& plan, double work, bool with_samples, double goal) {
    const double jobs = std::clamp(std::floor(work / 2e4), 4.0, 64.0);
    // A replication that takes more than the whole round has run away. It is cut, and still shows where the work went.
    const double most_events = plain_work_ > 0 ? std::max(2 * work, 100 * plain_work_) : most_work * budget_.work / 4;

    Round round;
    RecorderOptions options{.stretch_length = plan.window.warm_up / 4, .goal = goal};
    if (with_samples) {
        const auto columns = static_cast<double>(pool_.first_worker().probe().features().size() + 1);
        const double samples = std::min({work / 30, 5e4, 2e6 / columns});
        options.sample_every = static_cast<std::uint64_t>(std::max(1.0, work / 4 / samples));
        options.most_samples = static_cast<std::size_t>(samples / jobs) + 1;
        // Thinning lets a few times as many through. Untouched room costs nothing, while growing holds them twice.
        round.sample_states.reserve(static_cast<std::size_t>(4 * samples * columns));
    }

    const auto record_job = [&](Worker& worker, std::uint64_t seed) {
        PilotRecorder recorder{worker, options};
        ForcingCounts counts;
        Controller controller{worker, plan, recorder, plan.forcing ? &counts : nullptr};
        Replication last;
        double plain_square = 0;
        for (std::uint64_t index = 0; last.completion == Completion::finished && controller.cost().work() < work / jobs;
             ++index) {
            try {
                last = controller.run(derive_seed(seed, index), static_cast<std::uint64_t>(most_events));
            } catch (const ModelError&) {
                // A model need not cope with outcomes far rarer than its event, so the next plan forces less far.
                if (!plan.forcing || !controller.forcer()->blame_forced_tail()) {
                    throw;
                }
                last = {.completion = Completion::cancelled};
            }
            plain_square += last.plain_square;
        }
        Round part = recorder.finish();
        if (plan.forcing) {
            controller.forcer()->finish_counts();
            part.forcing = std::move(counts);
        }
        part.cost = controller.cost();
        part.plain_square = plain_square;
        part.complete = last.completion == Completion::finished;
        return part;
    };
    const Value inputs = Value::list({"round", work, with_samples, goal, most_events});
    const bool finished = run_jobs(static_cast<std::uint64_t>(jobs), plan, inputs, record_job, [&](const Round& part) {
        round.absorb(part);
        round.complete = round.complete && round.cost.work() < 4 * std::max(work, most_events);
        return round.cost.work() < 4 * std::max(work, most_events);
    });
    round.complete = round.complete && finished;
    charge(round.cost);
    if (plain_work_ == 0 && round.cost.replications != 0) {
        plain_work_ = static_cast<double>(round.cost.plain_events + round.cost.warm_up_events) /
                      static_cast<double>(round.cost.replications);
    }
    return round;
}

Candidate rate(const PathPlan& plan, const Round& round) {
    Candidate candidate{plan};
    const double work = round.cost.work() - static_cast<double>(round.cost.warm_up_events);
    const auto plain_events = static_cast<double>(round.cost.plain_events);
    candidate.amplification = plain_events > 0 ? work / plain_events : 1;
    if (const double sum = round.scores.sum(); round.scores.nonzero() >= 2 && round.complete) {
        candidate.work_variance = work * round.scores.relative_variance();
        candidate.plain_work_variance = plain_events * (round.plain_square / sum) / sum;
        candidate.estimate = sum / round.scores.exposure();
    }
    return candidate;
}

double excess_work(const Round& round, double top_factor) {
    // What forcing adds is not the rule's doing.
    const ForcingCounts& forcing = round.forcing;
    const double by_rule = forcing.steps > 0 ? forcing.steps_by_rule / forcing.steps : 1;
    return std::max(1.0 / 3, (rate({}, round).amplification * by_rule - 1) / fair_amplification(top_factor));
}

} // namespace ramify::detail
