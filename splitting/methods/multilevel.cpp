// The method `multilevel`: splitting at widely spaced thresholds, into a whole or a random number of paths.

#include "splitting/methods/level_method.hpp"
#include "splitting/methods/make_method.hpp"

#include <numbers>

namespace ramify::detail {

class MultilevelMethod final : public SplitCountMethod {
public:
    using SplitCountMethod::SplitCountMethod;

    [[nodiscard]] std::unique_ptr<Method> clone() const override { return std::make_unique<MultilevelMethod>(*this); }

    void read_settings(ParameterNode& node) override {
        const Parameters from{node};
        read_thresholds(from);
        read_splits<double>(from, "splits");
        randomised_ = from.optional<bool>("randomised").value_or(false);
        if (randomised_ && !splits_.empty()) {
            from.reject("randomised", "calibrates the splits, so give only one of the two; splits may be fractional");
        }
    }

private:
    Candidate choose(Pilot& pilot, const WarmStart& warm_start) override {
        if (is_given()) {
            return with_given_rule(pilot, paths());
        }
        const Exploration exploration =
            explore_to_target(pilot, pilot_plan(), Exploration::Factors::by_tail, warm_start, findings_);
        return rated(pilot, exploration, placed(exploration.profile().by_tail()));
    }

    [[nodiscard]] Levels placed(const Levels& ideal) const {
        if (const std::optional<Levels> levels = completed(ideal, !randomised_)) {
            return *levels;
        }
        // The best split is e^2 in theory, and 7 is the nearest whole number.
        constexpr double e_squared = std::numbers::e * std::numbers::e;
        return randomised_ ? with_best_splits(in_steps_of(ideal, e_squared), ideal, false) : in_steps_of(ideal, 7);
    }

    void write_settings(Value& method) const override {
        LevelMethod::write_settings(method);
        method["splits"] = splits(false);
    }

    bool randomised_ = false;
};

template std::unique_ptr<Method> make_method<MultilevelMethod>(const CommonSettings&);

} // namespace ramify::detail
