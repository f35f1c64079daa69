#include "runner/run/answer.hpp"

namespace ramify::detail {
namespace {

Percentile aimed_percentile(const Scenario& scenario, const Summary& summary) {
    Percentile percentile = percentile_of(aimed_tail(scenario, summary), scenario.tail_probability.value_or(0),
                                          quantile(scenario.stop.confidence, summary.scores.count()));
    if (const FailedCheck failed = failed_check_of(summary.scores); failed != FailedCheck::none) {
        percentile.failed = failed;
    }
    // The quantity is mostly at its least value, as a wait is at 0. No interval around that has a relative width.
    const double least = scenario.grid.origin();
    if (percentile.interval && percentile.interval->high == least && scenario.problem.model.zoom.cells == 1) {
        percentile.interval = {least, least, least};
    }
    return percentile;
}

} // namespace

Answer answer_of(const Scenario& scenario, const Summary& summary) {
    const Scores& scores = summary.scores;
    if (scores.exposure() == 0 || scenario.is_rough()) {
        return {};
    }
    if (scenario.tail_probability) {
        return aimed_percentile(scenario, summary); // NOLINT(cppcoreguidelines-slicing): the rest is for the search
    }
    Answer answer = answer_of(scenario, scores.statistics(), bounds_of(scenario, scores));
    if (const FailedCheck failed = failed_check_of(scores); failed != FailedCheck::none) {
        answer.failed = failed;
    }
    return answer;
}

Answer answer_of(const Scenario& scenario, const RatioStatistics& statistics, Bounds bounds) {
    const Answer ratio = answer_of(statistics, quantile(scenario.stop.confidence, statistics.count), bounds);
    return scenario.problem.mean_time ? reciprocal(ratio) : ratio;
}

Bounds bounds_of(const Scenario& scenario, const Scores& scores) {
    const bool is_probability =
        scenario.problem.model.above || scenario.kind == MeasureKind::time_share || scenario.kind == MeasureKind::hit;
    return is_probability ? probability_bounds : bounds_of(scores);
}

std::vector<TailEstimate> aimed_tail(const Scenario& scenario, const Summary& summary) {
    if (scenario.problem.measure >= summary.measures.size()) {
        return {};
    }
    std::vector<TailEstimate> tail = summary.measures[scenario.problem.measure].tail_estimates(scenario.grid);
    std::erase_if(tail, [&](const TailEstimate& point) { return point.above < scenario.tail_start(); });
    return tail;
}

bool is_off_aim(const Scenario& scenario, const Summary& summary) {
    if (!scenario.tail_probability || failed_check_of(summary.scores) != FailedCheck::none) {
        return false;
    }
    const Percentile percentile = aimed_percentile(scenario, summary);
    if (percentile.failed == FailedCheck::none && percentile.interval) {
        return percentile.is_limited_by_grid && scenario.stop.precision.excess(*percentile.interval) > 0.5;
    }
    const double times_too_likely = summary.scores.statistics().ratio / *scenario.tail_probability;
    const bool lacks_lower_side = !percentile.estimate || scenario.tail_start() != -never;
    return times_too_likely > 100 || (times_too_likely < 1.5 && lacks_lower_side);
}

} // namespace ramify::detail
