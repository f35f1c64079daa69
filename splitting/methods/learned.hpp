#pragma once

// The method `learned`: a factor that the pilot fits to the importance and the observables. `auto` builds on it.

#include "splitting/methods/method.hpp"
#include "splitting/pilot/learning.hpp"

#include <optional>

namespace ramify::detail {

class LearnedMethod : public Method {
public:
    explicit LearnedMethod(const CommonSettings& settings) : Method(settings) { chosen_.plan.rule = ByLearnedFactor{}; }

    [[nodiscard]] std::unique_ptr<Method> clone() const override { return std::make_unique<LearnedMethod>(*this); }
    void read_settings(ParameterNode& node) override;
    void check(const Problem& problem, const Catalog& catalog) const override;

    [[nodiscard]] bool should_revise(const Pilot& pilot, const Summary& run) const override;
    [[nodiscard]] std::unique_ptr<const Method> plan() const override;
    [[nodiscard]] WarmStart warm_start() const override;
    [[nodiscard]] std::string advice(const Problem& problem, const Scores& scores, bool fell_short) const override;
    [[nodiscard]] Traits traits() const override { return {.follows_side_routes = true}; }

    [[nodiscard]] Value saved_state() const override;
    void restore_state(Pilot& pilot, const Value& record) override;

protected:
    Candidate choose(Pilot& pilot, const WarmStart& warm_start) override;
    Candidate choose_again(Pilot& pilot, const Summary& run) override;
    void write_settings(Value& method) const override;

    /// Proposes an importance function if there is none. False if there are no observables to make one from.
    bool ensure_importance(Pilot& pilot) const;

    /// Learns from the `plain` round on. It starts from factors for the declared function, which it puts in `declared`.
    Candidate learn(Pilot& pilot, const WarmStart& warm_start, const Round& plain, Levels& declared);

    /// These need `learn` to have been called.
    Learning& learning();
    [[nodiscard]] bool started_nearly_right() const;

    /// The chosen paths as a plan of the method `name`.
    [[nodiscard]] std::unique_ptr<const Method> plan_of(std::string_view name) const;

    bool inherited_ = false; // learning went on from the warm start, not from the declared function

private:
    [[nodiscard]] bool is_given() const { return !paths().learned().factor.branches.empty(); }

    std::optional<double> given_slack_;
    std::optional<Learning> learning_;
};

} // namespace ramify::detail
