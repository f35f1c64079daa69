// The method `multilevel`: splitting at widely spaced thresholds, into a whole or a random number of paths.

#include "splitting/methods/level_method.hpp"
#include "splitting/methods/make_method.hpp"

#include <numbers>

namespace ramify::detail {

class MultilevelMethod final : public SplitCountMethod {
public:
    using SplitCountMethod::SplitCountMethod;

    void read_settings(ParameterNode& node) override {
        const Parameters from{node};
        read_thresholds(from);
        read_splits<double>(from, "splits");
        randomised_ = from.optional<bool>("randomised").value_or(false);
        if (randomised_ && !splits_.empty()) {
            from.reject("randomised", "calibrates the splits, so give only one of the two; splits may be fractional");
        }
    }

    void write_settings(const Plan& plan, Value& method) const override {
        LevelMethod::write_settings(plan, method);
        method["splits"] = splits(plan, false);
    }

    void choose(Calibrator& calibrator) const override {
        if (is_given()) {
            return calibrator.take_given_rule(given_.paths);
        }
        take_placed(calibrator, placed(calibrator.explore(Exploration::Factors::by_tail).profile().by_tail()));
    }

private:
    [[nodiscard]] Levels placed(const Levels& ideal) const {
        if (const std::optional<Levels> levels = completed(ideal, !randomised_)) {
            return *levels;
        }
        // The best split is e^2 in theory, and 7 is the nearest whole number.
        constexpr double e_squared = std::numbers::e * std::numbers::e;
        return randomised_ ? with_best_splits(in_steps_of(ideal, e_squared), ideal, false) : in_steps_of(ideal, 7);
    }

    bool randomised_ = false;
};

template std::unique_ptr<Method> make_method<MultilevelMethod>(const CommonSettings&);

} // namespace ramify::detail
