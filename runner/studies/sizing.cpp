#include "runner/studies/sizing.hpp"

#include "kernel/values/text.hpp"
#include "kernel/values/units.hpp"
#include "runner/io/documents.hpp"
#include "runner/scenario/variation.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace ramify::detail {
namespace {

// A quick look is rough, but since a search takes many, it must be very sure to count as proof.
constexpr double quick_precision = 0.3, quick_confidence = 0.999;
constexpr std::uint64_t quick_events = 100'000'000;

constexpr double least_steps = 20;
constexpr double most_steps = 1e12;

/// Ends the search when a point fails or is interrupted.
struct Halt : std::exception {};

class Sizing {
public:
    Sizing(const Study& study, SizingResult asked)
        : study_(study), sizing_(std::move(asked)), variation_(sizing_.vary.front()), target_(sizing_.target) {
        const std::optional<Span> span = span_from(variation_.values);
        if (!span || span->low >= span->high) {
            throw InputError{"size needs --vary PATH=LOW:HIGH with LOW below HIGH, not " +
                             detail::in_quotes(variation_.values)};
        }
        span_ = *span;
        for (const double end : {span_.low, span_.high}) {
            try {
                sizing_.confidence = study_.scenario_at(values_of(end)).stop.confidence;
            } catch (const InputError& error) {
                throw InputError{"at " + values_text(values_of(end)) + ": " + error.what() + unit_hint()};
            }
        }
        const double step = span_.step.value_or(natural_step());
        span_.step = step;
        const double steps =
            span_.multiplies ? std::log(span_.high / span_.low) / std::log(step) : (span_.high - span_.low) / step;
        if (steps > most_steps) {
            throw InputError{"--vary has more than 1e12 steps; give a larger one, as LOW:HIGH:STEP"};
        }
        last_ = std::max<Index>(1, static_cast<Index>(std::ceil(steps - 1e-9)));
    }

    SizingResult run() {
        try {
            return concluded(search());
        } catch (const Halt&) {
            const StudyPoint& last = sizing_.points.back();
            const bool was_interrupted = last.result || last.failure == StudyPoint::Failure::interrupt;
            return concluded(was_interrupted ? Outcome::interrupted : Outcome::failed);
        } catch (StuckError& stuck) {
            stuck.study_so_far = std::make_shared<AnyResult>(concluded(Outcome::failed));
            throw;
        }
    }

private:
    using Index = std::int64_t;
    using Outcome = SizingResult::Outcome;

    /// What the search keeps of the latest run at a value.
    struct Look : results::Estimate {
        bool is_unsettled, is_quick;
    };

    [[nodiscard]] Value values_of(double value) const {
        return Value::object({{variation_.path, value_with_unit(value, span_.unit)}});
    }

    /// For a range of bare numbers, where the scenario's own value has a unit.
    [[nodiscard]] std::string unit_hint() const {
        const std::optional<Quantity> present = quantity_from(value_at_path(study_.scenario, variation_.path).text());
        return span_.unit.empty() && present && !present->unit.empty()
                   ? ". Write the range with a unit, as in " + in_quotes(variation_.values + " " + present->unit)
                   : "";
    }

    [[nodiscard]] double value_at(Index index) const {
        return index == last_ ? span_.high : span_.value_at(static_cast<std::uint64_t>(index));
    }

    /// 1, unless that is coarse and the parameter takes fractions.
    [[nodiscard]] double natural_step() const {
        const double width = span_.high - span_.low;
        const double fine = std::pow(10, std::floor(std::log10(width / least_steps)));
        try {
            static_cast<void>(study_.scenario_at(values_of(span_.low + std::min(fine, 1.0))));
        } catch (const InputError&) {
            return 1;
        }
        return std::min(fine, 1.0);
    }

    void measure(Index index, bool quick) {
        const auto scenario = [&] {
            Value values = values_of(value_at(index));
            if (quick) {
                const StopRule stop = study_.scenario_at(values).stop;
                values["stop"] = at(study_.scenario_at(values).filled, "stop");
                values["stop"]["precision"] = quick_precision;
                values["histories"] = 0;
                values["stop"]["confidence"] = std::max(quick_confidence, stop.confidence);
                values["stop"]["events"] = std::min(quick_events, stop.events.value_or(quick_events));
            }
            return study_.scenario_at(values);
        };
        const Value values = values_of(value_at(index));
        const std::optional<RunResult>& result =
            sizing_.points.emplace_back(study_.run_point(values, scenario, values_text(values), quick)).result;
        if (!result || result->stopped_by == StopReason::interrupt) {
            throw Halt{};
        }
        latest_[index] = {static_cast<const results::Estimate&>(*result), result->stopped_by == StopReason::unsettled,
                          quick};
    }

