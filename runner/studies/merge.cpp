#include "runner/studies/merge.hpp"

#include "runner/io/archive.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/run/monitor.hpp"
#include "runner/run/result.hpp"
#include "runner/studies/sweep.hpp"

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

/// Shards calibrate alike unless the clock cuts one short, or the model differs.
void check_calibration(const Part& first, const Part& part) {
    for (const char* key : {"plan", "importance", "overhead", "refinement"}) {
        if (!first_difference(at(first.sums(), key), at(part.sums(), key), key).empty()) {
            throw InputError{part.name + " was calibrated otherwise than " + first.name +
                             ": the programs differ, or the seconds ran out in calibration. Run the shards with one "
                             "program and more seconds, or give a result's plan as their method."};
        }
    }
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
    auto run = restored<Estimation>(first.sums());
    for (auto next = std::next(shards.begin()); next != shards.end(); ++next) {
        check_calibration(first, next->second);
        const auto other = restored<Estimation>(next->second.sums());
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

File read_result(const std::string& path) {
    Value document = read_document(path);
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
    std::ranges::transform(paths, std::back_inserter(files), read_result);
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
