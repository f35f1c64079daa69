#pragma once

// A method of estimation, as a scenario asks for it.

#include "kernel/values/parameter_node.hpp"
#include "splitting/plans/plan.hpp"

#include <memory>
#include <optional>
#include <string>

namespace ramify::detail {

class Calibrator;

/// The keys of a scenario's `method` that every method has.
struct CommonSettings {
    std::string name;
    std::optional<Time> warm_up, window, finite_horizon, delay;
    std::optional<double> rest_factor;
};

/// What the settings of a method mean for the steps that all methods share.
struct Traits {
    bool is_tied_to_importance = false; // they hold values of the importance, which mean nothing for another function
    bool may_force = false;             // so `choose` audits the ways to the event itself
    bool may_regenerate = false;        // it can measure over a model's cycles, which need no warm-up
};

/// The settings of one way to estimate a measure, and how it chooses what they leave open. Once a scenario has been
/// read, it does not change.
class Method {
public:
    explicit Method(CommonSettings settings) : settings_(std::move(settings)), given_{settings_.name} {}
    Method(const Method&) = delete;
    Method& operator=(const Method&) = delete;
    virtual ~Method() = default;

    [[nodiscard]] const CommonSettings& settings() const { return settings_; }
    [[nodiscard]] const Traits& traits() const { return traits_; }

    /// As much of a plan as the settings give. It can be run.
    [[nodiscard]] const Plan& given() const { return given_; }

    /// Reads the keys that are not among the common settings. Throws InputError.
    virtual void read_settings(ParameterNode& /*node*/) {}

    /// Adds those keys, as they state a plan of this method.
    virtual void write_settings(const Plan& /*plan*/, Value& /*method*/) const {}

    /// True if it changed how the model is constructed. It is then called again with the new catalog.
    virtual bool adapt_model(ModelSetup& /*model*/, const Catalog& /*catalog*/) { return false; }

    /// Refuses a problem that the method cannot solve with its settings.
    virtual void check(const Problem& /*problem*/, const Catalog& /*catalog*/) const {}

    /// Completes the calibrator's plan, apart from the window. The warm-up is known by then.
    virtual void choose(Calibrator& calibrator) const = 0;

    /// True if a run that still fails the checks should give way to a revised plan.
    [[nodiscard]] virtual bool should_revise(const Calibrator& /*calibrator*/, const Summary& /*run*/) const {
        return false;
    }
    virtual void revise(Calibrator& /*calibrator*/, const Summary& /*run*/) const {}

    /// What to try after a run of this method has failed the checks.
    [[nodiscard]] virtual std::string advice(const Problem& problem, const Scores& scores, bool fell_short) const;

protected:
    void require_importance(const Problem& problem, const Catalog& catalog) const;

    /// The part of `advice` that asks for another importance function, in a way that the problem's user can give one.
    static std::string better_importance(const Problem& problem, bool fell_short);

    CommonSettings settings_;
    Traits traits_;
    Plan given_;
};

/// Makes a method with its default settings. See make_method.hpp.
template <class Type>
std::unique_ptr<Method> make_method(const CommonSettings& settings);

} // namespace ramify::detail
