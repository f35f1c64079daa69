#include "runner/studies/merge.hpp"

#include "runner/formats/migration.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/io/seal.hpp"
#include "runner/run/monitor.hpp"
#include "runner/run/result.hpp"
#include "runner/studies/sweep.hpp"
#include "splitting/saving/fields.hpp"

#include <algorithm>
#include <map>

namespace ramify::detail {
namespace {

/// One shard of a run, with the name of its file.
struct Part {
    std::string name;
    const RunResult* result;
    const results::Shard* shard;

    [[nodiscard]] const Value& sums() const { return at(shard->as_value, "run"); }
};

/// `result` is null for a file that holds a study.
Part part_of(const std::string& name, const RunResult* result) {
    if (result == nullptr || !result->shard) {
        throw InputError{name + " is not a shard; only the results of --shard can be merged"};
    }
    if (!is_intact(result->shard->as_value)) {
        throw InputError{name + " is damaged or was edited; run its shard again"};
    }
    return {name, result, &*result->shard};
}

void require_same(const std::string& first, const std::string& other, const std::string& difference,
                  const std::string& meaning) {
    if (!difference.empty()) {
        throw InputError{other + " " + meaning + " " + first + " (there): " + difference};
    }
}

void check_shard(const Part& first, const Part& part) {
    const auto compare = [&](const char* key, const char* meaning) {
        // Machines may keep the model's files in different folders. Their digests are compared.
        const auto of = [&](const Part& one) {
            const Value& value = at(one.shard->as_value, key);
            return value.kind() == Value::Kind::object ? without(value, "folder") : value;
        };
        require_same(first.name, part.name, first_difference(of(first), of(part), key), meaning);
    };
    compare("scenario", "is from another scenario than");
    compare("count", "is one of another number of shards than");
}

bool differ_in(const Part& first, const Part& part, const char* key) {
    return !first_difference(at(first.sums(), key), at(part.sums(), key), key).empty();
}

/// Shards calibrate alike unless the clock cuts one short, the model differs, or their machines round differently.
/// Any plan gives unbiased replications, so in the last case they can still be pooled.
void check_calibration(const Part& first, const Part& part) {
    const auto arithmetic = [](const Part& one) { return at(one.sums(), "arithmetic").text(); };
    const bool is_mixed =
        !arithmetic(first).empty() && !arithmetic(part).empty() && arithmetic(first) != arithmetic(part);
    const auto grid = [](const Part& one) {
        const Value& refinement = at(one.sums(), "refinement");
        return is_null(refinement) ? refinement : without(refinement, "precision");
    };
    const bool plans_differ =
        differ_in(first, part, "plan") || differ_in(first, part, "importance") || differ_in(first, part, "overhead");
    if (grid(first) != grid(part) || (plans_differ && !is_mixed)) {
        throw InputError{part.name + " was calibrated otherwise than " + first.name +
                         ": the programs differ, or the seconds ran out in calibration. Run the shards with one "
                         "program and more seconds, or give a result's plan as their method."};
    }
}

/// Shards whose pilots went apart have batches of other sizes, so some replications may have been run by two.
double share_run_twice(const std::vector<Estimation>& runs) {
    double twice = 0;
    double all = 1;
    double end = 0;
    for (const Estimation& run : runs) {
        const auto first = static_cast<double>(run.first_replication);
        const auto count = static_cast<double>(run.batch_sums.cost().replications);
        twice += first != 0 ? std::clamp(end - first, 0.0, count) : 0;
        all += count;
        end = first + count;
    }
    return twice / all;
}

/// Where the plans differ, only the estimates can show that the programs did too. Empty if all is well.
std::string disagreement(const std::vector<Estimation>& runs) {
    std::map<std::string, Scores> by_machine;
    for (const Estimation& run : runs) {
        by_machine[run.arithmetic] += run.batch_sums.total().scores;
    }
    const RatioStatistics first = by_machine.begin()->second.statistics();
    for (const auto& [machine, scores] : by_machine) {
        const RatioStatistics other = scores.statistics();
        if (std::min(first.nonzero, other.nonzero) >= 50 &&
            std::abs(first.ratio - other.ratio) > 5 * std::hypot(first.standard_error, other.standard_error)) {
            return "The shards of different kinds of machine disagree. Check that all ran the same program.";
        }
    }
    return share_run_twice(runs) > 0.02
               ? "Shards of different kinds of machine ran some of the same replications, so the "
                 "interval is too narrow. Give them stop.events in place of stop.replications."
               : "";
}

/// The run must answer to what the pilot of each shard found.
void take_in_other_pilot(Estimation& run, const Estimation& other) {
    for (const Way& way : other.found.ways) {
        if (std::ranges::find(run.found.ways, way.site, &Way::site) == run.found.ways.end()) {
            run.found.ways.push_back(way);
        }
    }
    run.found.slow_timer = run.found.slow_timer.empty() ? other.found.slow_timer : run.found.slow_timer;
    run.fell_short = run.fell_short || other.fell_short;
}

/// True if it stopped before it had done its part of what the scenario asks.
bool ended_early(const RunResult& shard, const StopRule& stop) {
    return shard.stopped_by == StopReason::interrupt ||
           (shard.stopped_by == StopReason::seconds && (stop.replications || stop.events));
}

std::map<std::uint64_t, Part> by_index(const std::vector<Part>& parts) {
    std::map<std::uint64_t, Part> shards;
    for (const Part& part : parts) {
        check_shard(parts.front(), part);
        const auto [place, is_new] = shards.emplace(part.shard->index, part);
        if (!is_new) {
            throw InputError{"shard " + std::to_string(place->first) + " is given twice, in " + place->second.name +
                             " and " + part.name + "; give each once"};
        }
    }
    // One that was interrupted before its first replication has nothing to add, and its calibration is unfinished.
    const auto is_empty = [](const auto& shard) {
        return shard.second.result->stopped_by == StopReason::interrupt && shard.second.result->replications == 0;
    };
    if (!std::ranges::all_of(shards, is_empty)) {
        std::erase_if(shards, is_empty);
    }
    return shards;
}

RunResult merge_results(const std::vector<Part>& parts, const Registry& registry) {
    const std::map<std::uint64_t, Part> shards = by_index(parts);
    const Part& first = shards.begin()->second;
    std::vector<Estimation> runs;
    std::map<std::string, const Part*> first_of_machine;
    bool has_one_course = true; // the pilots differed in rounding at most
    for (const auto& [index, part] : shards) {
        runs.push_back(restored<Estimation>(part.sums()));
        check_calibration(first, part);
        check_calibration(*first_of_machine.emplace(runs.back().arithmetic, &part).first->second, part);
        has_one_course = has_one_course && runs.back().overhead.events == runs.front().overhead.events;
    }
    Estimation run = runs.front();
    run.shards_disagree = first_of_machine.size() > 1 ? disagreement(runs) : "";
    for (const Estimation& other : std::span{runs}.subspan(1)) {
        take_in_other_pilot(run, other);
        run.batch_sums.append(other.batch_sums);
        run.ended = run.ended == StopReason::memory || other.ended == StopReason::memory
                        ? StopReason::memory
                        : std::max(run.ended, other.ended);
        run.model_changed = run.model_changed || other.model_changed;
        run.cpu_seconds += other.cpu_seconds;
        run.wall_seconds = std::max(run.wall_seconds, other.wall_seconds);
    }
    // This command is not the one that was interrupted.
    run.ended = run.ended == StopReason::interrupt ? StopReason::seconds : run.ended;
    run.summary = run.batch_sums.total();
    for (std::uint64_t index = 0; index < first.shard->count; ++index) {
        if (!shards.contains(index)) {
            run.missing_shards.push_back(index);
        }
    }
    const Scenario scenario = refined(read_scenario(at(first.shard->as_value, "scenario"), registry), run.refinement);
    for (const auto& [index, part] : shards) {
        if (ended_early(*part.result, scenario.stop)) {
            run.early_shards.push_back(index);
        }
    }
    if (!has_one_course) {
        run.summary.sample = {}; // its hits could not be replayed with one plan
    }
    Problem problem = scenario.problem;
    problem.importance = run.importance;
    if (!problem.model.bias.empty() && !is_null(run.plan)) {
        problem.model.bias_parameters = at(run.plan, "bias_parameters");
    }
    Monitor without_limit{std::nullopt, {}};
    WorkerPool pool{problem, 1, without_limit};
    return result_of(scenario, run, pool);
}

struct File : SavedResult {
    std::string name;
};

File read_result(const std::string& path, const Registry& registry) {
    Value document = read_document(path, registry);
    const std::string name = input_name(path);
    if (!is_result(document)) {
        throw InputError{name + " is not a result; give files that --json wrote"};
    }
    try {
        return {{result_from(document), std::move(document)}, name};
    } catch (const InputError& error) {
        throw InputError{name + ": " + error.what()};
    }
}

RunResult merge_runs(const std::vector<File>& files, const Registry& registry) {
    std::vector<Part> parts;
    parts.reserve(files.size());
    for (const File& file : files) {
        parts.push_back(part_of(file.name, std::get_if<RunResult>(&file.result)));
    }
    return merge_results(parts, registry);
}

/// Nothing if no sweep has a point of that number.
std::optional<StudyPoint> merge_point(const std::vector<File>& files, std::size_t index, const Registry& registry) {
    constexpr auto interrupt = StudyPoint::Failure::interrupt;
    std::vector<const File*> ran;
    std::optional<StudyPoint> failed;
    const auto point_in = [&](const File& file) -> const StudyPoint* {
        const auto* const sweep = std::get_if<SweepResult>(&file.result);
        return sweep != nullptr && index < sweep->points.size() ? &sweep->points[index] : nullptr;
    };
    for (const File& file : files) {
        const StudyPoint* const point = point_in(file);
        if (point != nullptr && point->result) {
            ran.push_back(&file);
        } else if (point != nullptr && (!failed || point->failure != interrupt)) {
            failed = *point;
        }
    }
    // A model that fails in some replications has no estimate from the others.
    if (ran.empty() || (failed && failed->failure != interrupt)) {
        return failed;
    }
    StudyPoint merged;
    std::vector<Part> parts;
    for (const File* file : ran) {
        const StudyPoint& point = *point_in(*file);
        merged.values = point.values;
        parts.push_back(part_of(file->name, point.result ? &*point.result : nullptr));
    }
    merged.result = merge_results(parts, registry);
    return merged;
}

SweepResult merge_sweeps(const std::vector<File>& files, const Registry& registry) {
    const File& first = files.front();
    for (const File& file : files) {
        require_same(first.name, file.name,
                     first_difference(at(first.document, "command"), at(file.document, "command")),
                     "is from another sweep than");
    }
    SweepResult sweep = std::get<SweepResult>(first.result);
    sweep.points.clear();
    while (std::optional<StudyPoint> point = merge_point(files, sweep.points.size(), registry)) {
        sweep.points.push_back(std::move(*point));
    }
    return concluded(std::move(sweep));
}

bool has_shard(const AnyResult& result) {
    if (const auto* const sweep = std::get_if<SweepResult>(&result)) {
        return std::ranges::any_of(sweep->points,
                                   [](const StudyPoint& point) { return point.result && point.result->shard; });
    }
    const auto* const run = std::get_if<RunResult>(&result);
    return run != nullptr && run->shard;
}

} // namespace

SavedResult merge_files(const std::vector<std::string>& paths, const Registry& registry) {
    std::vector<File> files;
    std::ranges::transform(paths, std::back_inserter(files),
                           [&](const std::string& path) { return read_result(path, registry); });
    File& first = files.front();
    if (files.size() == 1 && !has_shard(first.result)) {
        return {std::move(first.result), std::move(first.document)};
    }
    const AnyResult merged = std::holds_alternative<SweepResult>(first.result)
                                 ? AnyResult{merge_sweeps(files, registry)}
                                 : merge_runs(files, registry);
    return {merged, document_of(merged)};
}

} // namespace ramify::detail
