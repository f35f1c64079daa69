#pragma once

// Draws the report's plots as SVG.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ramify::detail {

/// For the content of an element or of a quoted attribute.
std::string escaped(std::string_view text);

/// Estimates with their intervals.
struct Plot {
    struct Point {
        double x, y, low, high;
        bool trusted = true;
    };
    struct Series {
        std::string name;
        std::vector<Point> points{};
    };

    std::string x_label, y_label;
    std::vector<Series> series{};
    std::vector<std::string> categories{}; // if given, x counts them
    std::optional<double> target{};
    bool linear_x = false, linear_y = false; // else logarithmic, where that suits the values
};

/// An HTML figure with the plot as SVG; empty if there is no point.
std::string figure_html(const Plot& plot);

} // namespace ramify::detail
