#include "splitting/importance/proposal.hpp"

#include "kernel/values/text.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

double to_three_digits(double number) {
    const double scale = std::pow(10.0, 2 - std::floor(std::log10(number)));
    return std::round(number * scale) / scale;
}

std::string difference(const std::string& left, const std::string& right) {
    return left + " - " + right;
}

/// The rate at which the frequency falls, going from `median` in `direction`; 0 if no value lies that way.
double decay_rate(const std::vector<double>& values, double median, double direction) {
    double excess = 0;
    double count = 0;
    bool whole = true;
    for (const double value : values) {
        if (const double distance = direction * (value - median); distance >= 0) {
            excess += distance;
            ++count;
            whole = whole && value == std::floor(value);
        }
    }
    return excess == 0 ? 0 : whole ? std::log1p(count / excess) : count / excess;
}

} // namespace

std::string propose_importance(const std::vector<double>& states, const std::vector<std::string>& columns) {
    const std::size_t width = columns.size();
    std::string sum;
    for (std::size_t column = 0; column < width && !states.empty(); ++column) {
        const std::string& name = columns[column];
        if (name.empty()) {
            continue;
        }
        std::vector<double> values;
        for (std::size_t place = column; place < states.size(); place += width) {
            values.push_back(states[place]);
        }
        std::ranges::sort(values);
        const double median = values[values.size() / 2];
        const auto add = [&](double rate, const std::string& distance) {
            if (rate > 0) {
                sum += (sum.empty() ? "" : " + ") + number_text(to_three_digits(rate)) + " * max(0, " + distance + ")";
            }
        };
        // One that has not moved yet may be the rarest step of all.
        const double unseen = values.front() == values.back() ? std::log(static_cast<double>(values.size())) : 0;
        const std::string centre = median < 0 ? "(" + number_text(median) + ")" : number_text(median);
        add(std::max(unseen, decay_rate(values, median, 1)), median == 0 ? name : difference(name, centre));
        add(std::max(median == 0 ? 0 : unseen, decay_rate(values, median, -1)), difference(centre, name));
    }
    return sum;
}

} // namespace ramify::detail
