#include "splitting/pilot/bias_tuning.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

constexpr double first_trial_work = 1e4;
constexpr double most_trial_work = 3e6;
constexpr int grid_points = 9;
constexpr int zooms = 3;
/// A smaller effective sample size says nothing about the variance.
constexpr double enough_size = 10;
/// However few its hits, an unbiased estimate is this many times too high only once in as many runs.
constexpr double most_luck = 1000;

struct TrialRun {
    Scores scores;
    Cost cost;

    void fields(auto& io) { io("scores", scores)("cost", cost); }

    [[nodiscard]] bool is_credible() const { return scores.effective_size() >= enough_size; }
    [[nodiscard]] double estimate() const { return std::abs(scores.sum() / scores.exposure()); }
    /// The work of the cycles, and of all that they need.
    [[nodiscard]] double cycle_work() const {
        return cost.work() - static_cast<double>(cost.plain_events + cost.warm_up_events);
    }
};

TrialRun run_trial(Pilot& pilot, const CyclePlan& plan, double work) {
    constexpr std::uint64_t jobs = 4;
    TrialRun all;
    const auto job = [&](Worker& worker, std::uint64_t seed) {
        Sampler sampler{worker, plan};
        sampler.most_window_events = plan.is_biased ? static_cast<std::uint64_t>(work / 100) : UINT64_MAX;
        TrialRun part;
        for (std::uint64_t index = 0; sampler.cost().work() < work / jobs; ++index) {
            const Replication last =
                sampler.run(derive_seed(seed, index), static_cast<std::uint64_t>(pilot.budget().work / 1000 + work));
            if (last.completion != Completion::finished) {
                break;
            }
            part.scores.add(last.score, last.exposure);
        }
        part.cost = sampler.cost();
        return part;
    };
    const Value inputs = Value::list({"trial", work, plan.cycles, plan.is_biased, plan.shares});
    pilot.run_jobs(jobs, {.window = plan.window}, inputs, job, [&](const TrialRun& part) {
        all.scores += part.scores;
        all.cost += part.cost;
        return true;
    });
    pilot.charge(all.cost, all.scores.nonzero());
    pilot.decide(plan.is_biased ? "rate this bias" : "count the events of a cycle");
    return all;
}

/// The mildest of the runs that is nearly the most efficient. A strong bias hides its variance in weights that a short
/// run does not meet, and shows only by an estimate that is below another's.
std::size_t best_of(const std::vector<TrialRun>& runs) {
    const auto margin = [](const TrialRun& run) { return 1 + 2 * std::sqrt(run.scores.relative_variance()); };
    double at_least = 0;
    for (const TrialRun& run : runs) {
        if (run.scores.nonzero() != 0) {
            at_least = std::max(at_least, run.estimate() / (run.is_credible() ? margin(run) : most_luck));
        }
    }
    const auto work_variance = [&](const TrialRun& run) {
        return run.is_credible() && run.estimate() * margin(run) >= at_least
                   ? run.cost.work() * run.scores.relative_variance()
                   : HUGE_VAL;
    };
    const double best = work_variance(*std::ranges::min_element(runs, {}, work_variance));
    if (best == HUGE_VAL) {
        // Among runs that say little, a higher estimate is nearer the truth.
        const auto estimate = [](const TrialRun& run) { return run.scores.nonzero() == 0 ? 0 : run.estimate(); };
        return static_cast<std::size_t>(std::ranges::max_element(runs, {}, estimate) - runs.begin());
    }
    return static_cast<std::size_t>(
        std::ranges::find_if(runs, [&](const TrialRun& run) { return work_variance(run) <= 1.5 * best; }) -
        runs.begin());
}

/// Tunes one part of a bias, which runs alone meanwhile.
class PartTuner {
public:
    PartTuner(Pilot& pilot, const CyclePlan& plan, Value& values, std::vector<BiasParameter> open, double budget_share)
        : pilot_(pilot), plan_(plan), values_(values), open_(std::move(open)), budget_share_(budget_share) {}

    /// Moves the parameters to `starts`. False unless that has them all, and they do well here.
    bool start_from(const Value& starts) {
        for (BiasParameter& parameter : open_) {
            const Value* const start = starts.find(parameter.name);
            if (start == nullptr) {
                return false;
            }
            parameter.value = std::clamp(start->number(), parameter.range.low, parameter.range.high);
        }
        return !open_.empty() && run(work_).is_credible();
    }

    /// Searches a grid for each parameter in turn, then finer grids around the best. Gives a run with what it chose.
    TrialRun tune(const Value& starts) {
        for (int zoom = start_from(starts) ? 1 : 0;
             zoom < zooms && !open_.empty() && pilot_.can_afford(2 * grid_points * work_, budget_share_);) {
            bool credible = false;
            for (BiasParameter& parameter : open_) {
                credible = search(parameter, std::pow(0.35, zoom));
            }
            zoom += credible || work_ > most_trial_work / grid_points ? 1 : 0;
            work_ *= !credible && work_ <= most_trial_work / grid_points ? 4 : 1;
        }
        TrialRun last = run(4 * work_);
        for (double work = 16 * work_;
             !last.is_credible() && work <= 4 * most_trial_work && pilot_.can_afford(work, budget_share_); work *= 4) {
            last = run(work);
        }
        return last;
    }

private:
    TrialRun run(double work) {
        for (const BiasParameter& parameter : open_) {
            values_[parameter.name] = parameter.value;
        }
        pilot_.pool().set_bias_parameters(values_);
        return run_trial(pilot_, plan_, work);
    }

