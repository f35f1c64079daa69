#include "splitting/pilot/warm_up.hpp"

#include "kernel/text.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <unordered_map>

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
    Time slowest_timer = 0; // the greatest time average, over processes, of the age of their timer
    std::string slowest_process;
};

/// A process that changes state once in a long while may matter to the rare event and show in no signal.
class TimerAges {
public:
    void observe(const State& state, Time elapsed) {
        for (const ProcessRecord* process = state.made; process != nullptr; process = process->next_made) {
            if (process->order == 0 || process->due == never || process->in_equilibrium) {
                continue;
            }
            Age& age = ages_[process];
            age.present = std::exchange(age.order, process->order) == process->order ? age.present + elapsed : 0;
            age.integral += age.present * elapsed;
            if (age.integral > greatest_) {
                greatest_ = age.integral;
                name_ = process->name;
            }
        }
    }

    void report(Chain& chain) const {
        if (name_ != nullptr) {
            chain.slowest_timer = greatest_ / chain.cost.time;
            chain.slowest_process = readable_name(name_);
        }
    }

private:
    struct Age {
        std::uint64_t order = 0;
        Time present = 0;
        double integral = 0;
    };

    std::unordered_map<const ProcessRecord*, Age> ages_;
    double greatest_ = 0;
    const char* name_ = nullptr;
};

Chain run_chain(Worker& worker, const PathPlan& plan, std::uint64_t seed, std::uint64_t spacing) {
    const Engine::Enter inside{worker.engine()};
    worker.reset(seed);
    worker.engine().clear_measures();
    Core& kernel = worker.engine().core();
    ModelProbe& probe = worker.probe();
    const std::unique_ptr<Rule> rule = make_rule(plan, probe);
    const std::uint64_t first_event = kernel.events;
    Chain chain;
    chain.signals.resize(first_observable + probe.observables().size());
    TimerAges ages;
    for (std::size_t point = 0; point < points && !worker.cancelled(); ++point) {
        const Time before = kernel.state.now;
        for (const std::uint64_t end = kernel.events + spacing;
             kernel.events < end && !worker.cancelled().load(std::memory_order_relaxed);) {
            const Time last = kernel.state.now;
            worker.advance();
            // The state after the instant stands in for the one before; for correlations, that is as good.
            probe.score_time(kernel, kernel.state.now - last);
        }
        auto signal = chain.signals.begin();
        const auto record = [&signal](double value) { signal++->push_back(static_cast<float>(value)); };
        record(kernel.state.now - before);
        record(probe.take_score(kernel));
        record(probe.has_importance() ? probe.path().importance() : 0);
        for (const NamedReading& observable : probe.observables()) {
            record(observable.read());
        }
        chain.factors.push_back(rule ? rule->factor(probe.path()) : 1);
        chain.slotted = chain.slotted && kernel.state.now == std::floor(kernel.state.now);
        ages.observe(kernel.state, kernel.state.now - before);
    }
    worker.engine().require_cloneable();
    chain.cost.events = kernel.events - first_event;
    chain.cost.time = kernel.state.now;
    ages.report(chain);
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
WarmUp judge(const std::vector<Chain>& runs, const ModelProbe& probe, bool forgive_observables) {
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
    const auto slowest = std::ranges::max_element(runs, {}, &Chain::slowest_timer);
    const double mean_age = std::transform_reduce(runs.begin(), runs.end(), 0.0, std::plus{},
                                                  [](const Chain& chain) { return chain.slowest_timer / chains; });
    need(5 * mean_age, "process " + in_quotes(slowest->slowest_process) + ", whose timer seldom ends,");
    return found;
}

} // namespace

WarmUp find_warm_up(Pilot& pilot, const PathPlan& plan) {
    // A higher precision shows a smaller bias, and pays for a longer look.
    const double precision = pilot.budget().precision.value_or(0.05);
    double work =
        std::min(std::clamp(200 / (precision * precision), 5e5, 2e7), std::max(5e4, pilot.budget().work / 20));
    WarmUp found{.drifting = {}, .unsettled = "the pilot, which had no time to run,"};
    while (!found.unsettled.empty()) {
        std::vector<Chain> runs;
        const auto spacing = static_cast<std::uint64_t>(work / (chains * points));
        const bool finished = pilot.run_jobs(
            chains, [&](Worker& worker, std::uint64_t seed) { return run_chain(worker, plan, seed, spacing); },
            [&](Chain chain) {
                pilot.charge(chain.cost);
                runs.push_back(std::move(chain));
                return true;
            });
        if (!finished) {
            break;
        }
        found = judge(runs, pilot.pool().first_worker().probe(), work >= 3e7 || !pilot.can_afford(4 * work));

        // A source that tosses a coin in every slot has no long timer to show that it is slow.
        constexpr Time least_slots = 2e5;
        const Chain& first = runs.front();
        const double lacking = first.slotted && first.cost.time > 0 ? least_slots / first.cost.time : 0;
        if (lacking > 1.5 && pilot.can_afford(work * lacking, 0.2)) {
            work *= lacking;
            found.unsettled = found.unsettled.empty() ? "the pilot, which was cut short," : found.unsettled;
        } else if (pilot.can_afford(4 * work)) {
            work *= 4;
        } else {
            break;
        }
    }
    return found;
}

} // namespace ramify::detail
