#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"

#include <ramify/bias.hpp>
#include <ramify/random.hpp>

#include <algorithm>
#include <numbers>

namespace ramify {

namespace detail {
namespace {

/// Leaves disjoint ranges within `whole`, in order. `unit` is the size of one value: 1 for whole numbers, else 0.
std::span<const Range> merged(std::span<Range> ranges, Range whole, double unit) {
    std::ranges::sort(ranges, {}, &Range::low);
    std::size_t count = 0;
    for (Range range : ranges) {
        checked(range.low + range.high, !std::isnan(range.low) && !std::isnan(range.high),
                "the ends of a range must be numbers");
        range = {std::max(range.low, whole.low), std::min(range.high, whole.high)};
        range = unit == 0 ? range : Range{std::ceil(range.low), std::floor(range.high)};
        if (range.high - range.low + unit <= 0) {
            continue;
        }
        if (count != 0 && range.low <= ranges[count - 1].high + unit) {
            ranges[count - 1].high = std::max(ranges[count - 1].high, range.high);
        } else {
            ranges[count++] = range;
        }
    }
    return ranges.first(count);
}

double draw_within(Range whole, std::span<Range> allowed, double unit) {
    const std::span<const Range> ranges = merged(allowed, whole, unit);
    double size = 0;
    for (const Range& range : ranges) {
        size += range.high - range.low + unit;
    }
    core().weigh(size / (whole.high - whole.low + unit));
    double rest = draw(Uniform{0, size});
    for (const Range& range : ranges) {
        if (rest < range.high - range.low + unit) {
            return range.low + (unit == 0 ? rest : std::floor(rest));
        }
        rest -= range.high - range.low + unit;
    }
    return ranges.empty() ? whole.low : ranges.back().high;
}

} // namespace

void Core::rescale_weight() {
    checked(sampling.mantissa, sampling.mantissa >= 0 && std::isfinite(sampling.mantissa),
            "a likelihood ratio must be finite and 0 or more");
    int shift = 0;
    sampling.mantissa = std::frexp(sampling.mantissa, &shift);
    sampling.exponent += shift;
    weight = std::ldexp(sampling.mantissa, sampling.exponent);
}

void Core::end_biasing() {
    sampling.biasing = nullptr;
    if (sampling.has_timers) {
        engine->redraw_timers();
    }
}

void weigh_by_logarithm(Core& kernel, double log_ratio) {
    if (kernel.sampling.mantissa == 0) {
        return; // a value that the real law does not have was drawn, and nothing that follows counts
    }
    constexpr double largest_step = 400;
    if (std::isfinite(log_ratio) && std::abs(log_ratio) > largest_step) {
        const double doublings = std::clamp(std::round(log_ratio / std::numbers::ln2), -1e6, 1e6);
        kernel.sampling.exponent += static_cast<int>(doublings);
        log_ratio -= doublings * std::numbers::ln2;
    }
    kernel.weigh(std::exp(log_ratio));
}

void fail_uncovered(const BiasEntry& bias, double value) {
    fail("the bias " + in_quotes(bias.name) + " gives no probability to values at " + number_text(value) +
         ", which the real distribution can take, so the estimate would miss them");
}

} // namespace detail

Bias::Bias(std::string_view name, const BiasOptions& options) {
    const detail::KernelHeap unwatched;
    detail::Engine& engine = *detail::core().engine;
    entry_ = &engine.declaring("a Bias").biases.emplace_back(detail::BiasEntry{std::string{name},
                                                                               std::string{options.about},
                                                                               std::string{options.approximation},
                                                                               options.cycle,
                                                                               engine.setup().bias == name,
                                                                               {}});
}

double Bias::parameter(std::string_view name, Range range) const {
    const detail::KernelHeap unwatched;
    detail::Engine& engine = *detail::core().engine;
    engine.declaring("the parameter of a bias");
    detail::checked(range.low, range.low > 0 && range.low <= range.high && std::isfinite(range.high),
                    "the range of a bias's parameter must be finite and above 0");
    double value = std::sqrt(range.low * range.high);
    if (entry_->chosen) {
        detail::ParameterNode given{engine.setup().bias_parameters, "method.parameters"};
        value = Parameters{given}.optional<double>(name, {.min = range.low, .max = range.high}).value_or(value);
    }
    entry_->parameters.push_back({std::string{name}, range, value});
    return value;
}

int Bias::draw_within(const UniformInteger& whole, std::span<Range> allowed) const {
    return is_on() ? static_cast<int>(detail::draw_within(whole.support(), allowed, 1)) : draw(whole);
}

double Bias::draw_within(const Uniform& whole, std::span<Range> allowed) const {
    return is_on() ? detail::draw_within(whole.support(), allowed, 0) : draw(whole);
}

void Bias::weigh(double ratio) const {
    if (in_cycle()) {
        detail::core().weigh(ratio);
    }
}

bool Bias::is_chosen() const {
    return entry_->chosen;
}

} // namespace ramify
