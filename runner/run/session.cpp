#include "runner/run/session.hpp"

#include "runner/io/archive.hpp"
#include "runner/io/documents.hpp"
#include "runner/run/estimator.hpp"
#include "runner/run/result.hpp"
#include "runner/studies/merge.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {

WarmStart Session::warm_start_for(const Value& values) const {
    const auto distance = [&](const std::pair<Value, WarmStart>& earlier) {
        double sum = 0;
        for (std::size_t index = 0; index < values.items().size(); ++index) {
            const Value& here = values.items()[index];
            const Value& there = item(earlier.first, index);
            const double size = std::abs(here.number()) + std::abs(there.number());
            sum += here == there ? 0 : size > 0 ? std::abs(here.number() - there.number()) / size : 1;
        }
        return sum;
    };
    const auto nearest = std::ranges::min_element(warm_starts_.rbegin(), warm_starts_.rend(), {}, distance);
    return nearest != warm_starts_.rend() ? nearest->second : WarmStart{};
}

Value Session::run(const Scenario& scenario, const Value& values, std::string label) {
    const std::size_t step = steps_++;
    if (const Value* const outcome = checkpoint_.outcome_of(step)) {
        warm_starts_.emplace_back(values, restored<WarmStart>(at(*outcome, "precedent")));
        return at(*outcome, "result");
    }
    Monitor monitor{scenario.stop.seconds, venue_.quiet, std::move(label)};
    monitor.before_abort = [&](const std::string& message) {
        checkpoint_.flush();
        if (before_abort) {
            before_abort(message);
        }
    };
    WorkerPool pool{scenario.problem, venue_.threads, monitor};
    WarmStart warm_start = warm_start_for(values);
    const Estimation run =
        estimate(scenario, pool, monitor, {venue_.shard, venue_.cluster, checkpoint_, step}, warm_start);
    Value result = result_of(scenario, run, pool.first_worker().engine().catalog());
    if (venue_.shard) {
        result["shard"] = shard_value(*venue_.shard, scenario, run);
    }
    if (run.ended != StopReason::interrupt) {
        checkpoint_.finish(step, Value::object({{"result", result}, {"precedent", saved(warm_start)}}));
    }
    warm_starts_.emplace_back(values, std::move(warm_start));
    return result;
}

void Session::require_runnable(const Scenario& scenario) const {
    if (venue_.shard && !scenario.stop.replications && !scenario.stop.events && !scenario.stop.seconds) {
        throw InputError{"a shard cannot know the precision of all the shards together; add --replications N, which "
                         "they divide, or --seconds S for each"};
    }
}

} // namespace ramify::detail
