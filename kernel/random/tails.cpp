#include "kernel/random/tails.hpp"

#include "kernel/random/empirical.hpp"

#include <boost/math/special_functions/erf.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numbers>

namespace ramify::detail {
namespace {

double log_survival(LawView distribution, double x) {
    return distribution.law->log_survival(distribution.object, x);
}

double step_of(LawView distribution) {
    return distribution.law->step(distribution.object);
}

/// Just below `x`, and above every lower value. With a step it is half-way, where rounding cannot matter.
double just_below(double x, double step) {
    return step > 0 ? x - step / 2 : std::nextafter(x, -HUGE_VAL);
}

/// The first whole number in (low, high] at which `holds` turns true.
std::int64_t bisect(std::int64_t low, std::int64_t high, auto holds) {
    while (low + 1 < high) {
        const std::int64_t middle = low / 2 + high / 2 + (low % 2 + high % 2) / 2;
        (holds(middle) ? high : low) = middle;
    }
    return high;
}

} // namespace

double Quantiles::of(const Normal& law, double log_chance) {
    using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    const bool is_upper = log_chance < -std::numbers::ln2;
    const double tail = is_upper ? std::exp(log_chance) : -std::expm1(log_chance);
    const double distance = std::numbers::sqrt2 * boost::math::erfc_inv(2 * tail, InDoubles{});
    return law.mean_ + law.deviation_ * (is_upper ? distance : -distance);
}

double quantile(LawView distribution, double log_chance) {
    // A chance that a double cannot hold is known only by its logarithm.
    if (distribution.law->quantile != nullptr && std::isnormal(log_chance) && std::isnormal(std::exp(log_chance))) {
        return distribution.law->quantile(distribution.object, log_chance);
    }
    if (distribution.law->kind == Law::Kind::exponential) {
        return -log_chance * distribution.law->mean(distribution.object);
    }
    if (distribution.law->kind == Law::Kind::empirical) { // a search would only come near a single value
        return EmpiricalAccess::quantile(*static_cast<const Empirical*>(distribution.object), std::exp(log_chance));
    }
    if (const double step = step_of(distribution); step > 0) {
        const auto holds = [&](std::int64_t steps) {
            return log_survival(distribution, (static_cast<double>(steps) + 0.5) * step) <= log_chance;
        };
        std::int64_t reach = 2;
        while (reach < std::int64_t{1} << 52U && (holds(-reach) || !holds(reach))) {
            reach *= 4;
        }
        return step * static_cast<double>(bisect(-reach, reach, holds));
    }
    // The exponents of doubles sort as the numbers do, so 11 halvings find the doubling that holds the value.
    const auto power = [](std::int64_t exponent) {
        return std::copysign(std::bit_cast<double>(std::abs(exponent) << 52U), exponent);
    };
    constexpr std::int64_t reach = 1500; // about 1e144
    const std::int64_t upper = bisect(-reach, reach, [&](std::int64_t exponent) {
        return log_survival(distribution, power(exponent)) <= log_chance;
    });
    // On this scale the usual tails are nearly straight.
    const auto gap = [&](double x) {
        return std::clamp(std::log(std::abs(log_survival(distribution, x) / log_chance)), -700.0, 700.0);
    };
    const double below = gap(power(upper - 1));
    const double above = gap(power(upper));
    if (!(below < 0 && above > 0)) {
        return power(upper);
    }
    std::uintmax_t most_steps = 200;
    return boost::math::tools::toms748_solve(gap, power(upper - 1), power(upper), below, above,
                                             boost::math::tools::eps_tolerance<double>{}, most_steps)
        .second;
}

double surprise_of(LawView distribution, double value) {
    if (distribution.law->kind == Law::Kind::discrete) {
        return surprises_of(*static_cast<const Discrete*>(distribution.object))[static_cast<std::size_t>(value)];
    }
    if (distribution.law->kind == Law::Kind::bernoulli) { // the same as below, but most draws need no logarithm
        const double chance = distribution.law->mean(distribution.object);
        return value != 0 ? (chance < 0.5 ? -std::log(chance) : 0) : (chance > 0.5 ? std::log1p(-chance) : 0);
    }
    const double step = step_of(distribution);
    const double from_here = log_survival(distribution, just_below(value, step));
    if (from_here < -std::numbers::ln2) {
        return -from_here;
    }
    const double above = log_survival(distribution, value + step / 2);
    return above > -std::numbers::ln2 ? std::log(-std::expm1(above)) : 0;
}

std::optional<double> outcome_at(LawView distribution, double surprise) {
    if (distribution.law->kind == Law::Kind::discrete) {
        const std::span<const double> surprises = surprises_of(*static_cast<const Discrete*>(distribution.object));
        const auto reached = [&](double own) { return own <= surprise ? own : -1; };
        const auto rarest = std::ranges::max_element(surprises.begin(), surprises.end() - 1, {}, reached);
        return surprise > 0 ? std::optional{static_cast<double>(rarest - surprises.begin())} : std::nullopt;
    }
    const double value = quantile(distribution, surprise > 0 ? -surprise : std::log1p(-std::exp(surprise)));
    // A Uniform never gives its upper end, and a model may index an array with it.
    const bool is_open_end = distribution.law->kind == Law::Kind::shifted && step_of(distribution) == 0 &&
                             log_survival(distribution, value) == -HUGE_VAL;
    return is_open_end ? std::nullopt : std::optional{value};
}

double rarest_chance(LawView distribution) {
    if (distribution.law->kind == Law::Kind::discrete) {
        return std::exp(-greatest_surprise(distribution));
    }
    const double chance = distribution.law->mean(distribution.object);
    return chance == 0 || chance == 1 ? 1 : std::min(chance, 1 - chance);
}

double greatest_surprise(LawView distribution) {
    if (distribution.law->kind == Law::Kind::discrete) {
        const std::span<const double> surprises = surprises_of(*static_cast<const Discrete*>(distribution.object));
        return surprises.back();
    }
    const bool success_is_rare = distribution.law->mean(distribution.object) < 0.5;
    return std::copysign(std::log(rarest_chance(distribution)), success_is_rare ? 1 : -1);
}

double typical_duration(LawView duration) {
    const double mean = duration.law->mean(duration.object);
    return std::isfinite(mean) || duration.law->log_survival == nullptr ? mean : quantile(duration, -std::numbers::ln2);
}

double cumulative_hazard(LawView duration, double age) {
    return -log_survival(duration, age);
}

double hazard_rate(LawView duration, double age) {
    if (duration.law->kind == Law::Kind::exponential) {
        return 1 / duration.law->mean(duration.object);
    }
    if (const double step = step_of(duration); step > 0) {
        return -std::expm1(log_survival(duration, age + step / 2) - log_survival(duration, age - step / 2)) / step;
    }
    // A central difference over this width is right to about ten digits.
    const double width = 1e-6 * age;
    return (log_survival(duration, age - width) - log_survival(duration, age + width)) / (2 * width);
}

} // namespace ramify::detail
