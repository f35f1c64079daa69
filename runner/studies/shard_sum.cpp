#include "runner/studies/shard_sum.hpp"

#include "runner/io/documents.hpp"
#include "runner/io/message.hpp"
#include "runner/io/seal.hpp"
#include "runner/run/monitor.hpp"
#include "runner/run/result.hpp"
#include "splitting/saving/fields.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// What a shard's pilot came to.
struct ShardCalibration {
    ShardCalibration(std::string file, const Estimation& run)
        : name(std::move(file)), arithmetic(run.arithmetic),
          grid(run.refinement ? without(saved(run.refinement), "precision") : Value{}),
          plan(Value::list({run.plan, run.importance, saved(run.overhead)})) {}

    /// Shards calibrate alike unless the clock cuts one short, the model differs, or their machines round differently.
    /// Any plan gives unbiased replications, so in the last case they can still be pooled.
    void require_like(const ShardCalibration& first) const {
        const bool is_mixed = !first.arithmetic.empty() && !arithmetic.empty() && first.arithmetic != arithmetic;
        if (first.grid != grid || (!first_difference(first.plan, plan).empty() && !is_mixed)) {
            throw InputError{name + " was calibrated otherwise than " + first.name +
                             ": the programs differ, or the seconds ran out in calibration. Run the shards with one "
                             "program and more seconds, or give a result's plan as their method."};
        }
    }

    std::string name, arithmetic;
    Value grid, plan;
};

/// Compares shards with one another, in the order of their indices.
class ShardAgreement {
public:
    void add(const std::string& name, const Estimation& run) {
        const ShardCalibration calibration{name, run};
        Machine& machine = machines_.try_emplace(run.arithmetic, Machine{calibration, {}}).first->second;
        first_ = first_ != nullptr ? first_ : &machine;
        calibration.require_like(first_->calibration);
        calibration.require_like(machine.calibration);
        machine.scores += run.batch_sums.total().scores;

        // Shards whose pilots went apart have batches of other sizes, so some replications may have been run by two.
        const auto first = static_cast<double>(run.first_replication);
        const auto count = static_cast<double>(run.batch_sums.cost().replications);
        run_twice_ += first != 0 ? std::clamp(end_ - first, 0.0, count) : 0;
        replications_ += count;
        end_ = first + count;
    }

    /// Where the plans differ, only the estimates can show that the programs did too. Empty if all is well.
    [[nodiscard]] std::string disagreement() const {
        if (machines_.size() == 1) {
            return {};
        }
        const RatioStatistics first = machines_.begin()->second.scores.statistics();
        for (const auto& [arithmetic, machine] : machines_) {
            const RatioStatistics other = machine.scores.statistics();
            if (std::min(first.nonzero, other.nonzero) >= 50 &&
                std::abs(first.ratio - other.ratio) > 5 * std::hypot(first.standard_error, other.standard_error)) {
                return "The shards of different kinds of machine disagree. Check that all ran the same program.";
            }
        }
        return run_twice_ > 0.02 * replications_
                   ? "Shards of different kinds of machine ran some of the same replications, so the "
                     "interval is too narrow. Give them stop.events in place of stop.replications."
                   : "";
    }

private:
    struct Machine {
        ShardCalibration calibration; // of its first shard
        Scores scores;
    };

    std::map<std::string, Machine> machines_;
    const Machine* first_ = nullptr;
    double run_twice_ = 0, replications_ = 0, end_ = 0;
};

void add_later_shard(Estimation& run, const Estimation& other) {
    // The run must answer to what the pilot of each shard found.
    for (const Way& way : other.found.ways) {
        if (std::ranges::find(run.found.ways, way.channel, &Way::channel) == run.found.ways.end()) {
            run.found.ways.push_back(way);
        }
    }
    run.found.slow_timer = run.found.slow_timer.empty() ? other.found.slow_timer : run.found.slow_timer;
    run.fell_short = run.fell_short || other.fell_short;

    run.batch_sums.append(other.batch_sums);
    run.ended = run.ended == StopReason::memory || other.ended == StopReason::memory ? StopReason::memory
                                                                                     : std::max(run.ended, other.ended);
    run.model_changed = run.model_changed || other.model_changed;
    run.cpu_seconds += other.cpu_seconds;
    run.wall_seconds = std::max(run.wall_seconds, other.wall_seconds);
}

} // namespace

