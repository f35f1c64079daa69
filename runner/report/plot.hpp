#pragma once

// Draws the report's plots as SVG.

#include <ramify/result.hpp>

#include <optional>
#include <string>
#include <vector>

namespace ramify::detail {

/// Estimates with their intervals.
struct Plot {
    struct Point {
        double x, y, low, high;
        bool trusted = true;
    };
    struct Series {
        std::string name;
        std::vector<Point> points{};

        /// Adds nothing if there is no estimate. `factor` converts its unit.
        void add(double x, const results::Estimate& entry, double factor = 1);
    };

    std::string x_label, y_label;
    std::vector<Series> series{};
    std::vector<std::string> categories{}; // if given, x counts them
    std::optional<double> target{};
    bool linear_x = false, linear_y = false; // else logarithmic, where that suits the values
    bool has_bands = false;                  // the intervals are joined to an area
};

/// An HTML figure with the plot as SVG; empty if there is no point.
std::string figure_html(const Plot& plot);

} // namespace ramify::detail
