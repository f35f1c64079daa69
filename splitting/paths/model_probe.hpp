#pragma once

// Reads the importance, the observables and the score off a running model.

#include "splitting/paths/factors.hpp"
#include "splitting/paths/problem.hpp"

#include <ramify/rule.hpp>

#include <cstdint>
#include <limits>
#include <string_view>
#include <utility>
#include <vector>

namespace ramify::detail {

inline constexpr std::string_view time_left_name = "time_left";
inline constexpr std::string_view observed_age_name = "observed_age";

enum class Trial : std::uint8_t { going, hit, missed };

/// All that splitting reads off one engine's model.
class ModelProbe {
public:
    /// A condition or a gauge that is scored over time, on every path.
    struct Polled {
        Reading condition;
        std::size_t slot;
    };

    ModelProbe(const Problem& problem, Engine& engine);
    ModelProbe(const ModelProbe&) = delete;
    ModelProbe& operator=(const ModelProbe&) = delete;

    /// Call again whenever the engine has constructed its model anew.
    void bind();

    Path& path() { return path_; }
    [[nodiscard]] const Core& kernel() const { return engine_.core(); }
    [[nodiscard]] bool has_importance() const { return static_cast<bool>(path_.importance_); }

    /// The model's, then the time left if a deadline ends the paths.
    [[nodiscard]] const std::vector<NamedReading>& observables() const { return observables_; }

    /// What a learned factor can read: the observables, then `observed_age` if the run aims at the tail of a tally.
    [[nodiscard]] const std::vector<NamedReading>& features() const { return features_; }

    /// 0 if there is no importance function.
    [[nodiscard]] double importance() const { return has_importance() ? path_.importance() : 0; }

    /// Fails unless the value is finite.
    [[nodiscard]] double observe(std::size_t feature) const;

    [[nodiscard]] const MeasureEntry& aimed() const { return *aimed_; }

    /// The accumulator of the aimed measure's numerator.
    [[nodiscard]] std::size_t score_slot() const { return score_slot_; }

    /// Empties that accumulator, and gives what it held.
    double take_score(Core& kernel) const { return std::exchange(kernel.sums[score_slot_], 0); }

    /// When every path ends. The largest finite time if there is no such limit, so that only an empty calendar passes
    /// it.
    [[nodiscard]] Time horizon() const { return horizon_; }

    /// False if `score_time` reads nothing off the model.
    [[nodiscard]] bool polls() const { return !time_shares_.empty() || aims_at_gauge_; }

    /// Scores `weighted_time` in the present state.
    void score_time(Core& kernel, double weighted_time) const {
        kernel.sums[time_slot] += weighted_time;
        for (const Polled& share : time_shares_) {
            if (share.condition() != 0) [[unlikely]] {
                kernel.sums[share.slot] += weighted_time;
            }
        }
        if (aims_at_gauge_) [[unlikely]] {
            aimed_->quantity->add(kernel.sums, aimed_->gauge->value(), weighted_time);
        }
    }

    /// Where a trial of the hit probability stands. `armed` remembers that the stop condition has been false.
    Trial judge(bool& armed) const {
        if (aimed_->condition() != 0) {
            return Trial::hit;
        }
        if (aimed_->until.stop && aimed_->until.stop() != 0) {
            return armed ? Trial::missed : Trial::going;
        }
        armed = true;
        return Trial::going;
    }

    /// True if the measure is a mean time, and its event has come.
    [[nodiscard]] bool is_at_event() const { return times_event_ && aimed_->condition() != 0; }

    /// True if a path of any problem is over after the present instant.
    bool is_over(bool& armed) const { return problem_.hit ? judge(armed) != Trial::going : is_at_event(); }

    /// True if time that passes in the present state adds to the aimed measure's score.
    [[nodiscard]] bool time_scores() const;

    [[noreturn]] void fail_out_of_events() const;

private:
    const Problem& problem_;
    Engine& engine_;
    Path path_{*this};
    std::vector<NamedReading> observables_, features_, importances_;
    std::vector<Polled> time_shares_;
    const MeasureEntry* aimed_ = nullptr;
    bool aims_at_gauge_ = false, times_event_ = problem_.mean_time;
    std::size_t score_slot_ = 0;
    Time horizon_ = 0;
};

} // namespace ramify::detail
