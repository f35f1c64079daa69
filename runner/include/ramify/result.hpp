#pragma once

// What a run, a sweep and a sizing give. The members have the names of the keys in the saved JSON.

#include <ramify/value.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace ramify {

/// What ended a run's replications. `drift` and `unsettled` mean that the model showed no steady state.
enum class StopReason : std::uint8_t {
    // Checkpoints and shards save the numbers, so a new reason goes last.
    precision,
    replications,
    events,
    seconds,
    memory,
    interrupt,
    drift,
    heavy_tail,
    unsettled
};

/// The parts of a result.
namespace results {

struct Interval {
    double low = 0, high = 0;
};

/// Without a hit there is no estimate, which does not mean that the value is 0.
struct Estimate {
    std::optional<double> estimate;
    std::optional<Interval> interval;
    std::optional<double> relative_half_width;
    bool trusted = false; ///< The interval passed every check.
};

/// The chance that a quantity is above a value.
struct TailPoint : Estimate {
    double above = 0;
    std::optional<double> gain;
};

/// The value that a quantity exceeds with a chance of `tail_probability`.
struct Percentile : Estimate {
    double tail_probability = 0;
};

struct Measure : Estimate {
    enum class Kind : std::uint8_t { time_share, rate, ratio, tally, gauge, hit_probability, mean_time };

    std::string name;
    Kind kind = Kind::time_share;
    std::string unit;
    bool is_measured = false; ///< False if the run ended before it had anything to say of the measure.
    bool has_tail = false;
    std::optional<double> trusted_up_to;
    std::vector<TailPoint> tail;
    std::vector<Percentile> percentiles{}; ///< By decades, as far as the tail is trusted.
};

/// The statistics by which the interval is judged.
struct Checks {
    std::uint64_t hits = 0;
    double effective_sample_size = 0;
    std::optional<double> variance_of_variance, tail_index;
};

/// The cost times the variance of plain Monte Carlo, over that of this run.
struct Gain {
    std::optional<double> value;
    std::string how;
};

/// The scenario that was run. `as_value` is all of it, with its defaults, and the other members are read from that.
struct Scenario {
    Value as_value;
    std::string model, measure;
    std::optional<std::string> description;
    std::optional<double> above, precision;
    double confidence = 0;
    std::optional<double> tail_probability{}, half_width{};
};

/// One summand of the logarithm of a learned factor. It is linear between its knots.
struct Term {
    std::string observable; ///< Empty for the importance function.
    double influence = 0;
    std::vector<double> knots, values;
};

/// One way to the event that a learned factor follows.
struct Route {
    std::vector<Term> terms;
};

/// The calibrated method. `as_value` is all of it, as a scenario's `method` takes it, and the other members are read
/// from that.
struct Plan {
    Value as_value;
    std::string name;
    bool is_plain = false; ///< The run was plain Monte Carlo.
    bool forcing = false;  ///< It forced rare outcomes.
    std::optional<double> finite_horizon;
    std::optional<std::vector<double>> thresholds;
    std::vector<Route> routes;
    std::string bias;
    Value parameters; ///< Of the bias.
};

struct Level {
    std::optional<double> threshold;
    double factor = 0;
    std::uint64_t visits = 0;
    double share_of_work = 0;
};

/// The estimate as it stood earlier in the run.
struct InterimEstimate {
    std::uint64_t replications = 0;
    double estimate = 0;
    Interval interval;
};

struct Log {
    std::string name;
    std::vector<std::string> columns;
    std::uint64_t written = 0; ///< Counts the rows that were not kept too.
    std::vector<std::vector<double>> rows;
};

/// An observable that is far from its usual value when the event comes about in some way.
struct Sign {
    std::string observable;
    double value = 0, usual = 0; ///< Both are medians.
    bool is_peak = false;        ///< `value` is the extreme on the way to the event, and not that at the event.
};

/// One way in which the event comes about. One without signs stands for all that have none in common.
struct Way {
    double share = 0;
    Interval interval;
    std::vector<Sign> signs;
};

/// One round of the pilot.
struct PilotRound {
    std::string phase;
    std::uint64_t events = 0, hits = 0;
    std::string decision; ///< What the pilot made of it, in words.
};

/// The 10th, 50th and 90th percentile of an observable.
struct Spread {
    double low = 0, median = 0, high = 0;
};

/// An observable over the time before the event.
struct Band {
    std::string observable;
    Spread usual;
    std::vector<double> times_before;
    std::vector<Spread> spreads; ///< One for each of those times.
};

/// The state after one instant of a history.
struct Step {
    double time_before = 0;
    std::string process; ///< That began the instant. Empty where only time has passed.
    std::vector<double> values;
    std::uint64_t left_out = 0; ///< Instants since the step before.
};

/// How the event happens, from histories that were drawn from the run in proportion to their weights.
struct Explanation {
    std::uint64_t histories = 0;
    std::uint64_t events = 0; ///< What it took to replay them. The run's `events` leaves these out.
    std::vector<Way> ways;
    std::vector<Band> bands;
    std::vector<std::string> columns; ///< The observables in the steps' `values`.
    std::vector<Step> history;        ///< The first that was drawn.
};

/// A step of a flow from one node to the next. An empty name is the flow's source or sink.
struct Link {
    std::string from, to;
};

struct Flow {
    std::string name;
    std::vector<Link> links;
};

/// The flows of a network that are nearest to the aimed measure.
struct Network {
    std::vector<Flow> flows;
    std::uint64_t flows_left_out = 0;
};

/// A part of a run that the command line divided. `as_value` also has the sums from which the parts are merged.
struct Shard {
    Value as_value;
    std::uint64_t index = 0, count = 0;
};

} // namespace results

