#include "splitting/statistics/leaps.hpp"

#include "splitting/statistics/add_each.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr double least_fitted = 200;

/// A run that expects fewer leaps than this from some size up may well have had too few, and then also looks precise.
constexpr double least_expected = 10;

/// Where fewer reach each next octave, the sizes have a third moment, and the normal law soon holds for their sum.
constexpr double least_onward = 1.0 / 8;

/// A fit that expects more leaps than this above the largest that was met is wrong: the sizes have an end.
constexpr double most_missing = 5;

} // namespace

void Leaps::add(double ratio, double factor, double score) {
    const auto index = static_cast<std::size_t>(std::ilogb(ratio));
    octaves_.resize(std::max(octaves_.size(), index + 1));
    octaves_[index] += {1, std::abs(score)};
    highest_factor_ = std::max(highest_factor_, factor);
}

Leaps& Leaps::operator+=(const Leaps& other) {
    add_each(octaves_, other.octaves_);
    highest_factor_ = std::max(highest_factor_, other.highest_factor_);
    return *this;
}

double Leaps::rare_score() const {
    // Over the leaps from octave `base` up, with heights and sizes measured from that octave.
    double count = 0;
    double heights = 0;
    double sizes = 0;
    double score = 0;
    std::size_t base = octaves_.size();
    while (base != 0 && count < least_fitted) {
        const Octave& octave = octaves_[--base];
        heights += count;
        count += static_cast<double>(octave.count);
        sizes = 2 * sizes + static_cast<double>(octave.count);
        score += octave.score;
    }
    if (count < least_fitted || heights == 0) {
        return 0;
    }
    // Levels that lie far apart allow only some sizes, so the law is fitted in rungs as wide as the first gap.
    std::size_t next = base + 1;
    while (next + 1 < octaves_.size() && octaves_[next].count == 0) {
        ++next;
    }
    const auto rung = static_cast<double>(next - base);
    const auto rungs_to = [&](double octave) { return (octave - static_cast<double>(base)) / rung; };

    const double onward = heights / (heights + rung * count); // the chance that a leap goes one rung further
    const double missing = count * std::pow(onward, 1 + rungs_to(static_cast<double>(octaves_.size() - 1)));
    if (onward < std::pow(least_onward, rung) || missing > most_missing) {
        return 0;
    }
    const double reach = std::log(least_expected / count) / std::log(onward);
    const double room = rungs_to(std::log2(highest_factor_)) - reach;
    double mean_size = 0; // of the leaps beyond `reach`, and measured from there
    for (int step = 0; step < room; ++step) {
        mean_size += std::min(1.0, room - step) * (1 - onward) * std::pow(std::exp2(rung) * onward, step);
    }
    return least_expected * mean_size * std::exp2(rung * reach) * score / sizes;
}

} // namespace ramify::detail
