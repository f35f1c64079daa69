#include "runner/run/replay_check.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// Traffic that is resampled faithfully puts the replay beyond all of these on a given side once in 51 times, and
/// beyond them by the factor below far more rarely.
constexpr std::uint64_t most_resampled_runs = 50;
constexpr double near_factor = 1.25;

/// Once the aim is matched, the other measures are worth this many events.
constexpr std::uint64_t events_for_other_measures = 5'000'000;

bool is_near(double value, results::Interval range) {
    const double slack = (near_factor - 1) * std::abs(value);
    return value + slack >= range.low && value - slack / near_factor <= range.high;
}

/// As in `ReplayCheck::unmatched`.
std::vector<std::optional<double>> ratios_of(const Summary& run) {
    const auto ratio = [](const Scores& scores) {
        return scores.exposure() != 0 ? std::optional{scores.sum() / scores.exposure()} : std::nullopt;
    };
    std::vector ratios{ratio(run.scores)};
    for (const MeasureSums& measure : run.measures) {
        ratios.push_back(ratio(measure.scores));
    }
    return ratios;
}

} // namespace

std::optional<double> ReplayCheck::contradiction(std::optional<std::size_t> measure,
                                                 std::optional<results::Interval> estimate) const {
    const std::size_t index = measure ? *measure + 1 : 0;
    const std::optional<double> replayed = index < unmatched.size() ? unmatched[index] : std::nullopt;
    return replayed && estimate && !is_near(*replayed, *estimate) ? replayed : std::nullopt;
}

ReplayCheck check_replay(const Scenario& scenario, const WorkerPool& pool, Cost& cost, double& cpu_seconds) {
    const Time duration = pool.first_worker().engine().catalog().longest_recording;
    if (duration == 0 || scenario.is_rough()) {
        return {};
    }
    pool.supervisor().begin_phase("replaying the recordings");
    Problem problem = scenario.problem;
    problem.finite_horizon = duration;
    problem.importance.clear();
    problem.model.bias.clear();
    const std::uint64_t most_events = scenario.stop.events.value_or(UINT64_MAX) / 2;
    const std::uint64_t before = cost.events;
    const auto run_plainly = [&](std::uint64_t count, const auto& take) {
        WorkerPool plain{problem, static_cast<int>(std::min(count, pool.size())), pool.supervisor()};
        const std::uint64_t seed = seed_for(problem, Draws::check, count);
        const std::uint64_t left = most_events - std::min(most_events, cost.events - before);
        plain.run(
            count, 0.5,
            [&](Worker& worker, std::uint64_t index) { return run_paths(worker, {}, {seed, index, 1, left}); },
            [&](const Summary& run) { return cost += run.cost, run.scores.count() == 1 && take(run); });
        cpu_seconds += plain.cpu_seconds();
    };

    ReplayCheck check{.is_finished = false, .unmatched = {}};
    problem.model.replays_recordings = true;
    run_plainly(1, [&](const Summary& replay) { return check = {true, ratios_of(replay)}, false; });
    if (!check.is_finished) {
        return check;
    }
    problem.model.replays_recordings = false;
    const std::uint64_t each = cost.events - before;
    std::vector ranges(check.unmatched.size(), results::Interval{HUGE_VAL, -HUGE_VAL});
    run_plainly(most_resampled_runs, [&](const Summary& resampled) {
        const std::vector<std::optional<double>> ratios = ratios_of(resampled);
        for (std::size_t index = 0; index < std::min(ranges.size(), ratios.size()); ++index) {
            if (const std::optional<double> ratio = ratios[index], replayed = check.unmatched[index];
                ratio && replayed) {
                ranges[index] = {std::min(ranges[index].low, *ratio), std::max(ranges[index].high, *ratio)};
                check.unmatched[index] = is_near(*replayed, ranges[index]) ? std::nullopt : replayed;
            }
        }
        const std::uint64_t spent = cost.events - before;
        const bool is_any_left = std::ranges::any_of(check.unmatched, &std::optional<double>::has_value);
        return spent + each < most_events &&
               (check.unmatched.front() || (is_any_left && spent < events_for_other_measures));
    });
    return check;
}

} // namespace ramify::detail