void require_same(const std::string& first, const std::string& other, const std::string& difference,
                  const std::string& meaning) {
    if (!difference.empty()) {
        throw InputError{other + " " + meaning + " " + first + " (there): " + difference};
    }
}

void ShardSum::add(const std::string& name, const RunResult* result, Spool& spool) {
    if (result == nullptr || !result->shard) {
        throw InputError{name + " is not a shard; only the results of --shard can be merged"};
    }
    const Value& shard = result->shard->as_value;
    if (!is_intact(shard)) {
        throw InputError{name + " is damaged or was edited; run its shard again"};
    }
    if (shards_.empty()) {
        first_name_ = name;
        common_ = Value::object({{"scenario", at(shard, "scenario")}, {"count", at(shard, "count")}});
    }
    // Machines may keep the model's files in different folders. Their digests are compared.
    require_same(first_name_, name,
                 first_difference(without(at(common_, "scenario"), "folder"), without(at(shard, "scenario"), "folder"),
                                  "scenario"),
                 "is from another scenario than");
    require_same(first_name_, name, first_difference(at(common_, "count"), at(shard, "count"), "count"),
                 "is one of another number of shards than");
    const std::optional<Spool::Stretch> run = spool.append(packed(restored<Estimation>(at(shard, "run"))));
    if (!run) {
        throw std::runtime_error{"cannot keep the sums of " + name + " in a temporary file"};
    }
    const auto [place, is_new] =
        shards_.emplace(result->shard->index, Part{name, result->stopped_by, result->replications, *run});
    if (!is_new) {
        throw InputError{"shard " + std::to_string(place->first) + " is given twice, in " + place->second.name +
                         " and " + name + "; give each once"};
    }
}

RunResult ShardSum::result(const Spool& spool, const Registry& registry) const {
    // One that was interrupted before its first replication has nothing to add, and its calibration is unfinished.
    std::map<std::uint64_t, Part> shards = shards_;
    std::erase_if(shards, [](const auto& shard) {
        return shard.second.stopped_by == StopReason::interrupt && shard.second.replications == 0;
    });
    shards = shards.empty() ? shards_ : shards;

    Estimation run;
    ShardAgreement agreement;
    bool has_one_course = true; // the pilots differed in rounding at most
    for (const auto& [index, part] : shards) {
        auto next = unpacked<Estimation>(spool.text_at(part.run));
        agreement.add(part.name, next);
        if (index == shards.begin()->first) {
            run = std::move(next);
        } else {
            has_one_course = has_one_course && next.overhead.events == run.overhead.events;
            add_later_shard(run, next);
        }
    }
    run.shards_disagree = agreement.disagreement();
    // This command is not the one that was interrupted.
    run.ended = run.ended == StopReason::interrupt ? StopReason::seconds : run.ended;
    run.summary = run.batch_sums.total();
    if (!has_one_course) {
        run.summary.sample = {}; // its hits could not be replayed with one plan
    }

    const Scenario scenario = refined(read_scenario(at(common_, "scenario"), registry), run.refinement);
    const bool has_fixed_size = scenario.stop.replications || scenario.stop.events;
    for (std::uint64_t index = 0; index < restored<std::uint64_t>(at(common_, "count")); ++index) {
        if (const auto shard = shards.find(index); shard == shards.end()) {
            run.missing_shards.push_back(index);
        } else if (const StopReason reason = shard->second.stopped_by;
                   reason == StopReason::interrupt || (reason == StopReason::seconds && has_fixed_size)) {
            run.early_shards.push_back(index);
        }
    }
    Monitor without_limit{std::nullopt, {}};
    WorkerPool pool{calibrated_problem(scenario, run), 1, without_limit};
    if (!run.replay) {
        run.replay = check_replay(scenario, pool, run.overhead, run.cpu_seconds);
    }
    return result_of(scenario, run, pool);
}

} // namespace ramify::detail
