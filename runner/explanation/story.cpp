#include "runner/explanation/story.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr std::size_t most_steps = 20;

struct Row {
    results::Step step;
    std::uint64_t instant;
};

std::vector<Row> rows_of(const History& history, Time build_up) {
    const auto name_of = [](const char* process) { return process != nullptr ? readable_name(process) : ""; };
    std::vector<double> values = history.values;
    std::vector<bool> has_changed(values.size());
    const std::uint64_t last_instant = history.instants + (history.last_process == nullptr ? 1 : 0);
    std::vector<Row> rows{{{0, name_of(history.last_process), values, 0}, last_instant}};
    for (auto change = history.changes.rbegin(); change != history.changes.rend();) {
        const History::Change& first = *change;
        const std::vector<double> after = values;
        const Time lag = history.end - first.time;
        bool is_wanted = false;
        for (; change != history.changes.rend() && change->instant == first.instant; ++change) {
            if (!std::isnan(change->before)) {
                is_wanted = is_wanted || lag <= build_up || !has_changed[change->signal];
                has_changed[change->signal] = true;
                values[change->signal] = change->before;
            }
        }
        if (is_wanted && first.instant != last_instant) {
            rows.push_back({{lag, name_of(first.process), after, 0}, first.instant});
        }
    }
    std::ranges::reverse(rows);
    return rows;
}

/// Keeps the ends, and each row in which a signal has moved by the share `coarseness` of its range. A signal that flips
/// moves by all of it, so the rows must also lie further apart in time as that grows.
std::vector<Row> thinned(const std::vector<Row>& rows, double coarseness, Time build_up) {
    std::vector<double> ranges;
    for (std::size_t signal = 0; signal < rows.front().step.values.size(); ++signal) {
        const auto value = [&](const Row& row) { return row.step.values[signal]; };
        const auto [least, greatest] = std::ranges::minmax_element(rows, {}, value);
        ranges.push_back(value(*greatest) - value(*least));
    }
    std::vector<Row> kept{rows.front()};
    for (auto row = rows.begin() + 1; row != rows.end(); ++row) {
        const results::Step& last = kept.back().step;
        bool has_moved = false;
        for (std::size_t signal = 0; signal < ranges.size(); ++signal) {
            has_moved =
                has_moved || std::abs(row->step.values[signal] - last.values[signal]) > coarseness * ranges[signal];
        }
        const bool is_apart = last.time_before - row->step.time_before >= coarseness * coarseness * build_up / 4;
        if ((has_moved && is_apart) || row + 1 == rows.end()) {
            kept.push_back(*row);
        }
    }
    return kept;
}

} // namespace

std::vector<results::Step> story_of(const History& history, Time build_up) {
    const std::vector<Row> all = rows_of(history, build_up);
    std::vector<Row> rows = all;
    for (double coarseness = 1.0 / most_steps; rows.size() > most_steps; coarseness *= 1.2) {
        rows = thinned(all, coarseness, build_up);
    }
    std::vector<results::Step> steps;
    for (std::size_t index = 0; index < rows.size(); ++index) {
        steps.push_back(rows[index].step);
        steps.back().left_out = index == 0 ? 0 : rows[index].instant - rows[index - 1].instant - 1;
    }
    return steps;
}

} // namespace ramify::detail
