#include "runner/studies/merge.hpp"

#include "runner/io/archive.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/run/result.hpp"
#include "runner/studies/sweep.hpp"

#include <algorithm>
#include <map>

namespace ramify::detail {
namespace {

/// A result, or a sweep, with the name of its file.
struct Part {
    std::string name;
    const Value* document;

    [[nodiscard]] const Value& shard() const { return at(*document, "shard"); }
};

void require_same(const Part& first, const Part& other, const std::string& difference, const std::string& meaning) {
    if (!difference.empty()) {
        throw InputError{other.name + " " + meaning + " " + first.name + " (there): " + difference};
    }
}

void check_shard(const Part& first, const Part& part) {
    if (is_null(part.shard())) {
        throw InputError{part.name + " is not a shard; only the results of --shard can be merged"};
    }
    if (!is_intact(part.shard())) {
        throw InputError{part.name + " is damaged or was edited; run its shard again"};
    }
    const auto compare = [&](const Value& there, const Value& here, const char* key, const char* meaning) {
        require_same(first, part, first_difference(at(there, key), at(here, key), key), meaning);
    };
    compare(first.shard(), part.shard(), "scenario", "is from another scenario than");
    compare(first.shard(), part.shard(), "count", "is one of another number of shards than");
}

/// Shards calibrate alike unless the clock cuts one short, or the model differs.
void check_calibration(const Part& first, const Part& part) {
    for (const char* key : {"plan", "importance", "overhead"}) {
        if (!first_difference(at(at(first.shard(), "run"), key), at(at(part.shard(), "run"), key), key).empty()) {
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
        const auto [place, is_new] = shards.emplace(restored<Shard>(part.shard()).index, part);
        if (!is_new) {
            throw InputError{"shard " + std::to_string(place->first) + " is given twice, in " + place->second.name +
                             " and " + part.name + "; give each once"};
        }
    }
    // One that was interrupted before its first replication has nothing to add, and its calibration is unfinished.
    const auto is_empty = [](const auto& shard) {
        return at(*shard.second.document, "stopped_by") == "interrupt" &&
               at(*shard.second.document, "replications") == 0;
    };
    if (!std::ranges::all_of(shards, is_empty)) {
        std::erase_if(shards, is_empty);
    }
    return shards;
}

Value merge_results(const std::vector<Part>& parts, const Registry& registry) {
    const std::map<std::uint64_t, Part> shards = by_index(parts);
    const Part& first = shards.begin()->second;
    auto run = restored<Estimation>(at(first.shard(), "run"));
    for (auto next = std::next(shards.begin()); next != shards.end(); ++next) {
        check_calibration(first, next->second);
        const auto other = restored<Estimation>(at(next->second.shard(), "run"));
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
    for (std::uint64_t index = 0; index < restored<Shard>(first.shard()).count; ++index) {
        if (!shards.contains(index)) {
            run.missing_shards.push_back(index);
        }
    }
    const Scenario scenario = read_scenario(at(first.shard(), "scenario"), registry);
    return result_of(scenario, run, Engine{scenario.problem.model}.catalog());
}

Value merge_sweeps(const std::vector<Part>& parts, const Registry& registry) {
    const Value& first = *parts.front().document;
    for (const Part& part : parts) {
        require_same(parts.front(), part, first_difference(at(first, "command"), at(*part.document, "command")),
                     "is from another sweep than");
    }
    std::size_t count = 0;
    for (const Part& part : parts) {
        count = std::max(count, at(*part.document, "points").items().size());
    }
    std::vector<Value> points;
    for (std::size_t index = 0; index < count; ++index) {
        std::vector<Part> ran;
        Value failed;
        for (const Part& part : parts) {
            const Value& point = item(at(*part.document, "points"), index);
            if (point.find("error") != nullptr) {
                // A model that fails in some replications has no estimate from the others.
                failed = is_null(failed) || at(point, "exit_status") != 130 ? point : failed;
            } else if (!is_null(point)) {
                ran.push_back({part.name, &point});
            }
        }
        if (ran.empty() || (!is_null(failed) && at(failed, "exit_status") != 130)) {
            points.push_back(failed);
        } else {
            points.push_back(point_of(at(*ran.front().document, "values"), merge_results(ran, registry)));
        }
    }
    return sweep_document(at(first, "command"), points);
}

} // namespace

Value shard_value(Shard shard, const Scenario& scenario, const Estimation& run) {
    Value value = saved(shard);
    value["scenario"] = scenario.filled;
    value["run"] = saved(run);
    seal(value);
    return value;
}

Value merge_files(const std::vector<std::string>& paths, const Registry& registry) {
    std::vector<Value> documents;
    documents.reserve(paths.size());
    std::vector<Part> parts;
    for (const std::string& path : paths) {
        const Value& document = documents.emplace_back(read_document(path));
        if (document.find("replications") == nullptr && !is_study(document)) {
            throw InputError{input_name(path) + " is not a result; give files that --json wrote"};
        }
        parts.push_back({input_name(path), &document});
    }
    const auto is_shard = [](const Value& result) { return result.find("shard") != nullptr; };
    const Value& first = documents.front();
    if (documents.size() == 1 && !is_shard(first) && std::ranges::none_of(at(first, "points").items(), is_shard)) {
        return first;
    }
    return at(first, "kind") == "sweep" ? merge_sweeps(parts, registry) : merge_results(parts, registry);
}

} // namespace ramify::detail
