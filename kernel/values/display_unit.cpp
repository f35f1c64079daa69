#include "kernel/values/display_unit.hpp"

#include "kernel/values/text.hpp"
#include "kernel/values/units.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace ramify::detail {
namespace {

/// Those of each dimension rise.
constexpr std::array usual_units{"ns",  "µs",  "ms",  "s",     "min",    "h",      "years", "B",
                                 "KiB", "MiB", "GiB", "bit/s", "kbit/s", "Mbit/s", "Gbit/s"};

/// A model whose clock has no unit gives its times in "time", which would read badly after a number.
std::string shown_name(const std::string& unit) {
    return unit == "time" ? "" : unit;
}

std::string with_unit(const std::string& number, const std::string& unit) {
    return unit.empty() ? number : number + " " + unit;
}

} // namespace

DisplayUnit::DisplayUnit(double typical, const std::string& unit) : name(shown_name(unit)) {
    typical = std::abs(typical);
    if (typical == 0 || (typical >= 1 && typical < 1000)) {
        return;
    }
    bool is_first = true;
    for (const char* const candidate : usual_units) {
        const std::optional<double> times = unit.empty() ? std::nullopt : converted({1, unit}, candidate);
        if (times && (std::exchange(is_first, false) || typical * *times >= 1)) {
            name = candidate;
            factor = *times;
        }
    }
}

std::string DisplayUnit::number(double amount, int digits) const {
    // 1200 reads better than 1.2e+03.
    return number_text(to_digits(amount * factor, digits), std::max(digits, 5));
}

std::string DisplayUnit::text(double amount, int digits) const {
    return with_unit(number(amount, digits), name);
}

std::string DisplayUnit::label(const std::string& what) const {
    return name.empty() ? what : what + " (" + name + ")";
}

std::string exact_text(double amount, const std::string& unit) {
    const DisplayUnit shown{amount, unit};
    const std::string saved = number_text(amount);
    const std::string number = shown.number(amount, 14);
    return shown.factor != 1 && number.size() <= saved.size() ? with_unit(number, shown.name)
                                                              : with_unit(saved, shown_name(unit));
}

} // namespace ramify::detail
