#include "models/recordings/distribution_file.hpp"

#include "kernel/values/text.hpp"
#include "models/recordings/table_file.hpp"
#include "models/recordings/unzipped.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ramify {
namespace detail {
namespace {

double not_negative(double value) {
    if (value < 0) {
        throw InputError{"the value " + number_text(value) + " is below 0"};
    }
    return value;
}

double scale_of(const TableFile& table, const ValueUnit& unit) {
    try {
        return unit.dimension ? table.headings().front().scale(*unit.dimension, unit.given, "unit")
                              : unit.given.value_or(1);
    } catch (const InputError& error) {
        table.refuse(error.what());
    }
}

struct Cumulative {
    std::vector<double> values, chances;

    [[nodiscard]] Empirical linear() const { return Empirical::from_cumulative(values, chances); }

    /// With no values between those that are listed.
    [[nodiscard]] Empirical in_steps() const {
        Cumulative steps;
        for (std::size_t row = 0; row < values.size(); ++row) {
            steps.values.insert(steps.values.end(), 2, values[row]);
            steps.chances.insert(steps.chances.end(), {row != 0 ? chances[row - 1] : 0, chances[row]});
        }
        return steps.linear();
    }
};

/// ns-2 leaves the second of three columns unused. Others put there what each row adds to the chance.
bool is_beside_the_chances(const std::vector<double>& middle, const std::vector<double>& chances) {
    double sum = 0;
    const double total = std::accumulate(middle.begin(), middle.end(), 0.0);
    const auto adds_up = [&](double part, double chance) { return std::abs((sum += part) / total - chance) < 1e-3; };
    return std::ranges::count(middle, middle.front()) == std::ssize(middle) ||
           std::ranges::equal(middle, chances, adds_up);
}

/// Some published tables begin with their mean, which tells how they are meant, and some with their number of rows.
Empirical by_leading_number(const TableFile& table, const Cumulative& read, double scale) {
    constexpr double most_error = 0.02;
    const std::optional<double> number = table.leading_number();
    const auto error_of = [&](const Empirical& law) { return std::abs(law.mean() / (scale * number.value_or(0)) - 1); };
    if (!number || *number == static_cast<double>(read.values.size())) {
        return read.linear();
    }
    const Empirical nearest = std::ranges::min({read.linear(), read.in_steps()}, {}, error_of);
    if (!(error_of(nearest) <= most_error)) {
        table.refuse("the number " + number_text(*number) + " above the rows is not their mean, which is " +
                     number_text(read.linear().mean() / scale, 6) + "; remove it");
    }
    return nearest;
}

} // namespace

MeasuredDistribution values_in_file(const std::string& path, ValueUnit unit, const net::TableOptions& options) {
    const std::string text = read_unzipped(path);
    TableFile table{path, text, options, {"Value"}};
    table.require_columns(1);
    const double scale = scale_of(table, unit);
    std::vector<double> values;
    table.for_each_row([&] { values.push_back(scale * not_negative(table.number(0))); });
    return {Empirical{values}, values.size()};
}

MeasuredDistribution cumulative_in_file(const std::string& path, ValueUnit unit, const net::TableOptions& options) {
    constexpr double rounding = 1e-6;
    const std::string text = read_unzipped(path);
    TableFile table{path, text, options, {"Value", "Probability"}};
    const std::size_t last = table.headings().size() == 3 ? 2 : 1;
    table.require_columns(last + 1);
    const double scale = scale_of(table, unit);
    Cumulative read;
    std::vector<double>& chances = read.chances;
    std::vector<double> middle;
    table.for_each_row([&] {
        read.values.push_back(scale * not_negative(table.number(0)));
        read.chances.push_back(not_negative(table.share(last)));
        middle.push_back(table.share(1));
        const auto falls = [](const std::vector<double>& list) {
            return list.size() > 1 && list.back() < list.end()[-2];
        };
        if (falls(read.values) || falls(read.chances)) {
            throw InputError{"the values and the chances of a cumulative distribution must not fall"};
        }
    });
    const double end = chances.back();
    if (std::abs(end - 1) > rounding && std::abs(end / 100 - 1) > rounding) {
        table.refuse("the cumulative chances must end at 1 or at 100, not at " + number_text(end));
    }
    std::ranges::transform(chances, chances.begin(), [&](double chance) { return chance / end; });
    if (last == 2 && !is_beside_the_chances(middle, chances)) {
        table.refuse(
            "it has three columns, and the second may be the values; give it a header, and name the columns to read");
    }
    return {by_leading_number(table, read, scale), chances.size()};
}

} // namespace detail

Empirical net::read_values(const std::string& path, double scale, const TableOptions& options) {
    return detail::values_in_file(path, {scale, {}}, options).law;
}

Empirical net::read_cumulative(const std::string& path, double scale, const TableOptions& options) {
    return detail::cumulative_in_file(path, {scale, {}}, options).law;
}

} // namespace ramify