    const Look& look_at(Index index) {
        if (!latest_.contains(index)) {
            measure(index, true);
        }
        return latest_[index];
    }

    /// A guess where there is no estimate: without a steady state the model is overloaded, and no hits means rare.
    double estimate_at(Index index) {
        const Look& look = look_at(index);
        return look.is_unsettled ? HUGE_VAL : look.estimate.value_or(0);
    }

    bool is_sure(Index index) {
        const Look& look = look_at(index);
        const results::Interval interval = look.interval.value_or(results::Interval{});
        return look.trusted && (interval.low > target_ || interval.high <= target_);
    }

    /// Runs the scenario's own stop rule, if that has not been done. True if it changes the side.
    bool refine(Index index) {
        const bool was_under = estimate_at(index) <= target_;
        if (look_at(index).is_quick) {
            measure(index, false);
        }
        return was_under != (estimate_at(index) <= target_);
    }

    bool seems_under(Index index) {
        if (is_careful_ && !is_sure(index)) {
            refine(index);
        }
        return estimate_at(index) <= target_;
    }

    /// The first index from `start` on, in ever longer strides, that is surely on the given side.
    std::optional<Index> first_sure(Index start, Index direction, bool under) {
        for (Index index = start, stride = 1;; stride *= 2) {
            if (seems_under(index) == under && is_sure(index)) {
                return index;
            }
            if (index == (direction < 0 ? 0 : last_)) {
                return std::nullopt;
            }
            index = std::clamp<Index>(index + direction * stride, 0, last_);
        }
    }

    Outcome search() {
        const bool low_is_under = seems_under(0);
        const std::optional<Outcome> outcome =
            seems_under(last_) == low_is_under ? settle_range(low_is_under) : settle_crossing(low_is_under);
        // A guess was wrong, so none is taken on trust any more.
        is_careful_ = true;
        return outcome ? *outcome : search();
    }

    /// Both ends are on one side, so the one that is nearer the target decides. Nothing if it changes sides.
    std::optional<Outcome> settle_range(bool under) {
        rises_ = estimate_at(0) < estimate_at(last_);
        const Index nearer = rises_ == under ? last_ : 0;
        if (!is_sure(nearer) && refine(nearer)) {
            return std::nullopt;
        }
        if (!is_sure(nearer)) {
            is_careful_ = true;
            (under ? holds_ : fails_) =
                !look_at(nearer).estimate ? std::nullopt : first_sure(nearer, nearer == 0 ? 1 : -1, under);
            return Outcome::undecided;
        }
        (under ? holds_ : fails_) = nearer;
        return under ? Outcome::whole_range : Outcome::none;
    }

    /// Nothing if one of the two neighbours that bisection ends with changes sides.
    std::optional<Outcome> settle_crossing(bool rises) {
        rises_ = rises;
        Index under = rises ? 0 : last_;
        Index over = last_ - under;
        while (std::abs(over - under) > 1) {
            const Index middle = (under + over) / 2;
            (seems_under(middle) ? under : over) = middle;
        }
        if (refine(under) || (!is_sure(over) && refine(over))) {
            return std::nullopt;
        }
        is_careful_ = true;
        // Where even a full run has no hits, rarer values will have none.
        holds_ = !look_at(under).estimate ? std::nullopt : first_sure(under, under - over, true);
        fails_ = first_sure(over, over - under, false);
        return holds_ == under && fails_ == over ? Outcome::found : Outcome::undecided;
    }

    SizingResult concluded(Outcome outcome) {
        const auto value_of = [this](std::optional<Index> index) {
            return index ? std::optional{value_at(*index)} : std::nullopt;
        };
        sum_up_points(sizing_);
        sizing_.outcome = outcome;
        sizing_.converged = outcome == Outcome::found || outcome == Outcome::whole_range;
        sizing_.value = sizing_.converged ? value_of(holds_) : std::nullopt;
        sizing_.direction = rises_ ? SizingResult::Direction::greatest : SizingResult::Direction::least;
        sizing_.holds_at = value_of(holds_);
        sizing_.fails_at = value_of(fails_);
        sizing_.range = {span_.low, span_.high};
        sizing_.unit = span_.unit;
        return std::move(sizing_);
    }

    const Study& study_;
    SizingResult sizing_;
    Variation variation_;
    double target_;
    Span span_;
    Index last_ = 0;

    std::map<Index, Look> latest_;
    bool is_careful_ = false, rises_ = false;
    std::optional<Index> holds_, fails_;
};

} // namespace

SizingResult run_sizing(const Study& study, SizingResult sizing) {
    return Sizing{study, std::move(sizing)}.run();
}

} // namespace ramify::detail