/// The estimate of the measure that the scenario aims at, and all else that the run found.
struct RunResult : results::Estimate {
    bool converged = false; ///< The interval is trusted, and as narrow as was asked.
    std::vector<std::string> warnings;
    std::string approximation; ///< How the model departed from itself under a bias, if it did.
    StopReason stopped_by = StopReason::unsettled;
    results::Checks checks;

    // The cost, over all paths and with the pilot.
    std::uint64_t replications = 0, events = 0, calibration_events = 0;
    double simulated_time = 0, cpu_seconds = 0, wall_seconds = 0;
    results::Gain gain;

    results::Scenario scenario;
    bool importance_is_proposed = false; ///< The model had no importance function, and `scenario` has a made one.
    std::optional<results::Plan> plan;   ///< None if the run ended before it had one.
    std::string why_this_plan;           ///< Empty unless `auto` chose it.
    std::vector<results::Level> levels;
    std::vector<std::string> unforced_sites; ///< Draws and timers whose rare outcomes the pilot could not try.
    std::optional<Value> restart_analysis;   ///< Figures by name, for RESTART with one threshold.

    std::vector<results::InterimEstimate> convergence; ///< As the replications doubled.
    std::vector<results::Measure> measures;
    std::vector<results::Log> logs;

    std::optional<results::Shard> shard;
    std::vector<std::uint64_t> missing_shards;
    std::string version; ///< Of the Ramify that made the result.

    std::string time_unit{}; ///< Empty unless the model declares it.
    std::optional<results::Explanation> explanation{};
    std::optional<results::Network> network{};
    std::vector<std::string> notes{}; ///< What the model chose for itself, such as the block of a trace.
    std::vector<results::PilotRound> pilot{};
};

/// One run of a sweep or a sizing.
struct StudyPoint {
    enum class Failure : std::uint8_t { none, model, input, interrupt };

    Value values;                    ///< An object from the varied paths to their values here.
    std::optional<RunResult> result; ///< None if the point failed.
    Failure failure = Failure::none;
    std::string error;
    bool quick = false; ///< A sizing took only a rough look.
};

/// What a sweep and a sizing have in common.
struct StudyResult {
    std::vector<StudyPoint> points;
    bool converged = false;
    std::vector<std::string> warnings;

    Value scenario;                  ///< As it was given.
    std::vector<std::string> vary;   ///< As it was given.
    std::vector<std::string> varied; ///< The paths in `vary`.
    std::string version;
};

struct SweepResult : StudyResult {
    bool together = false;
};

struct SizingResult : StudyResult {
    /// With `whole_range` every value in the range meets the target, and with `none` no value does.
    enum class Outcome : std::uint8_t { found, whole_range, none, undecided, failed, interrupted };
    enum class Direction : std::uint8_t { least, greatest };

    Outcome outcome = Outcome::failed;
    std::optional<double> value; ///< The answer: the least or greatest value that meets the target.
    Direction direction = Direction::least;
    std::optional<double> holds_at, fails_at; ///< The nearest values that surely meet and miss the target.
    results::Interval range;
    double target = 0, confidence = 0;
    std::string unit{}; ///< Of the value, the two sides and the range, if `vary` gave one.
};

/// The text that the command line saves with `--json`.
std::string to_json(const RunResult& result);
std::string to_json(const SweepResult& result);
std::string to_json(const SizingResult& result);

} // namespace ramify
