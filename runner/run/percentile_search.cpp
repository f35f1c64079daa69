#include "runner/run/percentile_search.hpp"

#include "runner/run/answer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

/// The precision of a chance that is good enough to steer by, and the worst that the checks let pass.
constexpr double rough_precision = 0.3;

/// The last stage zooms in on the values whose odds are within this factor of the percentile's.
constexpr double odds_covered = 3;

constexpr double usual_cells = 256, most_cells = 2048;

/// Its cells are a power of 2, so that whole numbers lie on edges and no edge is rounded.
Zoom zoom_over(double low, double high, double widest_cell = HUGE_VAL) {
    const double width = std::max(high - low, TailGrid::smallest * std::max({1.0, std::abs(low), std::abs(high)}));
    const double wanted = std::clamp(widest_cell, 2 * width / most_cells, 2 * width / usual_cells);
    const double cell = std::exp2(std::floor(std::log2(wanted)));
    const double from = std::floor(low / cell) * cell;
    return {from, cell, static_cast<std::size_t>(std::ceil((low + width - from) / cell))};
}

double with_odds_times(double factor, double chance) {
    return factor * chance / (factor * chance + 1 - chance);
}

bool is_usable(const TailEstimate& point) {
    return point.chance.nonzero >= 10 && point.chance.standard_error < 0.4 * point.chance.ratio &&
           std::isfinite(point.above);
}

} // namespace

PercentileSearch::PercentileSearch(const Scenario& scenario)
    : scenario_(scenario), tail_probability_(scenario.tail_probability.value_or(0)) {}

/// Between its points, the curve is taken to fall exponentially. It ends at its first and last value.
double PercentileSearch::value_at(double chance) const {
    const auto after = std::ranges::find_if(curve_, [&](const Point& point) { return point.chance <= chance; });
    if (after == curve_.begin() || after == curve_.end()) {
        return after == curve_.end() ? curve_.back().above : after->above;
    }
    const Point& before = after[-1];
    return std::lerp(before.above, after->above,
                     std::log(before.chance / chance) / std::log(before.chance / after->chance));
}

/// A quantity with a large fixed part, as a delay over a long link has, falls within a few of the usual points.
bool PercentileSearch::needs_closer_look() const {
    const auto is_in_tail = [](const Point& point) { return point.chance < 0.5; };
    return plain_looks_ == 1 && !curve_.empty() && std::ranges::count_if(curve_, is_in_tail) < 8;
}

Refinement PercentileSearch::next() const {
    if (plain_looks_ == 0 || needs_closer_look()) {
        return {.zoom = plain_looks_ == 0 ? Zoom{} : zoom_over(value_at(0.99), highest_),
                .precision = rough_precision,
                .is_plain = true,
                .is_rough = true};
    }
    return curve_.empty() || curve_.back().chance > tail_probability_ ? further_stage() : last_stage();
}

// The curve is divided into three stretches over which it falls by the same factor. Each further stretch is taken to
// be as many times longer than the one before as the third is than the second. That is exact for a generalised Pareto
// tail (Pickands, 1975), which has the exponential, the heavy and the bounded ones among its cases.
Refinement PercentileSearch::further_stage() const {
    if (curve_.empty()) {
        return {.above = next_edge_, .precision = rough_precision, .is_rough = true};
    }
    const Point& last = curve_.back();
    const double fall = std::max(1.0, -std::log(last.chance) / 3);
    const double first = value_at(std::exp(-fall));
    const double second = value_at(std::exp(-2 * fall));
    const double length = last.above - second;
    const double growth = second > first ? std::clamp(length / (second - first), 0.6, 4.0) : 1;
    double step = 0;
    double stretch = length;
    for (double left = std::min(3.0, std::log(odds_covered * last.chance / tail_probability_) / fall); left > 0;
         --left) {
        stretch *= growth;
        step += stretch * std::min(left, 1.0);
    }
    // Where a second mechanism takes over, the growth says nothing about what follows.
    step = stride_ * std::min(step, 10 * (last.above - first));
    const double above = std::max(last.above + step, next_edge_);
    const Zoom zoom = zoom_over(last.above, above + (above - last.above) / 2);
    return {.above = std::floor(above / zoom.cell) * zoom.cell,
            .zoom = zoom,
            .precision = rough_precision,
            .is_rough = true};
}

