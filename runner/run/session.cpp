#include "runner/run/session.hpp"

#include "kernel/values/units.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/run/fingerprint.hpp"
#include "runner/run/result.hpp"
#include "runner/run/stages.hpp"
#include "runner/scenario/variation.hpp"
#include "splitting/paths/signal_stack.hpp"
#include "splitting/saving/fields.hpp"

#include <algorithm>
#include <cmath>
#include <future>
#include <thread>

namespace ramify::detail {
namespace {

constexpr std::chrono::milliseconds between_callbacks{20};

std::shared_ptr<Checkpoint> open_checkpoint(const std::string& path, const Value& identity, const Registry& registry) {
    if (path.empty()) {
        return std::make_shared<Checkpoint>();
    }
    if (is_stream(path)) {
        throw InputError{"a checkpoint needs a file that can be read again, not " + path};
    }
    require_writable(path);
    return std::make_shared<Checkpoint>(path, identity, registry);
}

} // namespace

/// One run. It has a thread of its own and owns all that it uses, so the call can end without it if its model is stuck.
struct Session::Job {
    Job(const Session& session, const Scenario& to_run, std::string key, WarmStart start, std::string label)
        : scenario(to_run), threads(session.options_.threads), machines(session.machines_),
          checkpoint(session.checkpoint_), step(std::move(key)), warm_start(std::move(start)),
          monitor(to_run.stop.seconds, std::move(label)) {}

    RunResult run() {
        const SignalStack signal_stack;
        const Value* const outcome = checkpoint->outcome_of(step);
        return outcome != nullptr ? recall(*outcome) : estimate();
    }

    RunResult recall(const Value& outcome) {
        warm_start = restored<WarmStart>(at(outcome, "precedent"));
        RunResult result = run_result_from(at(outcome, "result"));
        if (const Value& before = at(outcome, "fingerprint"); !is_null(before)) {
            const Fingerprint present = Fingerprint::of(scenario, restored<Estimation>(at(outcome, "run")), monitor);
            if (present.shows_other_model_than(restored<Fingerprint>(before))) {
                note_changed_model(result);
            }
        }
        return result;
    }

    RunResult estimate() {
        Stages stages{threads, monitor, {machines.shard, machines.cluster, *checkpoint, step}, warm_start};
        const Estimation estimation = stages.estimate(scenario);
        RunResult result = result_of(refined(scenario, estimation.refinement), estimation, stages.pool());
        if (machines.shard) {
            result.shard = shard_of(*machines.shard, scenario, estimation);
        }
        if (result.stopped_by != StopReason::interrupt && checkpoint->journal() != nullptr) {
            const Value run = FieldSaver{}("plan", estimation.plan)("importance", estimation.importance)(
                                  "refinement", estimation.refinement)
                                  .object;
            checkpoint->finish(step,
                               Value::object({{"result", document_of(result)},
                                              {"precedent", saved(warm_start)},
                                              {"run", run},
                                              {"fingerprint", saved(Fingerprint::of(scenario, estimation, monitor))}}));
        }
        return result;
    }

    Scenario scenario;
    int threads;
    Machines machines;
    std::shared_ptr<Checkpoint> checkpoint;
    std::string step;
    WarmStart warm_start;
    Monitor monitor;
};

Session::Session(RunOptions options, Machines machines, Value command, const Registry& registry)
    : options_(std::move(options)), machines_(std::move(machines)) {
    if (options_.threads < 0 || options_.threads > most_threads) {
        throw InputError{"threads must be from 1 to " + std::to_string(most_threads) +
                         ", or 0 for one for each core, not " + std::to_string(options_.threads)};
    }
    options_.threads = options_.threads != 0 ? options_.threads : usable_cores();
    command["shard"] = saved(machines_.shard);
    checkpoint_ = open_checkpoint(options_.checkpoint, command, registry);
}

void Session::call(const auto& callback, const auto&... arguments) {
    try {
        if (callback && !callback_error_) {
            callback(arguments...);
        }
    } catch (...) {
        callback_error_ = std::current_exception();
        interrupted_ = true;
    }
}

void Session::warn(const std::string& message) {
    call(options_.on_warning, message);
}

void Session::show_point(const StudyPoint& point) {
    call(options_.on_point, point);
}

bool Session::is_interrupted() {
    if (options_.should_stop && !interrupted_) {
        call(std::function<void()>{[this] { interrupted_ = options_.should_stop(); }});
    }
    return interrupted_;
}

void Session::pass_on_checkpoint_warning() {
    if (const std::optional<std::string> warning = checkpoint_->take_warning()) {
        warn(*warning);
    }
}

void Session::close() {
    checkpoint_->flush();
    pass_on_checkpoint_warning();
    if (callback_error_) {
        std::rethrow_exception(callback_error_);
    }
}

WarmStart Session::warm_start_for(const Value& values) const {
    const auto distance = [&](const std::pair<Value, WarmStart>& earlier) {
        double sum = 0;
        for (std::size_t index = 0; index < values.items().size(); ++index) {
            const Value& here = values.items()[index];
            const Value& there = item(earlier.first, index);
            const std::string unit = quantity_from(here.text()).value_or(Quantity{}).unit;
            const double own = number_in(here, unit).value_or(here.number());
            const double other = number_in(there, unit).value_or(there.number());
            const double size = std::abs(own) + std::abs(other);
            sum += here == there ? 0 : size > 0 ? std::abs(own - other) / size : 1;
        }
        return sum;
    };
    const auto nearest = std::ranges::min_element(warm_starts_.rbegin(), warm_starts_.rend(), {}, distance);
    return nearest != warm_starts_.rend() ? nearest->second : WarmStart{};
}

RunResult Session::run(const Scenario& scenario, const Value& values, std::string label) {
    const std::string step = std::to_string(steps_++);
    checkpoint_->require_same_files(scenario.file_digests);
    const auto job = std::make_shared<Job>(*this, scenario, step, warm_start_for(values), std::move(label));
    RunResult result = supervise(job);
    pass_on_checkpoint_warning();
    // As a resumed study would have it.
    warm_starts_.emplace_back(values, restored<WarmStart>(saved(job->warm_start)));
    return result;
}

RunResult Session::supervise(const std::shared_ptr<Job>& job) {
    const auto attend = [&] {
        pass_on_checkpoint_warning();
        call(options_.on_progress, job->monitor.progress());
        if (is_interrupted()) {
            job->monitor.interrupt();
        }
    };
    attend();
    std::packaged_task<RunResult()> task{[job] { return job->run(); }};
    std::future<RunResult> result = task.get_future();
    std::jthread thread{std::move(task)};
    while (result.wait_for(between_callbacks) != std::future_status::ready && !job->monitor.stuck()) {
        attend();
    }
    if (const std::optional<std::string> message = job->monitor.stuck()) {
        // If the event ever ends, the thread frees the job and touches nothing else.
        thread.detach();
        throw StuckError{*message};
    }
    return result.get();
}

void Session::require_runnable(const Scenario& scenario) const {
    if (machines_.shard && !scenario.stop.replications && !scenario.stop.events && !scenario.stop.seconds) {
        throw InputError{"a shard cannot know the precision of all the shards together; add --replications N, which "
                         "they divide, or --seconds S for each"};
    }
}

} // namespace ramify::detail
