#include "runner/session.hpp"

#include "runner/archive.hpp"
#include "runner/documents.hpp"
#include "runner/estimator.hpp"
#include "runner/merge.hpp"
#include "runner/result.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {

Precedent Session::precedent_for(const Value& values) const {
    const auto distance = [&](const std::pair<Value, Precedent>& earlier) {
        double sum = 0;
        for (std::size_t index = 0; index < values.items().size(); ++index) {
            const Value& here = values.items()[index];
            const Value& there = item(earlier.first, index);
            const double size = std::abs(here.number()) + std::abs(there.number());
            sum += here == there ? 0 : size > 0 ? std::abs(here.number() - there.number()) / size : 1;
        }
        return sum;
    };
    const auto nearest = std::ranges::min_element(precedents_.rbegin(), precedents_.rend(), {}, distance);
    return nearest != precedents_.rend() ? nearest->second : Precedent{};
}

Value Session::run(const Scenario& scenario, const Value& values, std::string label) {
    const std::size_t step = steps_++;
    if (const Value* const outcome = checkpoint_.outcome_of(step)) {
        precedents_.emplace_back(values, restored<Precedent>(at(*outcome, "precedent")));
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
    Precedent precedent = precedent_for(values);
    const Estimation run =
        estimate(scenario, crew, monitor, {venue_.shard, venue_.cluster, checkpoint_, step}, precedent);
    Value result = result_of(scenario, run, crew.first_worker().engine().catalog());
    if (venue_.shard) {
        result["shard"] = shard_value(*venue_.shard, scenario, run);
    }
    if (run.ended != Ended::interrupt) {
        checkpoint_.finish(step, Value::object({{"result", result}, {"precedent", saved(precedent)}}));
    }
    precedents_.emplace_back(values, std::move(precedent));
    return result;
}

void Session::require_runnable(const Scenario& scenario) const {
    if (venue_.shard && !scenario.stop.replications && !scenario.stop.events && !scenario.stop.seconds) {
        throw InputError{"a shard cannot know the precision of all the shards together; add --replications N, which "
                         "they divide, or --seconds S for each"};
    }
}

} // namespace ramify::detail
