#include "runner/studies/sizing.hpp"

#include "kernel/text.hpp"
#include "runner/io/documents.hpp"
#include "runner/report/wording.hpp"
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
    explicit Sizing(const Study& study)
        : study_(study), variation_(item(at(study.command, "vary"), 0).text()),
          target_(at(study.command, "target").number()) {
        const std::optional<Span> span = span_from(variation_.values);
        if (!span || span->low >= span->high) {
            throw InputError{"size needs --vary PATH=LOW:HIGH with LOW below HIGH, not " +
                             detail::in_quotes(variation_.values)};
        }
        span_ = *span;
        for (const double end : {span_.low, span_.high}) {
            try {
                confidence_ = study_.scenario_at(values_of(end)).stop.confidence;
            } catch (const InputError& error) {
                throw InputError{"at " + values_text(values_of(end)) + ": " + error.what()};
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

    Value run() {
        study_.session.before_abort = [this](const std::string& /*message*/) { study_.rescue(document("failed")); };
        try {
            return document(search());
        } catch (const Halt&) {
            return document(exit_status_of(points_.back()) == 130 ? "interrupted" : "failed");
        }
    }

private:
    using Index = std::int64_t;

    [[nodiscard]] Value values_of(double value) const { return Value::object({{variation_.path, value}}); }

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
                values["stop"]["confidence"] = std::max(quick_confidence, stop.confidence);
                values["stop"]["events"] = std::min(quick_events, stop.events.value_or(quick_events));
            }
            return study_.scenario_at(values);
        };
        const Value values = values_of(value_at(index));
        Value& point = points_.emplace_back(study_.run_point(values, scenario, values_text(values)));
        point["quick"] = quick;
        if (point.find("error") != nullptr || exit_status_of(point) == 130) {
            throw Halt{};
        }
        latest_[index] = points_.size() - 1;
    }

    const Value& point_at(Index index) {
        if (!latest_.contains(index)) {
            measure(index, true);
        }
        return points_[latest_[index]];
    }

    /// A guess where there is no estimate: without a steady state the model is overloaded, and no hits means rare.
    double estimate_at(Index index) {
        const Value& point = point_at(index);
        return at(point, "stopped_by") == "unsettled" ? HUGE_VAL : at(point, "estimate").number();
    }

    bool is_sure(Index index) {
        const Value& point = point_at(index);
        const Value& interval = at(point, "interval");
        return is_set(at(point, "trusted")) &&
               (item(interval, 0).number() > target_ || item(interval, 1).number() <= target_);
    }

    /// Runs the scenario's own stop rule, if that has not been done. True if it changes the side.
    bool refine(Index index) {
        const bool was_under = estimate_at(index) <= target_;
        if (is_set(at(point_at(index), "quick"))) {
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

    const char* search() {
        const bool low_is_under = seems_under(0);
        const char* const outcome =
            seems_under(last_) == low_is_under ? settle_range(low_is_under) : settle_crossing(low_is_under);
        // A guess was wrong, so none is taken on trust any more.
        is_careful_ = true;
        return outcome != nullptr ? outcome : search();
    }

    /// Both ends are on one side, so the one that is nearer the target decides. Null if it changes sides.
    const char* settle_range(bool under) {
        rises_ = estimate_at(0) < estimate_at(last_);
        const Index nearer = rises_ == under ? last_ : 0;
        if (!is_sure(nearer) && refine(nearer)) {
            return nullptr;
        }
        if (!is_sure(nearer)) {
            is_careful_ = true;
            (under ? holds_ : fails_) = is_null(at(point_at(nearer), "estimate"))
                                            ? std::nullopt
                                            : first_sure(nearer, nearer == 0 ? 1 : -1, under);
            return "undecided";
        }
        (under ? holds_ : fails_) = nearer;
        return under ? "whole_range" : "none";
    }

    /// Null if one of the two neighbours that bisection ends with changes sides.
    const char* settle_crossing(bool rises) {
        rises_ = rises;
        Index under = rises ? 0 : last_;
        Index over = last_ - under;
        while (std::abs(over - under) > 1) {
            const Index middle = (under + over) / 2;
            (seems_under(middle) ? under : over) = middle;
        }
        if (refine(under) || (!is_sure(over) && refine(over))) {
            return nullptr;
        }
        is_careful_ = true;
        // Where even a full run has no hits, rarer values will have none.
        holds_ = is_null(at(point_at(under), "estimate")) ? std::nullopt : first_sure(under, under - over, true);
        fails_ = first_sure(over, over - under, false);
        return holds_ == under && fails_ == over ? "found" : "undecided";
    }

    [[nodiscard]] Value document(std::string_view outcome) const {
        const auto value_of = [this](std::optional<Index> index) { return index ? Value{value_at(*index)} : Value{}; };
        const bool is_answered = outcome == "found" || outcome == "whole_range";
        Value sizing = study_document("size", study_.command, points_);
        sizing["outcome"] = outcome;
        sizing["converged"] = is_answered;
        sizing["value"] = is_answered ? value_of(holds_) : Value{};
        sizing["direction"] = rises_ ? "greatest" : "least";
        sizing["holds_at"] = value_of(holds_);
        sizing["fails_at"] = value_of(fails_);
        sizing["range"] = Value::list({span_.low, span_.high});
        sizing["target"] = target_;
        sizing["confidence"] = confidence_;
        sizing["points"] = points_;
        return sizing;
    }

    const Study& study_;
    Variation variation_;
    double target_, confidence_ = 0;
    Span span_;
    Index last_ = 0;

    std::vector<Value> points_;
    std::map<Index, std::size_t> latest_; // in `points_`
    bool is_careful_ = false, rises_ = false;
    std::optional<Index> holds_, fails_;
};

} // namespace

Value run_sizing(const Study& study) {
    return Sizing{study}.run();
}

} // namespace ramify::detail
