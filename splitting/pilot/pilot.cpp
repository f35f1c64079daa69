#include "splitting/pilot/pilot.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// A job is worth handing to a thread, and a round has some for each.
constexpr double job_work = 2e4, least_jobs = 4, most_jobs = 64;

/// A replication that takes this many plain ones, and more than twice its round, has run away.
constexpr double runaway_replications = 100;

/// Samples cost a fit more than steps cost a round, and are of little use close together.
constexpr double work_for_a_sample = 30, most_samples = 5e4, most_sampled_numbers = 2e6;

} // namespace

void Pilot::begin_phase(std::string_view name) {
    phase_ = name;
    pool_.supervisor().begin_phase("pilot: " + phase_);
}

void Pilot::charge(const Cost& cost, std::uint64_t hits) {
    spent_ += cost;
    rows_.push_back({phase_, cost.events, hits, {}});
}

void Pilot::decide(std::string_view decision) {
    if (!rows_.empty()) {
        std::string& said = rows_.back().decision;
        said.append(said.empty() ? "" : "; ").append(decision);
    }
}

Round Pilot::run_round(const PathPlan& plan, double work, bool with_samples, double goal) {
    const double jobs = std::clamp(std::floor(work / job_work), least_jobs, most_jobs);
    // A replication that runs away is cut and ends the round, which still shows where the work went.
    const double most_events = plain_work_ > 0 ? std::max(2 * work, runaway_replications * plain_work_)
                                               : pilot_share * budget_.work / least_jobs;

    Round round;
    RecorderOptions options{.stretch_length = plan.window.warm_up / 4, .goal = goal};
    if (with_samples) {
        const auto columns = static_cast<double>(pool_.first_worker().probe().features().size() + 1);
        const double samples = std::min({work / work_for_a_sample, most_samples, most_sampled_numbers / columns});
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
                last = controller.run(derive_seed(seed, index), static_cast<std::uint64_t>(most_events),
                                      gross_excess * most_events);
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
        round.complete = round.complete && round.cost.work() < least_jobs * std::max(work, most_events);
        return round.complete;
    });
    round.complete = round.complete && finished;
    charge(round.cost, round.scores.nonzero());
    if (plain_work_ == 0 && round.cost.replications != 0) {
        plain_work_ = static_cast<double>(round.cost.plain_events + round.cost.warm_up_events) /
                      static_cast<double>(round.cost.replications);
    }
    return round;
}

} // namespace ramify::detail
