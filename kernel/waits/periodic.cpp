#include <ramify/periodic.hpp>

#include <cmath>
#include <numeric>

namespace ramify {
namespace {

/// Of the first convergent of the continued fraction that is within rounding of `value`. 1 if there is no simple one.
double denominator_of(double value) {
    double earlier = 0;
    double rest = value;
    for (double denominator = 1; denominator < 1e13;) {
        const double scaled = value * denominator;
        if (std::abs(scaled - std::round(scaled)) <= 0x1p-51 * scaled) {
            return denominator;
        }
        rest = 1 / (rest - std::floor(rest));
        earlier = std::exchange(denominator, std::floor(rest) * denominator + earlier);
    }
    return 1;
}

double scaled(double value, double scale) {
    const double whole = std::round(value * scale);
    return std::abs(value * scale - whole) <= 0x1p-50 * whole ? whole : value * scale;
}

} // namespace

Periodic::Periodic(Time period, Time offset) {
    detail::checked(period, period > 0 && std::isfinite(period), "a period must be above 0 and finite");
    detail::checked(offset, offset >= 0 && std::isfinite(offset), "the offset of a period must be 0 or more");
    const auto denominator = [](double value) { return static_cast<std::int64_t>(denominator_of(value)); };
    const std::int64_t of_period = denominator(period);
    const std::int64_t of_offset = denominator(offset);
    const std::int64_t further = of_offset / std::gcd(of_period, of_offset);
    scale_ = static_cast<double>(of_period) * static_cast<double>(further);
    period_ = scaled(period, scale_);
    offset_ = scaled(offset, scale_);
}

// The division is the only step that rounds, so equal fractions give equal times.
Time Periodic::next_time() const {
    const double passed = std::fmax(0, std::floor((now() * scale_ - offset_) / period_));
    for (const double count : {passed, passed + 1, passed + 2}) {
        if (const Time time = (offset_ + count * period_) / scale_; time > now()) {
            return time;
        }
    }
    detail::fail("a period is too short to move the clock at this time");
}

} // namespace ramify
