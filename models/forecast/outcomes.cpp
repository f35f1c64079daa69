#include <ramify/detail/outcomes.hpp>

#include "kernel/random/tails.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

using List = std::vector<Outcomes::Outcome>;

/// The list of a law reaches outcomes with the chance exp(-this).
constexpr double deepest_surprise = 64;

List by_quantiles(LawView law) {
    List list;
    for (double from = 0; from < deepest_surprise;) {
        const double to = from + 0.04 * (1 + from);
        const double value = outcome_at(law, (from + to) / 2).value_or(list.empty() ? 0 : list.back().value);
        list.push_back({std::max(0.0, value), std::exp(-from) - std::exp(-to)});
        from = to;
    }
    return list;
}

List by_sample(const std::function<double(Generator&)>& sample) {
    constexpr std::ptrdiff_t size = 1 << 14;
    constexpr std::ptrdiff_t group = size / 128;
    Generator generator{1};
    std::vector<double> values(size);
    std::ranges::generate(values, [&] { return std::max(0.0, sample(generator)); });
    std::ranges::sort(values);
    List list;
    for (auto first = values.begin(); first != values.end();) {
        // Equal values stay together. Groups shrink toward the end, where the tail is.
        const std::ptrdiff_t least = std::min(group, (values.end() - first + 1) / 2);
        const auto last = std::upper_bound(first, values.end(), first[least - 1]);
        list.push_back({first[(last - first) / 2], static_cast<double>(last - first) / size});
        first = last;
    }
    return list;
}

} // namespace

Outcomes::Outcomes(LawView law, const std::function<double(Generator&)>& sample) {
    if (law.law == nullptr || law.law->log_survival == nullptr) {
        all = by_sample(sample);
        return;
    }
    all = by_quantiles(law);
    // In an exponential tail, twice the surprise is twice as far out. The rest allows for the gamma's.
    constexpr double most_growth = 2.2;
    is_heavy_tailed = outcome_at(law, deepest_surprise).value_or(0) >
                      most_growth * outcome_at(law, deepest_surprise / 2).value_or(HUGE_VAL);
}

double Outcomes::mean() const {
    double sum = 0;
    for (const auto& [value, chance] : all) {
        sum += chance * value;
    }
    return sum;
}

double Outcomes::excess_moment(double tilt) const {
    double sum = 0;
    for (const auto& [value, chance] : all) {
        sum += chance * std::expm1(tilt * value);
    }
    return sum;
}

} // namespace ramify::detail
