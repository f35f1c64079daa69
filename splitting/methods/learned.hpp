#pragma once

// The method `learned`: a factor that the pilot fits to the importance and the observables, with forcing
// where that is needed. `auto` builds on it.

#include "splitting/methods/method.hpp"
#include "splitting/pilot/adaptation.hpp"

#include <optional>

namespace ramify::detail {

class LearnedMethod : public Method {
public:
    explicit LearnedMethod(const CommonSettings& settings) : Method(settings) { chosen_.plan.rule = ByLearnedFactor{}; }

    [[nodiscard]] std::unique_ptr<Method> clone() const override { return std::make_unique<LearnedMethod>(*this); }
    void read_settings(ParameterNode& node) override;
    [[nodiscard]] bool is_tied_to_importance() const override { return is_given_; }
    void check(const Problem& problem, const Catalog& catalog) const override;

    [[nodiscard]] bool should_revise(const Pilot& pilot, const Summary& run) const override;
    [[nodiscard]] std::unique_ptr<const Method> plan() const override;
    [[nodiscard]] WarmStart warm_start() const override;
    [[nodiscard]] std::string advice(const Problem& problem, const Scores& scores, bool fell_short) const override;

    [[nodiscard]] Value saved_state() const override;
    void restore_state(Pilot& pilot, const Value& record) override;

protected:
    Candidate choose(Pilot& pilot, const WarmStart& warm_start) override;
    Candidate choose_again(Pilot& pilot, const Summary& run) override;
    void write_settings(Value& method) const override;

    /// Proposes an importance function if there is none, and there are observables to make one from.
    void ensure_importance(Pilot& pilot) const;

    [[nodiscard]] bool may_force() const override { return given_forcing_.value_or(!is_given()); }

    [[nodiscard]] AdaptationOptions adaptation_options(const Pilot& pilot, const WarmStart& warm_start) const;

    /// Runs the pilot from the `plain` round on, and keeps what it found.
    Adaptation adapt(Pilot& pilot, AdaptationOptions options, const Round& plain);

    /// The learned factor, with the best rating that there is for it.
    static Candidate learned_by(const Adaptation& adaptation);

    /// The chosen paths as a plan of the method `name`.
    [[nodiscard]] std::unique_ptr<const Method> plan_of(std::string_view name) const;

private:
    [[nodiscard]] bool is_given() const { return is_given_; }

    bool is_given_ = false;
    std::optional<double> given_ceiling_, given_slack_, given_half_life_;
    std::optional<bool> given_forcing_;
    std::optional<Learner> learner_; // where learning ended
    bool was_poor_ = true;           // the function that it began with
};

} // namespace ramify::detail
