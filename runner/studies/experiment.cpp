#include "kernel/values/text.hpp"
#include "runner/formats/migration.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/json.hpp"
#include "runner/studies/sizing.hpp"
#include "runner/studies/sweep.hpp"

#include <ramify/experiment.hpp>

#include <cmath>

namespace ramify {
namespace detail {
namespace {

/// What one call works on. A model that has no name takes the scenario's.
struct Call {
    Call(Registry offered, const Machines* given_machines, const Value& given)
        : registry(std::move(offered)), machines(given_machines != nullptr ? *given_machines : Machines{}),
          scenario(given.kind() == Value::Kind::text ? parse_as_typed(given.text()) : given) {
        if (registry.models.size() == 1 && registry.models.front().name.empty()) {
            if (scenario.kind() == Value::Kind::object && is_null(at(scenario, "model"))) {
                scenario["model"] = "model";
            }
            registry.models.front().name = at(scenario, "model").text();
        }
        scenario = migrated_scenario(std::move(scenario), registry);
    }

    /// Gives `work(session)`. The session is closed however that ends, and a callback's exception goes before any
    /// other.
    [[nodiscard]] auto in_session(const RunOptions& options, const Value& command, const auto& work) const {
        Session session{options, machines, command, registry};
        decltype(work(session)) result;
        try {
            result = work(session);
        } catch (...) {
            session.close();
            throw;
        }
        session.close();
        return result;
    }

    template <class Result>
    Result study(const RunOptions& options, Result asked, Result (*run)(const Study&, Result)) const {
        asked.scenario = scenario;
        return in_session(options, at(document_of(asked), "command"),
                          [&](Session& session) { return run({registry, session, scenario}, asked); });
    }

    Registry registry;
    Machines machines;
    Value scenario;
};

} // namespace
} // namespace detail

RunResult Experiment::run(const Value& scenario, const RunOptions& options) const {
    const detail::Call call{registry_, machines_, scenario};
    const detail::Scenario checked = detail::read_scenario(call.scenario, call.registry);
    const Value command = Value::object({{"name", "run"}, {"scenario", call.scenario}});
    return call.in_session(options, command, [&](detail::Session& session) {
        session.require_runnable(checked);
        return session.run(checked);
    });
}

SweepResult Experiment::sweep(const Value& scenario, const SweepSpec& spec, const RunOptions& options) const {
    if (spec.vary.empty()) {
        throw InputError{"a sweep needs something to vary, as in parameters.capacity=10:30"};
    }
    SweepResult asked;
    asked.vary = spec.vary;
    asked.together = spec.together;
    return detail::Call{registry_, machines_, scenario}.study(options, asked, detail::run_sweep);
}

SizingResult Experiment::size(const Value& scenario, const SizingSpec& spec, const RunOptions& options) const {
    if (!std::isfinite(spec.target) || spec.target <= 0) {
        throw InputError{"a sizing needs a target above 0, not " + detail::number_text(spec.target)};
    }
    SizingResult asked;
    asked.vary = {spec.vary};
    asked.target = spec.target;
    return detail::Call{registry_, machines_, scenario}.study(options, asked, detail::run_sizing);
}

} // namespace ramify
