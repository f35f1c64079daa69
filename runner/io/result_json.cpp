// Each type has one `fields` function, which lists its keys in the order in which they are saved. Saving and
// restoring both go through that list, so a new member takes one line.

#include "runner/io/result_json.hpp"

#include "runner/io/documents.hpp"
#include "runner/io/json.hpp"
#include "splitting/saving/fields.hpp"

namespace ramify::detail {

// It is inline so that the serialiser finds these functions through their first arguments.
inline namespace result_keys {
// NOLINTBEGIN(misc-use-internal-linkage): that search passes over static functions

Value spellings(Form /*form*/, StopReason /*any*/) {
    return Value::list(
        {"precision", "replications", "events", "seconds", "memory", "interrupt", "drift", "heavy_tail", "unsettled"});
}

Value spellings(Form /*form*/, results::Measure::Kind /*any*/) {
    return Value::list({"time_share", "rate", "ratio", "tally", "gauge", "hit_probability", "mean_time"});
}

Value spellings(Form /*form*/, StudyPoint::Failure /*any*/) {
    return Value::list({0, 1, 2, 130});
}

Value spellings(Form /*form*/, SizingResult::Outcome /*any*/) {
    return Value::list({"found", "whole_range", "none", "undecided", "failed", "interrupted"});
}

Value spellings(Form /*form*/, SizingResult::Direction /*any*/) {
    return Value::list({"least", "greatest"});
}

auto items_of(Form /*form*/, results::Interval& interval) {
    return std::tie(interval.low, interval.high);
}

void header_fields(auto& io, std::string& version, const char* kind) {
    io.constant("format", document_format);
    io("version", version);
    io.constant("kind", kind);
}

void estimate_fields(auto& io, results::Estimate& entry) {
    io("estimate", entry.estimate);
    io("interval", entry.interval);
    io("relative_half_width", entry.relative_half_width);
}

void fields(auto& io, results::TailPoint& point) {
    io("above", point.above);
    estimate_fields(io, point);
    io("trusted", point.trusted);
    io("gain", point.gain);
}

void fields(auto& io, results::Percentile& percentile) {
    io("tail_probability", percentile.tail_probability);
    estimate_fields(io, percentile);
    io("trusted", percentile.trusted);
}

void fields(auto& io, results::Measure& measure) {
    io("kind", measure.kind);
    io.if_any("unit", measure.unit);
    if (io.marks("estimate", measure.is_measured)) {
        estimate_fields(io, measure);
        io("trusted", measure.trusted);
    }
    if (io.marks("tail", measure.has_tail)) {
        io("trusted_up_to", measure.trusted_up_to);
        io("tail", measure.tail);
        io.if_any("percentiles", measure.percentiles);
    }
}

void fields(auto& io, results::Checks& checks) {
    io("hits", checks.hits);
    io("effective_sample_size", checks.effective_sample_size);
    io("variance_of_variance", checks.variance_of_variance);
    io("tail_index", checks.tail_index);
}

void fields(auto& io, results::Gain& gain) {
    io("value", gain.value);
    io("how", gain.how);
}

void fields(auto& io, results::Level& level) {
    io.if_any("threshold", level.threshold);
    io("factor", level.factor);
    io("visits", level.visits);
    io("share_of_work", level.share_of_work);
}

void fields(auto& io, results::PilotRound& round) {
    io("phase", round.phase);
    io("events", round.events);
    io("hits", round.hits);
    io("decision", round.decision);
}

void fields(auto& io, results::InterimEstimate& interim) {
    io("replications", interim.replications);
    io("estimate", interim.estimate);
    io("interval", interim.interval);
}

void fields(auto& io, results::Log& log) {
    io("columns", log.columns);
    io("written", log.written);
    io("rows", log.rows);
}

void fields(auto& io, results::Sign& sign) {
    io("observable", sign.observable);
    io("value", sign.value);
    io("usual", sign.usual);
    io("is_peak", sign.is_peak);
}

void fields(auto& io, results::Way& way) {
    io("share", way.share);
    io("interval", way.interval);
    io("signs", way.signs);
}

void fields(auto& io, results::Spread& spread) {
    io("low", spread.low);
    io("median", spread.median);
    io("high", spread.high);
}

void fields(auto& io, results::Band& band) {
    io("observable", band.observable);
    io("usual", band.usual);
    io("times_before", band.times_before);
    io("spreads", band.spreads);
}

void fields(auto& io, results::Step& step) {
    io("time_before", step.time_before);
    io("process", step.process);
    io("values", step.values);
    io("left_out", step.left_out);
}

void fields(auto& io, results::Explanation& explanation) {
    io("histories", explanation.histories);
    io("events", explanation.events);
    io("ways", explanation.ways);
    io("bands", explanation.bands);
    io("columns", explanation.columns);
    io("history", explanation.history);
}

void fields(auto& io, results::Link& link) {
    io("from", link.from);
    io("to", link.to);
}

void fields(auto& io, results::Flow& flow) {
    io("name", flow.name);
    io("links", flow.links);
}

void fields(auto& io, results::Network& network) {
    io("flows", network.flows);
    io("flows_left_out", network.flows_left_out);
}

// A part that has `as_value` is saved as that, so its fields are only read.

void fields(auto& io, results::Scenario& scenario) {
    io("model", scenario.model);
    io("description", scenario.description);
    io("measure", scenario.measure);
    io("above", scenario.above);
    io("tail_probability", scenario.tail_probability);
    io.group("stop", [&](auto& stop) {
        stop("precision", scenario.precision);
        stop("half_width", scenario.half_width);
        stop("confidence", scenario.confidence);
    });
}

void fields(auto& io, results::Term& term) {
    io("observable", term.observable);
    io("influence", term.influence);
    io("knots", term.knots);
    io("values", term.values);
}

void fields(auto& io, results::Route& route) {
    io("terms", route.terms);
}

void fields(auto& io, results::Plan& plan) {
    io("name", plan.name);
    plan.is_plain = plan.name == "mc"; // a saved plan says so in no other way
    io("finite_horizon", plan.finite_horizon);
    io("thresholds", plan.thresholds);
    io("routes", plan.routes);
    io("forcing", plan.forcing);
    io("bias", plan.bias);
    io("parameters", plan.parameters);
}

void fields(auto& io, results::Shard& shard) {
    io("index", shard.index);
    io("count", shard.count);
}

void fields(auto& io, RunResult& result) {
    header_fields(io, result.version, "run");
    estimate_fields(io, result);
    io("converged", result.converged);
    io("trusted", result.trusted);
    io("warnings", result.warnings);
    io.if_any("approximation", result.approximation);
    io("stopped_by", result.stopped_by);
    io.if_any("missing_shards", result.missing_shards);
    io("checks", result.checks);
    io("replications", result.replications);
    io("events", result.events);
    io("calibration_events", result.calibration_events);
    io("simulated_time", result.simulated_time);
    io("cpu_seconds", result.cpu_seconds);
    io("wall_seconds", result.wall_seconds);
    io("gain", result.gain);
    io("scenario", result.scenario);
    io.if_any("importance_is_proposed", result.importance_is_proposed);
    io("plan", result.plan);
    io.if_any("why_this_plan", result.why_this_plan);
    io.if_any("pilot", result.pilot);
    io("levels", result.levels);
    io.if_any("unforced_sites", result.unforced_sites);
    io.if_any("notes", result.notes);
    io.if_any("restart_analysis", result.restart_analysis);
    io("convergence", result.convergence);
    io.if_any("time_unit", result.time_unit);
    io.if_any("explanation", result.explanation);
    io.if_any("network", result.network);
    io.by_name("measures", result.measures);
    if (io.has("logs", !result.logs.empty())) {
        io.by_name("logs", result.logs);
    }
    io.if_any("shard", result.shard);
}

void fields(auto& io, StudyPoint& point) {
    io("values", point.values);
    if (io.has("error", !point.result)) {
        io.constant("estimate", {});
        io.constant("interval", {});
        io.constant("converged", false);
        io("error", point.error);
        io("exit_status", point.failure);
    } else {
        fields(io, point.result ? *point.result : point.result.emplace());
    }
    io.if_any("quick", point.quick);
}

void command_fields(auto& io, StudyResult& study, const char* name) {
    io.constant("name", name);
    io("scenario", study.scenario);
    io("vary", study.vary);
}

void command_fields(auto& io, SweepResult& sweep) {
    command_fields(io, sweep, "sweep");
    io("together", sweep.together);
}

void command_fields(auto& io, SizingResult& sizing) {
    command_fields(io, sizing, "size");
    io("target", sizing.target);
}

void study_fields(auto& io, auto& study, const char* kind) {
    header_fields(io, study.version, kind);
    io.group("command", [&](auto& command) { command_fields(command, study); });
    io("varied", study.varied);
    io("warnings", study.warnings);
}

void fields(auto& io, SweepResult& sweep) {
    study_fields(io, sweep, "sweep");
    io("converged", sweep.converged);
    io("points", sweep.points);
}

void fields(auto& io, SizingResult& sizing) {
    study_fields(io, sizing, "size");
    io("outcome", sizing.outcome);
    io("converged", sizing.converged);
    io("value", sizing.value);
    io("direction", sizing.direction);
    io("holds_at", sizing.holds_at);
    io("fails_at", sizing.fails_at);
    io("range", sizing.range);
    io.if_any("unit", sizing.unit);
    io("target", sizing.target);
    io("confidence", sizing.confidence);
    io("points", sizing.points);
}

// NOLINTEND(misc-use-internal-linkage)
} // namespace result_keys

Value document_of(const RunResult& result) {
    return saved<Form::result>(result);
}

Value document_of(const StudyPoint& point) {
    return saved<Form::result>(point);
}

Value document_of(const SweepResult& result) {
    return saved<Form::result>(result);
}

Value document_of(const SizingResult& result) {
    Value document = saved<Form::result>(result);
    // Unlike those of a sweep, a sizing's points have this key when it is false too.
    for (std::size_t index = 0; index < result.points.size(); ++index) {
        document["points"].at(index)["quick"] = result.points[index].quick;
    }
    return document;
}

Value document_of(const AnyResult& result) {
    return std::visit([](const auto& typed) { return document_of(typed); }, result);
}

RunResult run_result_from(const Value& document) {
    return restored<RunResult, Form::result>(document);
}

AnyResult result_from(const Value& document) {
    if (document.find("points") == nullptr) {
        return run_result_from(document);
    }
    return at(document, "kind") == "size" ? AnyResult{restored<SizingResult, Form::result>(document)}
                                          : restored<SweepResult, Form::result>(document);
}

bool is_result(const Value& document) {
    return document.find("replications") != nullptr || document.find("points") != nullptr;
}

results::Scenario recorded_scenario(const Value& value) {
    return restored<results::Scenario, Form::result>(value);
}

results::Plan recorded_plan(const Value& value) {
    return restored<results::Plan, Form::result>(value);
}

results::Shard recorded_shard(const Value& value) {
    return restored<results::Shard, Form::result>(value);
}

} // namespace ramify::detail

std::string ramify::to_json(const RunResult& result) {
    return detail::json_text(detail::document_of(result));
}

std::string ramify::to_json(const SweepResult& result) {
    return detail::json_text(detail::document_of(result));
}

std::string ramify::to_json(const SizingResult& result) {
    return detail::json_text(detail::document_of(result));
}
