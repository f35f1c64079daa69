#include "splitting/pilot/warm_up.hpp"

#include "kernel/processes/rounding.hpp"
#include "kernel/values/text.hpp"
#include "splitting/pilot/slow_timers.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>

namespace ramify::detail {
namespace {

constexpr std::size_t chains = 4;
constexpr std::size_t points = 1024;

// A chain's signals are these, then the observables.
enum Signal : std::uint8_t { pace, score, importance, first_observable };

using Series = std::vector<float>;

/// One plain run, read at equal numbers of events.
struct Chain {
    std::vector<Series> signals;
    std::vector<double> factors;
    Cost cost;
    bool slotted = true;
    std::vector<SlowTimers::MeanAge> ages;
    Time last_start = 0; // of the parts that begin with a fixed wait

    void fields(auto& io) {
        io("signals", signals)("factors", factors)("cost", cost)("slotted", slotted)("ages", ages)("last_start",
                                                                                                   last_start);
    }
};

/// In a network, how many events an instant takes depends on whether rounding splits it, and that changes each time the
/// clock doubles. Sums over equal numbers of events would show this as a slow drift of the model.
class InstantCounts {
public:
    void note_step(Time from, Time to) {
        const bool is_new = to - from > rounding_at(to);
        instants_ += is_new ? 1 : 0;
        is_any_split_ = is_any_split_ || (!is_new && to > from);
    }

    void end_point(std::uint64_t events) {
        events_each_.push_back(static_cast<float>(events) / std::max(1.0F, std::exchange(instants_, 0)));
    }

