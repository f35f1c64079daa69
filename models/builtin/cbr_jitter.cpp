#include <ramify/models/cbr_jitter.hpp>

#include <algorithm>
#include <numeric>

namespace ramify::models {
namespace {

using Class = detail::PeriodicLink::Class;

/// How many slots a burst reaches beyond its first.
int reach_of(const Class& sources) {
    return (sources.burst - 1) * sources.spacing;
}

/// Half of the draws follow the real law from `least` up, and half favour the counts just above it.
std::vector<double> favoured_counts(const std::vector<double>& chances, std::size_t least) {
    const double tail = std::accumulate(chances.begin() + static_cast<std::ptrdiff_t>(least), chances.end(), 0.0);
    std::vector<double> favoured(chances.size());
    for (std::size_t count = least; count < chances.size(); ++count) {
        favoured[count] =
            chances[count] == 0 ? 0 : chances[count] / tail + 0.5 * std::pow(0.8, static_cast<double>(count - least));
    }
    return favoured;
}

} // namespace

CbrJitter::CbrJitter() {
    declare::regeneration(period_ended_);
    if (aim().above || aim().measure.empty()) {
        declare_bias(aim().above.value_or(1));
    }
    spawn(run_periods(), {.name = "periods"});
}

// A gap is long only if the backlog grows by the excess within one target period. For that, the last s slots of the
// period must bring the excess and s slots of work, for some s.
void CbrJitter::declare_bias(double above) {
    bias_.emplace("conditional",
                  BiasOptions{.about = "draws starts only from where a gap can still be above the threshold"});
    const int period = link_.target_period;
    double weight = 0;
    for (const Class& sources : link_.classes) {
        const double cells = sources.count * most_cells(sources, period);
        if (above >= 1 && sources.period > period + reach_of(sources) && cells > weight) {
            crowd_ = &sources;
            weight = cells;
        }
    }
    if (crowd_ == nullptr) {
        return;
    }

    std::vector<int> needed;
    int least_near = crowd_->count;
    for (int slots = 1; slots <= period; ++slots) {
        const double work = ((above - 1) * period + slots) * static_cast<double>(link_.slot_work) /
                            static_cast<double>(link_.cell_work);
        const int target_cell = slots == period ? 1 : 0;
        int lacking = needed.emplace_back(static_cast<int>(std::min(1e9, work * (1 - 1e-12))) + 1 - target_cell);
        for (const Class& sources : link_.classes) {
            const int rest = slots % sources.period;
            lacking -= &sources == crowd_
                           ? 0
                           : sources.count * (slots / sources.period * sources.burst +
                                              std::min({rest, sources.burst, rest / sources.spacing + 2}));
        }
        least_near = std::clamp((lacking - 1) / most_cells(*crowd_, slots) + (lacking > 0 ? 1 : 0), 0, least_near);
    }
    needed_ = &constant(needed);

    const Binomial near{crowd_->count, static_cast<double>(period + reach_of(*crowd_)) / crowd_->period};
    std::vector<double> chances(static_cast<std::size_t>(crowd_->count) + 1);
    for (int count = least_near; count <= crowd_->count; ++count) {
        chances[static_cast<std::size_t>(count)] = std::max(1e-300, std::exp(near.log_density(count)));
    }
    enough_near_ = std::accumulate(chances.begin(), chances.end(), 0.0);
    near_count_ = Discrete{chances};
    biased_near_count_ = Discrete{favoured_counts(chances, static_cast<std::size_t>(least_near))};
}

Process CbrJitter::run_periods() {
    for (;;) {
        co_await hold(link_.target_period);
        const Bias* const bias = crowd_ != nullptr && bias_ && bias_->is_on() ? &*bias_ : nullptr;
        draw_starts(bias);
        // Under the bias the first pair of target cells stands for all, which have the same law.
        const std::span gaps{gaps_.data(), bias != nullptr ? 1 : gaps_.size()};
        link_.find_gaps(cells_, gaps);
        period_ended_ = false;
        gap_.observe(gaps.front());
        for (const double gap : gaps.subspan(1)) {
            co_await hold(link_.target_period);
            gap_.observe(gap);
        }
        period_ended_ = true;
    }
}

void CbrJitter::draw_starts(const Bias* bias) {
    std::ranges::fill(cells_, 0);
    const Class* const crowd = bias != nullptr ? crowd_ : nullptr;
    for (const Class& sources : link_.classes) {
        for (int source = 0; &sources != crowd && source < sources.count; ++source) {
            sources.add_cells(draw(UniformInteger{0, sources.period - 1}), cells_);
        }
    }
    if (crowd != nullptr) {
        draw_crowded_starts(*crowd, *bias);
    }
}

// The number of near sources is drawn first. Drawing all sources in turn from what is still allowed would seldom let
// the last ones be those that stay away, and miss most of the probability.
void CbrJitter::draw_crowded_starts(const Class& crowd, const Bias& bias) {
    bias.weigh(enough_near_ * static_cast<double>(gaps_.size()));
    const int near = draw(bias(near_count_, biased_near_count_));
    const int period = link_.target_period;
    for (int source = near; source < crowd.count; ++source) {
        crowd.add_cells(draw(UniformInteger{period, crowd.period - reach_of(crowd) - 1}), cells_);
    }
    for (int still_to_come = near - 1; still_to_come >= 0; --still_to_come) {
        find_allowed(crowd, still_to_come);
        const int start = bias.draw_within(UniformInteger{-reach_of(crowd), period - 1}, allowed_);
        crowd.add_cells((start + crowd.period) % crowd.period, cells_);
    }
}

void CbrJitter::find_allowed(const Class& crowd, int still_to_come) {
    const int period = link_.target_period;
    allowed_.clear();
    int cells = 0;
    for (int slots = 1; slots <= period; ++slots) {
        cells += cells_[static_cast<std::size_t>(period - slots)];
        const int most = most_cells(crowd, slots);
        const int lacking = (*needed_)[static_cast<std::size_t>(slots - 1)] - cells - still_to_come * most;
        if (lacking <= 0) {
            return allowed_.assign(1, {-HUGE_VAL, HUGE_VAL});
        }
        if (lacking <= most) {
            allowed_.push_back({static_cast<double>(period - slots - (crowd.burst - lacking) * crowd.spacing),
                                static_cast<double>(period - 1 - (lacking - 1) * crowd.spacing)});
        }
    }
}

} // namespace ramify::models
