#include "runner/formats/migration.hpp"

#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"
#include "runner/formats/each_part.hpp"
#include "runner/formats/missing_products.hpp"
#include "runner/formats/rising_observables.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/io/json.hpp"
#include "runner/io/seal.hpp"
#include "runner/scenario/assignment.hpp"

#include <ramify/errors.hpp>

#include <array>
#include <vector>

namespace ramify::detail {
namespace {

constexpr std::size_t most_document_mib = 1024;

/// Format 1 has a number for the method, and gives every plan the keys of all methods.
void migrate_plan(Value& plan) {
    struct Kept {
        std::string method;
        std::vector<std::string_view> keys;
    };
    const std::array<Kept, 10> by_number{{{"auto", {}},
                                          {"mc", {"cycles"}},
                                          {"restart", {"levels"}},
                                          {"multilevel", {"levels"}},
                                          {"dpr", {"levels"}},
                                          {"learned", {"learned", "slack", "half_life"}},
                                          {"fixed-effort", {"levels", "particles"}},
                                          {"ams", {"particles"}},
                                          {"importance-sampling", {"cycles", "bias", "bias_parameters", "shares"}},
                                          {at(plan, "own_name").text(), {"own_settings"}}}};
    Kept kept = by_number.at(static_cast<std::size_t>(at(plan, "method").number()));
    kept.keys.insert(kept.keys.end(), {"window", "rest_factor", "forcing"});
    Value today = Value::object({{"method", kept.method}});
    for (const std::string_view key : kept.keys) {
        today[key] = at(plan, key);
    }
    plan = std::move(today);
}

/// The earlier form has the ways along one observable in a list of their own. Only thresholds neglect those.
void migrate_side_routes(Value& findings, const Value& plan) {
    const std::string& method = at(plan, "method").text();
    if (method != "restart" && method != "multilevel" && method != "dpr") {
        return;
    }
    for (const Value routes = at(findings, "side_routes"); const Value& route : routes.items()) {
        findings["ways"].push_back(
            Value::object({{"site", "the rise of one observable"},
                           {"estimate", at(route, "estimate")},
                           {"samples_each", Value::object({{"exposure", at(route, "declared_hits")}})}}));
    }
}

/// Format 1 has a key for each sum of products, wherever scores are kept.
void turn_sums_into_rows(Value& part) {
    if (part.find("xxxx") == nullptr) {
        for (std::size_t index = 0; index < part.items().size(); ++index) {
            turn_sums_into_rows(part.at(index));
        }
        return;
    }
    Value row = Value::list();
    for (const char* const key : {"x", "xx", "xy", "xxx", "xxy", "xyy", "xxxx", "xxxy", "xxyy", "xyyy", "nonzero"}) {
        row.push_back(is_null(at(part, key)) ? 0 : at(part, key));
    }
    part = std::move(row);
}

/// The parts of one checkpoint or shard.
struct FromFormat1 {
    RisingObservables rising;

    void migrate_learner(Value& learner) const {
        Value fit =
            Value::object({{"full", item(at(learner, "routes"), 0)}, {"log_ceiling", at(learner, "log_ceiling")}});
        each_part(learner, "guard", [&](const Value& guard) { fit["guard"] = guard; });
        learner["fit"] = std::move(fit);
        rising.drop_from_learner(learner);
    }

    void migrate_run(Value& run, Value* calibration) const {
        each_part(run, "plan", migrate_plan);
        each_part(run, "ledger", turn_sums_into_rows);
        migrate_side_routes(run, Value{at(run, "plan")});
        each_part(run, "ledger.blocks.*.summary.scores", estimate_missing_products);
        each_part(run, "ledger.blocks.*.summary.measures.*", estimate_missing_products);
        rising.drop_from_run(run, calibration);
    }

    void migrate_state(Value& state) const {
        if (is_null(at(state, "fingerprint"))) {
            state["fingerprint"] = Value::object({{"revision", 1}});
        }
        Value calibration = at(state, "calibration");
        turn_sums_into_rows(calibration);
        migrate_run(state["run"], &calibration);
        migrate_side_routes(calibration, at(at(state, "run"), "plan"));
        each_part(calibration, "learning.learner", [&](Value& learner) { migrate_learner(learner); });
        state["calibration"] = std::move(calibration);
    }
};

/// In format 2, the draws of a network's parts stand on other lines. Outside the papers' models, the parts may also
/// behave otherwise.
void mark_corrected_parts(Value& state, const Value& scenario, const Registry& registry) {
    const bool is_of_paper = at(scenario, "model") == "voice" || at(scenario, "model") == "virtual-connection";
    if (!is_of_paper || !is_null(at(at(at(state, "run"), "plan"), "forcing"))) {
        const std::unique_ptr<const Engine> model = model_of(scenario, registry);
        state["parts_were_corrected"] = model && !model->catalog().flows.empty();
    }
}

void migrate_shards(Value& result, const Registry& registry) {
    for (const char* const path : {"shard", "points.*.shard"}) {
        each_part(result, path, [&](Value& shard) {
            if (is_intact(shard)) {
                const FromFormat1 steps{{shard, at(shard, "scenario"), registry}};
                steps.migrate_run(shard["run"], nullptr);
                steps.rising.rename_in(shard);
                seal(shard);
            }
        });
    }
}

void migrate_checkpoint(Value& checkpoint, const Registry& registry) {
    const FromFormat1 steps{{checkpoint, at(at(checkpoint, "identity"), "scenario"), registry}};
    each_part(checkpoint, "under_way.*", [&](Value& state) {
        steps.migrate_state(state);
        mark_corrected_parts(state, at(at(checkpoint, "identity"), "scenario"), registry);
    });
    each_part(checkpoint, "finished.*.precedent", turn_sums_into_rows);
    each_part(checkpoint, "finished.*.precedent.learner", [&](Value& learner) { steps.migrate_learner(learner); });
    each_part(checkpoint, "finished.*.result", [&](Value& result) { migrate_shards(result, registry); });
    // A finished result is a record, and keeps its names.
    for (const char* const path : {"identity", "under_way", "finished.*.precedent"}) {
        each_part(checkpoint, path, [&](Value& part) { steps.rising.rename_in(part); });
    }
    checkpoint["format"] = document_format;
    seal(checkpoint);
}

} // namespace

Value read_document(const std::string& path, const Registry& registry) {
    try {
        Value document = parse_json(read_file(path, most_document_mib), SIZE_MAX);
        const Value format = at(document, "format");
        if (format.kind() != Value::Kind::number) {
            throw InputError{"is not a file that Ramify saved"};
        }
        if (format.number() > document_format) {
            throw InputError{"has format " + value_text(format) + ", which needs a later version of Ramify"};
        }
        if (format == 1 && at(document, "kind") != "checkpoint") {
            migrate_shards(document, registry);
        } else if (format == 1 && is_intact(document)) {
            migrate_checkpoint(document, registry);
        }
        return document;
    } catch (const InputError& error) {
        throw InputError{input_name(path) + ": " + error.what()};
    }
}

Value migrated_scenario(Value scenario, const Registry& registry) {
    RisingObservables{scenario, scenario, registry}.rename_in(scenario);
    return scenario;
}

} // namespace ramify::detail
