#include "runner/report/plot.hpp"

#include "runner/report/html.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr double width = 600, height = 350;
constexpr double left = 104, right = width - 30, top = 14, bottom = height - 62;
constexpr std::size_t most_markers = 150;

class Axis {
public:
    Axis(const std::vector<double>& values, bool logarithmic, double from, double to)
        : logarithmic_(logarithmic), from_(from), to_(to), low_(scaled(std::ranges::min(values))),
          high_(scaled(std::ranges::max(values))) {
        const double margin = high_ > low_  ? (high_ - low_) / 25
                              : logarithmic ? 0.5
                                            : std::max(1.0, std::abs(low_)) / 2;
        low_ -= margin;
        high_ += margin;
    }

    /// What lies outside, as an interval's end at 0 does on a logarithmic axis, is put on the edge.
    [[nodiscard]] double place(double value) const {
        const double share = logarithmic_ && value <= 0 ? 0 : (scaled(value) - low_) / (high_ - low_);
        return from_ + std::clamp(share, 0.0, 1.0) * (to_ - from_);
    }

    [[nodiscard]] std::vector<double> ticks(double most) const {
        const bool by_decade = logarithmic_ && high_ - low_ >= 2;
        if (logarithmic_ && !by_decade && high_ - low_ >= 0.8) {
            return ones_twos_and_fives();
        }
        const double low = logarithmic_ && !by_decade ? std::pow(10, low_) : low_;
        const double high = logarithmic_ && !by_decade ? std::pow(10, high_) : high_;
        const double least = std::max((high - low) / most, by_decade ? 1 : 1e-9 * std::abs(high));
        const double unit = std::pow(10, std::floor(std::log10(least)));
        const double step = unit * (least <= unit ? 1 : least <= 2 * unit ? 2 : least <= 5 * unit ? 5 : 10);
        std::vector<double> ticks;
        for (int count = 0; count <= most && (std::ceil(low / step) + count) * step <= high; ++count) {
            const double tick = (std::ceil(low / step) + count) * step;
            ticks.push_back(by_decade ? std::pow(10, tick) : tick);
        }
        return ticks;
    }

private:
    [[nodiscard]] double scaled(double value) const { return logarithmic_ ? std::log10(value) : value; }

    [[nodiscard]] std::vector<double> ones_twos_and_fives() const {
        std::vector<double> ticks;
        for (const double multiple : {1, 2, 5, 10, 20, 50, 100, 200, 500}) {
            if (const double tick = multiple * std::pow(10, std::floor(low_));
                scaled(tick) >= low_ && scaled(tick) <= high_) {
                ticks.push_back(tick);
            }
        }
        return ticks;
    }

    bool logarithmic_;
    double from_, to_, low_, high_;
};

std::string tick_text(double tick) {
    const double size = std::abs(tick);
    if (size == 0 || (size >= 1e-2 && size < 1e5)) {
        return fmt::format("{:.6g}", tick);
    }
    const double exponent = std::floor(std::log10(size) + 1e-9);
    return fmt::format("{:.4g}e{}", tick / std::pow(10, exponent), exponent);
}

std::string axes_svg(const Plot& plot, const Axis& across, const Axis& up) {
    std::string svg;
    for (const double tick : up.ticks(7)) {
        svg += line_svg("grid", left, up.place(tick), right, up.place(tick)) +
               text_svg(left - 6, up.place(tick) + 5, "end", tick_text(tick));
    }
    for (const double tick : across.ticks(6)) {
        const bool is_category =
            tick == std::floor(tick) && tick >= 0 && tick < static_cast<double>(plot.categories.size());
        if (plot.categories.empty() || is_category) {
            svg += line_svg("grid", across.place(tick), top, across.place(tick), bottom) +
                   text_svg(across.place(tick), bottom + 22, "middle",
                            is_category ? plot.categories[static_cast<std::size_t>(tick)] : tick_text(tick));
        }
    }
    svg += line_svg("axis", left, top, left, bottom) + line_svg("axis", left, bottom, right, bottom);
    if (plot.target) {
        svg += line_svg("target", left, up.place(*plot.target), right, up.place(*plot.target));
    }
    return svg + text_svg((left + right) / 2, height - 10, "middle", plot.x_label) +
           R"svg(<g transform="rotate(-90)">)svg" + text_svg(-(top + bottom) / 2, 18, "middle", plot.y_label) + "</g>";
}