    /// `share` is how much of the range, on a logarithmic scale, the grid covers.
    bool search(BiasParameter& parameter, double share) {
        const double span = std::pow(parameter.range.high / parameter.range.low, share);
        const double low =
            std::max(parameter.range.low, std::min(parameter.value / std::sqrt(span), parameter.range.high / span));
        const auto point = [&](std::size_t index) {
            return std::clamp(low * std::pow(span, (static_cast<double>(index) + 0.5) / grid_points),
                              parameter.range.low, parameter.range.high);
        };
        std::vector<TrialRun> runs;
        while (runs.size() < grid_points) {
            parameter.value = point(runs.size());
            runs.push_back(run(work_));
        }
        const std::size_t best = best_of(runs);
        parameter.value = point(best);
        return runs[best].is_credible();
    }

    Pilot& pilot_;
    const CyclePlan& plan_;
    Value& values_; // of the parameters of all the parts
    std::vector<BiasParameter> open_;
    double budget_share_; // of the pilot, up to the end of this part
    double work_ = first_trial_work;
};

/// For each part of the chosen bias, the parameters that `given` leaves open.
std::vector<std::vector<BiasParameter>> open_parameters(const Catalog& catalog, const Value& given) {
    std::vector<std::vector<BiasParameter>> parts;
    for (const BiasEntry& bias : catalog.biases) {
        if (bias.chosen) {
            std::ranges::copy_if(bias.parameters, std::back_inserter(parts.emplace_back()),
                                 [&](const BiasParameter& parameter) { return given.find(parameter.name) == nullptr; });
        }
    }
    return parts;
}

/// Neyman's allocation: each part gets work in proportion to the error that it makes.
std::vector<double> shares_from(const std::vector<TrialRun>& runs) {
    constexpr double least_share = 0.02;
    std::vector<double> shares;
    for (const TrialRun& run : runs) {
        const double error = run.estimate() * std::sqrt(run.scores.relative_variance());
        shares.push_back(error * run.scores.exposure() / std::sqrt(run.cycle_work()));
    }
    const double greatest = std::ranges::max(shares);
    for (double& share : shares) {
        share = greatest > 0 ? std::max(least_share, share / greatest) : 1;
    }
    return shares;
}

} // namespace

int cycles_for_a_replication(Pilot& pilot) {
    constexpr double wanted_events = 200;
    pilot.begin_phase("plain");
    CyclePlan plan{.cycles = 4};
    plan.shares.resize(pilot.pool().first_worker().engine().catalog().biases.size());
    const Cost cost = run_trial(pilot, plan, first_trial_work).cost;
    const auto events = static_cast<double>(std::max<std::uint64_t>(1, cost.plain_events));
    return static_cast<int>(
        std::max(1.0, wanted_events * plan.cycles * static_cast<double>(cost.replications) / events));
}

void soften_bias(WorkerPool& pool, const Value& given, Value& values) {
    for (const std::vector<BiasParameter>& part : open_parameters(pool.first_worker().engine().catalog(), given)) {
        for (const BiasParameter& parameter : part) {
            values[parameter.name] = parameter.range.low * std::pow(parameter.value / parameter.range.low, 0.75);
        }
    }
    pool.set_bias_parameters(values);
}

Tuning tune_bias(Pilot& pilot, CyclePlan plan, const Value& given, const Value& starts) {
    const auto parts = open_parameters(pilot.pool().first_worker().engine().catalog(), given);
    pilot.begin_phase("tuning");
    Value values = given;
    const std::vector<double> given_shares = plan.shares;
    std::vector<TrialRun> runs;
    double amplification = 1;
    for (const std::vector<BiasParameter>& open : parts) {
        plan.shares.assign(parts.size(), 0);
        plan.shares[runs.size()] = 1;
        runs.push_back(PartTuner{pilot, plan, values, open,
                                 static_cast<double>(runs.size() + 1) / static_cast<double>(parts.size())}
                           .tune(starts));
    }
    const bool is_sound = std::ranges::all_of(runs, &TrialRun::is_credible);
    plan.shares = !given_shares.empty() ? given_shares
                  : is_sound            ? shares_from(runs)
                                        : std::vector<double>(parts.size(), 1);
    for (std::size_t part = 0; part < runs.size(); ++part) {
        amplification +=
            plan.shares[part] * runs[part].cycle_work() / static_cast<double>(runs[part].cost.plain_events + 1);
    }
    return {values, plan.shares, amplification, is_sound};
}

} // namespace ramify::detail
