#include <ramify/models/detail/bursty_group.hpp>

#include <numeric>

namespace ramify::detail {
namespace {

/// The law of how many are on in the next slot.
std::vector<double> next_counts(int on, int off, double stay_on, double turn_on) {
    std::vector<double> chances{1};
    for (int source = 0; source < on + off; ++source) {
        const double chance = source < on ? stay_on : turn_on;
        chances.push_back(0);
        for (std::size_t count = chances.size() - 1; count > 0; --count) {
            chances[count] = chances[count] * (1 - chance) + chances[count - 1] * chance;
        }
        chances[0] *= 1 - chance;
    }
    return chances;
}

} // namespace

BurstyGroup::BurstyGroup(const Parameters& from, int sources, double usual_mean_rate) {
    const double peak = from.get("peak_rate", 1.0, {.unit = "cells/slot", .above = 0, .max = 1});
    const double mean = from.get("mean_rate", usual_mean_rate,
                                 {.unit = "cells/slot", .above = 0, .below = peak, .about = "of one source"});
    burst_ = from.get("burst", 10.0, {.unit = "cells", .min = peak, .about = "the mean"});
    share_on_ = mean / peak;
    peak_ = peak;
    always_sends_ = peak == 1;
    const double turn_off = peak / burst_;
    const double turn_on = turn_off * share_on_ / (1 - share_on_);
    if (turn_on > 1) {
        from.reject("mean_rate", "leaves less than a slot between bursts; lower it, or make the bursts longer");
    }
    for (int on = 0; on <= sources; ++on) {
        std::vector<double> chances = next_counts(on, sources - on, 1 - turn_off, turn_on);
        chances[static_cast<std::size_t>(on)] = 0;
        const double change = std::min(1.0, std::accumulate(chances.begin(), chances.end(), 0.0));
        rows_.push_back({Bernoulli{change}, change > 0 ? Discrete{chances} : Discrete{1}, Binomial{on, peak}});
    }
}

DelayForecast::Traffic BurstyGroup::traffic(Time work, const int& on) const {
    const int sources = static_cast<int>(rows_.size()) - 1;
    const Time stay_on = burst_ / peak_;
    return {
        .work = work,
        .phases = {{.rate = 1, .is_regular = true, .batch = {1 - peak_, peak_}, .stay = stay_on, .sources = on},
                   {.stay = stay_on * (1 - share_on_) / share_on_, .sources = [&on, sources] { return sources - on; }}},
        .sources = sources,
        .slot = 1};
}

} // namespace ramify::detail