std::string series_svg(std::vector<Plot::Point> points, const char* colour, const Axis& across, const Axis& up) {
    std::ranges::stable_sort(points, {}, &Plot::Point::x);
    const std::size_t shown = std::min(points.size(), most_markers);
    std::string path;
    std::string marks;
    for (std::size_t mark = 0; mark < shown; ++mark) {
        const Plot::Point& point = points[shown == 1 ? 0 : mark * (points.size() - 1) / (shown - 1)];
        const double x = across.place(point.x);
        path += fmt::format("{:.1f},{:.1f} ", x, up.place(point.y));
        marks += point.low == point.high ? "" : line_svg("interval", x, up.place(point.low), x, up.place(point.high));
        marks +=
            fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="{}"><title>{:g}: {:.4g}</title></circle>)", x,
                        up.place(point.y), shown > 40 ? 1.8 : 3, point.trusted ? colour : "white", point.x, point.y);
    }
    return fmt::format(R"(<g stroke="{}"><polyline fill="none" points="{}"/>{}</g>)", colour, path, marks);
}

std::string band_svg(const std::vector<Plot::Point>& points, const char* colour, const Axis& across, const Axis& up) {
    std::string upper;
    std::string middle;
    std::string lower;
    for (const Plot::Point& point : points) {
        const auto corner = [&](double y) { return fmt::format("{:.1f},{:.1f} ", across.place(point.x), up.place(y)); };
        upper += corner(point.high);
        middle += corner(point.y);
        lower.insert(0, corner(point.low));
    }
    return fmt::format(
        R"(<polygon fill="{0}" opacity=".2" points="{1}"/><polyline fill="none" stroke="{0}" stroke-width="2" points="{2}"/>)",
        colour, upper + lower, middle);
}

/// True of values that are spaced more evenly by their logarithms.
bool grows_by_factors(std::vector<double> values) {
    std::ranges::sort(values);
    return values.front() > 0 && values.back() > 15 * values.front() && values[values.size() / 2] < values.back() / 3.5;
}

} // namespace

void Plot::Series::add(double x, const results::Estimate& entry, double factor) {
    if (entry.estimate) {
        const results::Interval interval = entry.interval.value_or(results::Interval{NAN, NAN});
        const auto place = [&](double end) { return factor * (std::isnan(end) ? *entry.estimate : end); };
        points.push_back({x, factor * *entry.estimate, place(interval.low), place(interval.high), entry.trusted});
    }
}

std::string figure_html(const Plot& plot) {
    std::vector<double> xs;
    std::vector<double> ys;
    bool has_doubt = false;
    for (const Plot::Series& series : plot.series) {
        for (const Plot::Point& point : series.points) {
            // One wide interval must not flatten the curve.
            const double reach = plot.has_bands ? HUGE_VAL : std::abs(point.y);
            xs.push_back(point.x);
            ys.insert(ys.end(), {point.y, std::min(point.high, point.y + 100 * reach),
                                 std::max(point.low, point.y - 0.9 * reach)});
            has_doubt = has_doubt || !point.trusted;
        }
    }
    if (xs.empty()) {
        return {};
    }
    ys.push_back(plot.target.value_or(ys.front()));
    const Axis across{xs, plot.categories.empty() && !plot.linear_x && grows_by_factors(xs), left, right};
    const Axis up{ys, !plot.linear_y && std::ranges::min(ys) > 0, bottom, top};
    std::string svg = axes_svg(plot, across, up);
    std::string caption;
    for (std::size_t index = 0; index < plot.series.size(); ++index) {
        const Plot::Series& series = plot.series[index];
        svg += plot.has_bands ? band_svg(series.points, colour_of_series(index), across, up)
                              : series_svg(series.points, colour_of_series(index), across, up);
        caption += series.name.empty() ? "" : legend_html(index, series.name);
    }
    caption += has_doubt ? "<span>Hollow points are not to be trusted.</span> " : "";
    caption += plot.target ? "<span>The dashed line is the target.</span>" : "";
    return fmt::format(
        R"(<figure><svg viewBox="0 0 {} {}" role="img" aria-label="{} against {}">{}</svg><figcaption>{}</figcaption></figure>)"
        "\n",
        width, height, escaped(plot.y_label), escaped(plot.x_label), svg, caption);
}

} // namespace ramify::detail
