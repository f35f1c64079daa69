#include "models/network/recording.hpp"

#include "kernel/values/text.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ramify::detail {
namespace {

/// The bytes in equal bins of time, less their mean.
std::vector<double> deviations_of(const Recording& recording, std::size_t bins) {
    std::vector<double> bytes(bins, -recording.sizes.mean() * static_cast<double>(recording.packets.size()) /
                                        static_cast<double>(bins));
    for (const net::TracePacket& packet : recording.packets) {
        bytes[static_cast<std::size_t>(packet.time / recording.duration * static_cast<double>(bins))] += packet.bytes;
    }
    return bytes;
}

/// The length of blocks for the circular bootstrap by Politis and White (2004), as Patton, Politis and White (2009)
/// corrected it. It weighs the correlation that is cut at the joins against the number of different blocks.
double optimal_length(const std::vector<double>& series) {
    constexpr std::size_t quiet_lags = 5;
    const auto n = static_cast<double>(series.size());
    const double longest = std::min(3 * std::sqrt(n), n / 3);
    const std::size_t most_lags = std::min(static_cast<std::size_t>(std::sqrt(n)) + quiet_lags, series.size() - 1);
    std::vector<double> covariances;
    for (auto later = series.begin(); covariances.size() <= most_lags; ++later) {
        covariances.push_back(std::inner_product(later, series.end(), series.begin(), 0.0) / n);
    }
    const double chance_level = 2 * std::sqrt(std::log10(n) / n) * covariances[0];
    const auto quiet = std::ranges::search_n(covariances, quiet_lags, chance_level,
                                             [](double one, double level) { return std::abs(one) <= level; });
    if (quiet.empty()) {
        return longest; // the correlation outlasts all that the recording can show
    }
    const std::size_t lags = std::min(2 * static_cast<std::size_t>(quiet.begin() - covariances.begin()), most_lags);
    double spectrum = covariances[0];
    double slope = 0;
    for (std::size_t lag = 1; lag <= lags; ++lag) {
        const double flat_top = std::min(1.0, 2 - 2 * static_cast<double>(lag) / static_cast<double>(lags));
        spectrum += 2 * flat_top * covariances[lag];
        slope += 2 * flat_top * static_cast<double>(lag) * covariances[lag];
    }
    return std::fmin(longest, std::cbrt(1.5 * n * std::pow(slope / spectrum, 2)));
}

} // namespace

Recording::Recording(net::Trace trace) : packets(std::move(trace)) {
    const auto is_valid = [](const net::TracePacket& one) {
        return std::isfinite(one.time) && one.bytes >= 0 && one.bytes <= 1e15;
    };
    if (!std::ranges::all_of(packets, is_valid)) {
        throw InputError{"a trace needs finite times, and sizes from 0 to 1e15 bytes"};
    }
    std::ranges::stable_sort(packets, {}, &net::TracePacket::time); // captures have small inversions
    if (packets.empty() || packets.front().time == packets.back().time) {
        throw InputError{"a trace needs packets at two different times at least"};
    }
    std::vector<double> bytes;
    for (const Time begin = packets.front().time; net::TracePacket & one : packets) {
        one = {one.time - begin, std::rint(one.bytes)};
        bytes.push_back(one.bytes);
    }
    sizes = Empirical{bytes};
    const auto count = static_cast<double>(packets.size());
    duration = packets.back().time * count / (count - 1);
}

std::size_t Recording::place_at(Time time) const {
    const bool wraps = time >= duration;
    const auto found = std::ranges::lower_bound(packets, wraps ? time - duration : time, {}, &net::TracePacket::time);
    return static_cast<std::size_t>(found - packets.begin()) + (wraps ? packets.size() : 0);
}

Time fitting_block(const Recording& recording) {
    constexpr std::size_t packets_in_a_bin = 2;
    constexpr std::size_t most_bins = 1 << 14;
    constexpr double fewest_bins = 8; // so that a burst within one is seldom cut
    const std::size_t bins = std::clamp<std::size_t>(recording.packets.size() / packets_in_a_bin, 2, most_bins);
    const double length = std::max(fewest_bins, optimal_length(deviations_of(recording, bins)));
    return to_digits(recording.duration * std::min(0.5, length / static_cast<double>(bins)), 2);
}

} // namespace ramify::detail
