#include "runner/session.hpp"

#include "runner/archive.hpp"
#include "runner/documents.hpp"
#include "runner/estimator.hpp"
#include "runner/merge.hpp"
#include "runner/result.hpp"

namespace ramify::detail {

Value Session::run(const Scenario& scenario, std::string label) {
    const std::size_t step = steps_++;
    if (const Value* const outcome = checkpoint_.outcome_of(step)) {
        restore(precedent_, at(*outcome, "precedent"));
        return at(*outcome, "result");
    }
    Monitor monitor{scenario.stop.seconds, venue_.quiet, std::move(label)};
    monitor.before_abort = [&](const std::string& message) {
        checkpoint_.flush();
        if (before_abort) {
            before_abort(message);
        }
    };
    Crew crew{scenario.problem, venue_.threads, monitor};
    const Estimation run =
        estimate(scenario, crew, monitor, {venue_.shard, venue_.cluster, checkpoint_, step}, precedent_);
    Value result = result_of(scenario, run, crew.first_worker().engine().catalog());
    if (venue_.shard) {
        result["shard"] = shard_value(*venue_.shard, scenario, run);
    }
    if (run.ended != Ended::interrupt) {
        checkpoint_.finish(step, Value::object({{"result", result}, {"precedent", saved(precedent_)}}));
    }
    return result;
}

void Session::require_runnable(const Scenario& scenario) const {
    if (venue_.shard && !scenario.stop.replications && !scenario.stop.events && !scenario.stop.seconds) {
        throw InputError{"a shard cannot know the precision of all the shards together; add --replications N, which "
                         "they divide, or --seconds S for each"};
    }
}

} // namespace ramify::detail
