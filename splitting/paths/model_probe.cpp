#include "splitting/paths/model_probe.hpp"

#include "kernel/values/text.hpp"
#include "splitting/importance/expression.hpp"

#include <algorithm>
#include <cmath>

namespace ramify {
namespace detail {
namespace {

/// Overwrites in place, because expressions and rules point to the entries.
void refresh(std::vector<NamedReading>& kept, const std::vector<NamedReading>& declared) {
    if (kept.empty()) {
        kept = declared;
    } else if (names_of(kept) == names_of(declared)) {
        std::ranges::copy(declared, kept.begin());
    } else {
        throw ModelError{"the model's declarations depend on random draws; they may depend only on its parameters"};
    }
}

} // namespace

ModelProbe::ModelProbe(const Problem& problem, Engine& engine) : problem_(problem), engine_(engine) {
    bind();
    if (!problem.importance.empty() && !path_.importance_) {
        std::vector<const NamedReading*> variables;
        for (const auto* list : {&observables_, &importances_}) {
            for (const NamedReading& variable : *list) {
                variables.push_back(&variable);
            }
        }
        path_.importance_ = compile_expression(problem.importance, variables);
    }
}

void ModelProbe::bind() {
    const Catalog& catalog = engine_.catalog();
    aimed_ = &catalog.measures.at(problem_.measure);
    aims_at_gauge_ = aimed_->gauge != nullptr;
    score_slot_ = problem_.model.above ? aimed_->quantity->exceeding() : aimed_->numerator;
    constexpr Time endless = std::numeric_limits<Time>::max();
    horizon_ = std::min(problem_.finite_horizon.value_or(endless), aimed_->until.deadline.value_or(endless));

    std::vector<NamedReading> observables = catalog.observables;
    if (horizon_ != endless && find_named(observables, time_left_name) == nullptr) {
        observables.push_back({std::string{time_left_name}, {}});
        const Engine::Enter inside{engine_};
        observables.back().read = [this] { return horizon_ - engine_.core().state.now; };
    }
    refresh(observables_, observables);
    // Where items leave in order, the next to be observed is nearly as old as the last would be by now. That shows how
    // far a long delay has got, which a queue's length does not.
    if (aimed_->kind == MeasureKind::tally && problem_.model.above && !problem_.importance.empty() &&
        find_named(observables, observed_age_name) == nullptr) {
        observables.push_back({std::string{observed_age_name}, {}});
        const Engine::Enter inside{engine_};
        observables.back().read = [this] { return kernel().state.now - kernel().state.observed_start; };
    }
    refresh(features_, observables);
    refresh(importances_, catalog.importances);
    for (const auto* list : {&observables_, &importances_}) {
        if (const NamedReading* named = find_named(*list, problem_.importance)) {
            path_.importance_ = named->read;
        }
    }

    time_shares_.clear();
    for (const MeasureEntry& measure : catalog.measures) {
        if (measure.kind == MeasureKind::time_share) {
            time_shares_.push_back({measure.condition, measure.numerator});
        }
    }
}

double ModelProbe::observe(std::size_t feature) const {
    const double value = features_[feature].read();
    if (!std::isfinite(value)) {
        fail("the observable " + in_quotes(features_[feature].name) + " must be finite", value);
    }
    return value;
}

bool ModelProbe::time_scores() const {
    return aims_at_gauge_ ? aimed_->gauge->value() > problem_.model.above.value_or(0)
                          : aimed_->kind == MeasureKind::time_share && aimed_->condition() != 0;
}

void ModelProbe::fail_out_of_events() const {
    fail("the model ran out of events: every process has ended or waits for something that cannot come." +
         describe_waits(core()) + " " +
         (problem_.mean_time ? "The event then never comes, so the mean time to it is infinite."
          : problem_.hit     ? "If a trial may end like this, say so in the measure's stop condition."
                             : "A long-run measure needs a model that runs for ever; --trace shows how it got here."));
}

} // namespace detail

double Path::observable(std::string_view name) const {
    const detail::NamedReading* const found = detail::find_named(probe_->observables(), name);
    if (found == nullptr) {
        throw ModelError{"the rule reads the unknown observable " + detail::in_quotes(name) + ". " +
                         detail::suggestion(name, detail::names_of(probe_->observables()), "observables")};
    }
    return found->read();
}

} // namespace ramify