    /// Makes the sums those of equal numbers of instants.
    void correct(Series& sums) const {
        if (is_any_split_) {
            std::ranges::transform(sums, events_each_, sums.begin(), std::multiplies{});
        }
    }

private:
    Series events_each_;
    float instants_ = 0;
    bool is_any_split_ = false;
};

Chain run_chain(Worker& worker, const PathPlan& plan, std::uint64_t seed, std::uint64_t spacing, Time delay) {
    const Engine::Enter inside{worker.engine()};
    worker.reset(seed);
    Core& kernel = worker.engine().core();
    const std::uint64_t first_event = kernel.events;
    ModelProbe& probe = worker.probe();
    // A path ends at the event of a mean time, and the chain goes on with a new one.
    Time earlier_paths = 0;
    const auto clock = [&] { return earlier_paths + kernel.state.now; };
    const auto begin_again_if_over = [&] {
        if (probe.is_at_event()) {
            earlier_paths = clock();
            worker.reset(derive_seed(seed, kernel.events - first_event));
            worker.advance();
        }
    };
    for (worker.allow(UINT64_MAX); clock() < delay && worker.status() == Completion::finished;) {
        worker.run_toward(worker.problem().mean_time ? 0 : delay);
        begin_again_if_over();
    }
    const Time start = clock();
    worker.engine().clear_measures();
    const std::unique_ptr<Rule> rule = make_rule(plan, probe);
    Chain chain;
    SlowTimers timers;
    InstantCounts instants;
    chain.signals.resize(first_observable + probe.observables().size());
    for (std::size_t point = 0; point < points && !worker.cancelled(); ++point) {
        const Time before = clock();
        const std::uint64_t events_before = kernel.events;
        // A fixed spacing would lock on to a model whose events come in pairs, and show a memory that it has not.
        for (const std::uint64_t end = kernel.events + spacing + scatter(seed + point) % (1 + spacing / 8);
             kernel.events < end && !worker.cancelled().load(std::memory_order_relaxed);) {
            const Time last = kernel.state.now;
            worker.advance();
            // The state after the instant stands in for the one before; for correlations, that is as good.
            probe.score_time(kernel, kernel.state.now - last);
            instants.note_step(last, kernel.state.now);
            begin_again_if_over();
        }
        instants.end_point(kernel.events - events_before);
        auto signal = chain.signals.begin();
        const auto record = [&signal](double value) { signal++->push_back(static_cast<float>(value)); };
        record(clock() - before);
        record(probe.take_score(kernel));
        record(probe.importance());
        for (const NamedReading& observable : probe.observables()) {
            record(observable.read());
        }
        chain.factors.push_back(rule ? rule->factor(probe.path()) : 1);
        chain.slotted = chain.slotted && kernel.state.now == std::floor(kernel.state.now);
        timers.observe(kernel.state, clock() - before);
    }
    if (!worker.engine().catalog().flows.empty()) {
        instants.correct(chain.signals[pace]);
        instants.correct(chain.signals[score]);
    }
    worker.engine().require_cloneable();
    chain.cost.events = kernel.events - first_event;
    chain.cost.time = clock() - start;
    chain.last_start = timers.last_start();
    chain.ages = timers.slowest();
    return chain;
}

/// How many points pass before the signal first reaches the middle half of its later values, or jumps across it.
double approach_of(const Series& series) {
    Series later(series.begin() + points / 2, series.end());
    std::ranges::sort(later);
    const float low = later[later.size() / 4];
    const float high = later[3 * later.size() / 4];
    const bool from_below = series.front() < low;
    return static_cast<double>(
        std::ranges::find_if(series, [&](float value) { return from_below ? value >= low : value <= high; }) -
        series.begin());
}

/// The correlation between neighbouring means over `length` points. The blocks begin at `offset`.
double block_correlation(const std::vector<Chain>& runs, std::size_t signal, std::size_t length, std::size_t offset) {
    const std::size_t count = (points - offset) / length;
    double variance = 0;
    double covariance = 0;
    for (const Chain& chain : runs) {
        const float* const values = chain.signals[signal].data() + offset;
        const double centre = std::accumulate(values, values + count * length, 0.0) / static_cast<double>(count);
        double last = 0;
        for (std::size_t block = 0; block < count; ++block) {
            const double deviation =
                std::accumulate(values + block * length, values + (block + 1) * length, 0.0) - centre;
            variance += deviation * deviation;
            covariance += deviation * std::exchange(last, deviation);
        }
    }
    return variance > 0 ? covariance / variance + 1 / static_cast<double>(count) : 0;
}

/// The longest time, in points, over which the signal is correlated. Means over blocks of b points have a correlation
/// of about t / 2b with their neighbours if it decays as exp(-lag / t); long blocks reveal a slow part that a fast one
/// hides. One short burst on the edge between two blocks looks the same, but not when the edges are moved.
double memory_of(const std::vector<Chain>& runs, std::size_t signal, double significance) {
    double memory = 0;
    for (std::size_t length = 1; length <= points / 16; length *= 2) {
        const double correlation =
            std::min(block_correlation(runs, signal, length, 0), block_correlation(runs, signal, length, length / 2));
        if (correlation * std::sqrt(static_cast<double>(points * chains) / static_cast<double>(length)) >
            significance) {
            memory = std::max(memory, 2 * correlation * static_cast<double>(length));
        }
    }
    return memory;
}

std::string signal_name(const ModelProbe& probe, std::size_t signal) {
    switch (signal) {
    case pace: return "the rate of events";
    case score: return "the measure " + in_quotes(probe.aimed().name);
    case importance: return "the importance";
    default: return "the observable " + in_quotes(probe.observables()[signal - first_observable].name);
    }
}

/// Five decay times leave 0.7% of the initial error. The start of the window is spread later still, and the window
/// dilutes what is left.
WarmUp judge(const std::vector<Chain>& runs, const ModelProbe& probe, bool forgive_observables, bool may_force) {
    WarmUp found;
    Time length = 0;
    std::vector<double> factors;
    for (const Chain& chain : runs) {
        length += chain.cost.time / chains;
        factors.insert(factors.end(), chain.factors.begin(), chain.factors.end());
    }
    std::ranges::sort(factors);
    found.rest_factor = std::max(1.0, factors[factors.size() / 20]);

    const auto need = [&](Time time, const std::string& cause) {
        found.time = std::max(found.time, time);
        if (time > length / 6 && found.unsettled.empty()) {
            found.unsettled = cause;
        }
    };
    const std::size_t signals = runs.front().signals.size();
    const double significance = std::sqrt(2 * std::log(100.0 * static_cast<double>(signals)));
    for (std::size_t signal = 0; signal < signals; ++signal) {
        double approach = 0;
        for (const Chain& chain : runs) {
            approach += approach_of(chain.signals[signal]) / chains;
        }
        const Time time = (2 + 2 * approach + 5 * memory_of(runs, signal, significance)) * length / points;
        const bool forgiven = forgive_observables && signal >= first_observable && time > length / 6;
        if (signal >= first_observable) {
            found.drifting.push_back(forgiven);
        }
        need(forgiven ? 0 : time, signal_name(probe, signal));
    }
    const auto slowest_below = [&](Time forced_from) {
        SlowTimers::MeanAge mean;
        Time greatest = 0;
        for (const Chain& chain : runs) {
            SlowTimers::MeanAge own;
            for (const SlowTimers::MeanAge& age : chain.ages) {
                own = age.forceable_mean < forced_from && age.mean_age > own.mean_age ? age : own;
            }
            mean = {mean.mean_age + own.mean_age / chains, own.mean_age > greatest ? own.process : mean.process};
            greatest = std::max(greatest, own.mean_age);
        }
        return mean;
    };
    // Timers that are too slow for these runs are left to forcing, if they can be. The rest then fit twice over.
    if (may_force && 5 * slowest_below(never).mean_age > length / 6) {
        found.slow_from = length / 6 / 5 / 4;
    }
    const SlowTimers::MeanAge slowest = slowest_below(found.slow_from);
    need(5 * slowest.mean_age, "process " + in_quotes(slowest.process) + ", whose timer seldom ends,");
    return found;
}

/// When the parts that start late have all started; 0 if none starts too late for a usual warm-up, or the replications
/// that the checks need could not all wait that long.
Time affordable_delay(const std::vector<Chain>& runs, const Pilot& pilot) {
    constexpr double least_replications = 200;
    const auto [first, last] = std::ranges::minmax_element(runs, {}, &Chain::last_start);
    // Where the time is drawn, another run may draw a later one.
    const Time delay = last->last_start * (first->last_start == last->last_start ? 1 : 2);
    const double events = delay / last->cost.time * static_cast<double>(last->cost.events);
    const bool is_late = events > static_cast<double>(last->cost.events) / 100;
    return is_late && least_replications * events < pilot.budget().work ? delay : 0;
}

} // namespace

WarmUp find_warm_up(Pilot& pilot, const PathPlan& plan, bool may_force) {
    // A higher precision shows a smaller bias, and pays for a longer look.
    const double precision = pilot.budget().precision.value_or(0.05);
    double work =
        std::min(std::clamp(200 / (precision * precision), 5e5, 2e7), std::max(5e4, pilot.budget().work / 20));
    WarmUp found{.drifting = {}, .unsettled = std::string{pilot_was_cut_short}};
    Time delay = 0;
    while (!found.unsettled.empty()) {
        std::vector<Chain> runs;
        Cost cost;
        const auto spacing = static_cast<std::uint64_t>(work / (chains * points));
        const bool finished = pilot.run_jobs(
            chains, plan, Value::list({"chain", spacing, delay}),
            [&](Worker& worker, std::uint64_t seed) { return run_chain(worker, plan, seed, spacing, delay); },
            [&](Chain chain) {
                cost += chain.cost;
                runs.push_back(std::move(chain));
                return true;
            });
        pilot.charge(cost, 0);
        if (!finished) {
            break;
        }
        if (delay == 0) {
            delay = affordable_delay(runs, pilot);
            if (delay != 0) {
                pilot.decide("look again, after the parts that start late");
                continue;
            }
        }
        found = judge(runs, pilot.pool().first_worker().probe(), work >= 3e7 || !pilot.can_afford(4 * work), may_force);
        found.delay = delay;

        // A source that tosses a coin in every slot has no long timer to show that it is slow.
        constexpr Time least_slots = 2e5;
        const Chain& first = runs.front();
        const double lacking = first.slotted && first.cost.time > 0 ? least_slots / first.cost.time : 0;
        if (lacking > 1.5 && pilot.can_afford(work * lacking, 0.2)) {
            work *= lacking;
            found.unsettled = found.unsettled.empty() ? std::string{pilot_was_cut_short} : found.unsettled;
        } else if (pilot.can_afford(4 * work)) {
            work *= 4;
        } else {
            break;
        }
        if (!found.unsettled.empty()) {
            pilot.decide("look for longer");
        }
    }
    pilot.decide(found.unsettled.empty() ? "warm up for " + number_text(found.time, 3) : "no steady state");
    return found;
}

} // namespace ramify::detail