Refinement PercentileSearch::last_stage() const {
    const auto first_under = [&](double chance) {
        return std::ranges::find_if(curve_, [&](const Point& point) { return point.chance <= chance; });
    };
    const auto crossing = first_under(tail_probability_);
    if (crossing->above <= scenario_.grid.origin()) {
        const double least = scenario_.grid.origin();
        const double cell = TailGrid::smallest * std::exp2(std::ceil(std::log2(std::max(1.0, std::abs(least)))));
        return {.above = least, .zoom = {least - cell, cell, 1}, .precision = rough_precision};
    }
    const auto before = std::max(first_under(with_odds_times(odds_covered, tail_probability_)), curve_.begin() + 1) - 1;
    const auto after = first_under(with_odds_times(1 / odds_covered, tail_probability_));
    const double high = after != curve_.end() ? after->above : 2 * curve_.back().above - before->above;
    const double value = value_at(tail_probability_);

    const Precision& asked = scenario_.stop.precision;
    const double half_width = std::max(asked.relative.value_or(0) * std::abs(value), asked.absolute.value_or(0));
    const Zoom zoom = zoom_over(before->above, high, half_width > 0 ? half_width / 16 : HUGE_VAL);
    const double slope = 2 * std::log(odds_covered) / (high - before->above);
    // Splitting shows the tail under its threshold well, and a bias only that above. A tail may have a step here.
    const bool is_steep = crossing != curve_.begin() && crossing[-1].chance > 10 * crossing->chance;
    const double above = !scenario_.problem.model.bias.empty() ? before->above : is_steep ? crossing->above : value;
    return {.above = std::floor(above / zoom.cell) * zoom.cell,
            .zoom = zoom,
            .precision = std::min(rough_precision, half_width * slope)};
}

void PercentileSearch::take_in(const Scenario& stage, const Summary& summary, double events) {
    const std::vector<TailEstimate> tail = aimed_tail(stage, summary);
    const double reached = curve_.empty() ? HUGE_VAL : curve_.back().chance;
    const bool is_plain = !stage.problem.model.above;

    // A stage knows best the values that it was aimed at.
    const Zoom& zoom = stage.problem.model.zoom;
    std::vector<Point> found;
    for (const TailEstimate& point : tail) {
        if (is_usable(point) && (zoom.cells == 0 || point.above >= zoom.from)) {
            found.push_back({point.above, point.chance.ratio});
        }
    }
    if (!found.empty()) {
        const auto first = std::ranges::lower_bound(curve_, found.front().above, {}, &Point::above);
        const auto end = std::ranges::upper_bound(curve_, found.back().above, {}, &Point::above);
        curve_.insert(curve_.erase(first, end), found.begin(), found.end());
        for (std::size_t index = curve_.size() - 1; index > 0; --index) {
            curve_[index - 1].chance = std::max(curve_[index - 1].chance, curve_[index].chance);
        }
    }
    if (!tail.empty()) {
        const double top =
            std::isfinite(tail.back().above) || tail.size() == 1 ? tail.back().above : tail.end()[-2].above;
        highest_ = plain_looks_ == 0 ? top : std::max(highest_, top);
        next_edge_ =
            curve_.empty() ? scenario_.grid.origin() : stage.grid.edge(stage.grid.bin(curve_.back().above) + 1);
        plain_looks_ += is_plain ? 1 : 0;
    }

    const bool has_got_further = is_plain ? !tail.empty() : !curve_.empty() && curve_.back().chance < reached / 2;
    most_events_ = has_got_further ? std::max(most_events_, 6 * events) : std::max(most_events_, 4 * events);
    stride_ = has_got_further ? std::min(1.0, 2 * stride_) : stride_ / 3;
}

bool PercentileSearch::is_under_tail() const {
    return !curve_.empty() && curve_.front().above < scenario_.grid.origin() &&
           curve_.front().chance <= tail_probability_;
}

std::string PercentileSearch::failure_text() const {
    const std::string& name = scenario_.problem.model.measure;
    if (is_under_tail()) {
        return fmt::format("The percentile lies under {:g}, where the tail of {} begins. Declare the quantity with a "
                           "lower `from`.",
                           scenario_.grid.origin(), name);
    }
    if (plain_looks_ == 0) {
        return fmt::format("No value of {} was observed, so there is no estimate. Try a larger budget.", name);
    }
    const std::string unit = scenario_.unit.empty() ? "" : " " + scenario_.unit;
    const std::string reach = curve_.empty() ? ""
                                             : fmt::format(" It followed the tail to P({} > {:.4g}{}) = {:.1g}.", name,
                                                           curve_.back().above, unit, curve_.back().chance);
    return fmt::format(
        "The budget ended in the search for the percentile, so there is no estimate.{} No value above "
        "{:.4g}{} was seen: if there can be none, the percentile is at most that. Otherwise try a larger "
        "budget.",
        reach, highest_, unit);
}

} // namespace ramify::detail
