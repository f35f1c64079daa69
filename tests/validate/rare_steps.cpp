#include "tests/support/markov_chain.hpp"
#include "tests/validate/problems.hpp"

#include <ramify/kernel.hpp>

#include <boost/math/quadrature/gauss.hpp>

#include <cmath>

namespace validation {
namespace {

using namespace ramify;
using namespace testing;

/// Exact to rounding for the integrands here, which are nearly polynomials.
using Quadrature = boost::math::quadrature::gauss<double, 30>;

/// When the mains fail, two diesels are tried in turn. Each can fail to start, or fail while it runs.
struct Standby {
    static constexpr Time uptime = 10'000;
    static constexpr Time outage = 4;
    static constexpr double fails_to_start = 1e-3;
    static constexpr double failure_rate = 1e-4;

    int lost = 0; // the sources of power that are out

    Standby() {
        declare::time_share("blackout", [this] { return lost == 3; });
        declare::observable("lost", lost);
        spawn(mains());
    }

    Process mains() {
        for (;;) {
            co_await hold(Exponential::with_mean(uptime));
            lost = 1;
            const ProcessRef backup = spawn(diesels());
            co_await hold(Exponential::with_mean(outage));
            backup.cancel();
            lost = 0;
        }
    }

    Process diesels() {
        for (; lost < 3; ++lost) {
            if (!draw(Bernoulli{fails_to_start})) {
                co_await hold(Exponential{failure_rate});
            }
        }
    }

    [[nodiscard]] double importance() const { return lost; }

    /// An outage has no memory, so each diesel fails with the same chance, and a whole mean outage then remains.
    static double exact() {
        const double fails = fails_to_start + (1 - fails_to_start) * failure_rate / (failure_rate + 1 / outage);
        return fails * fails * outage / (uptime + outage);
    }
};

/// Two valves can stick unnoticed until the next inspection. What share of the demands finds both stuck?
struct Inspection {
    static constexpr double sticking_rate = 1e-7;
    static constexpr Time interval = 720;

    int stuck = 0;
    Signal inspected;
    Counter demands, missed;

    Inspection() {
        declare::ratio("missed", missed, demands);
        declare::observable("stuck", stuck);
        spawn(valve());
        spawn(valve());
        spawn(inspector());
        spawn(plant());
    }

    Process valve() {
        for (;;) {
            co_await hold(Exponential{sticking_rate});
            ++stuck;
            co_await inspected.wait();
            --stuck;
        }
    }

    Process inspector() {
        for (;;) {
            co_await hold(interval);
            inspected.notify_all();
        }
    }

    [[nodiscard]] Process plant() const {
        for (;;) {
            co_await hold(Exponential::with_mean(2000));
            demands.add();
            if (stuck == 2) {
                missed.add();
            }
        }
    }

    [[nodiscard]] double importance() const { return stuck; }

    /// Poisson demands see the average over an interval.
    static double exact() {
        const auto both_stuck = [](Time age) { return std::pow(std::expm1(-sticking_rate * age), 2); };
        return Quadrature::integrate(both_stuck, 0.0, interval) / interval;
    }
};

/// A bearing with a Weibull life is replaced at a fixed age, or when it breaks. How often does it break?
struct AgeReplacement {
    static constexpr double shape = 3;
    static constexpr Time scale = 50'000;
    static constexpr Time replacement_age = 500;
    static constexpr Time repair = 20;

    bool broken = false;
    Signal due;
    Counter breaks;

    AgeReplacement() {
        declare::rate("breaks", breaks);
        declare::observable("broken", broken);
        spawn(machine());
    }

    Process planner() {
        co_await hold(replacement_age);
        due.notify_all();
    }

    Process machine() {
        for (;;) {
            const ProcessRef plan = spawn(planner());
            if (!co_await due.wait().within(Weibull{shape, scale})) {
                plan.cancel();
                breaks.add();
                broken = true;
                co_await hold(Exponential::with_mean(repair));
                broken = false;
            }
        }
    }

    [[nodiscard]] double importance() const { return broken ? 1 : 0; }

    /// The breaks of one bearing over the mean time until the next is in place.
    static double exact() {
        const auto survival = [](Time age) { return std::exp(-std::pow(age / scale, shape)); };
        const double chance = 1 - survival(replacement_age);
        return chance / (Quadrature::integrate(survival, 0.0, replacement_age) + chance * repair);
    }
};

/// M/M/1 with a finite buffer. Nearly all its losses come while the server, which seldom breaks down, is in repair.
struct Breakdown {
    static constexpr int capacity = 40;
    static constexpr double arrival_rate = 0.5;
    static constexpr double breakdown_rate = 1e-8;
    static constexpr int repair_phases = 3;
    static constexpr double phase_rate = 0.1;

    Store<int> queue{capacity};
    Resource machine;
    bool broken = false;
    Counter offered, lost;

    Breakdown() {
        declare::ratio("loss", lost, offered);
        declare::observable("queue", queue);
        declare::observable("broken", broken);
        spawn(arrivals());
        spawn(server());
        spawn(breakdowns());
    }

    Process arrivals() {
        for (;;) {
            co_await hold(Exponential{arrival_rate});
            offered.add();
            if (!queue.try_put(0)) {
                lost.add();
            }
        }
    }

    Process server() {
        for (;;) {
            co_await queue.peek();
            co_await machine.use(Exponential{1});
            queue.pop();
        }
    }

    Process breakdowns() {
        for (;;) {
            co_await hold(Exponential{breakdown_rate});
            broken = true;
            co_await machine.use(Erlang{repair_phases, phase_rate}, {.priority = -1, .preempt = true});
            broken = false;
        }
    }

    [[nodiscard]] double importance() const { return queue.size(); }

    /// The state is the length of the queue and the phases of repair that are left.
    static double exact() {
        const auto moves = [](const State& state, const AddMove& add) {
            const bool works = state[1] == 0;
            add(changed(state, 0, 1), state[0] < capacity ? arrival_rate : 0);
            add(changed(state, 0, -1), works && state[0] > 0 ? 1 : 0);
            add(changed(state, 1, works ? repair_phases : -1), works ? breakdown_rate : phase_rate);
        };
        return MarkovChain{{0, 0}, moves}.mean([](const State& state) { return state[0] == capacity ? 1 : 0; });
    }
};

/// Stop-and-wait in slots, where a loss is a comparison with a uniform draw. A frame is dropped after four tries.
struct StopAndWait {
    static constexpr int tries = 4;
    static constexpr double frame_loss = 2e-3;
    static constexpr double acknowledgement_loss = 5e-4;

    int failures = 0;
    Counter frames, dropped;

    StopAndWait() {
        declare::ratio("drop", dropped, frames);
        declare::observable("failures", failures);
        spawn(sender());
    }

    Process sender() {
        for (;;) {
            for (failures = 0; failures < tries; ++failures) {
                co_await hold(1);
                if (draw(Uniform{0, 1}) < frame_loss) {
                    continue;
                }
                co_await hold(1);
                if (draw(Uniform{0, 1}) > acknowledgement_loss) {
                    break;
                }
            }
            frames.add();
            if (failures == tries) {
                dropped.add();
            }
        }
    }

    [[nodiscard]] double importance() const { return failures; }

    static double exact() { return std::pow(1 - (1 - frame_loss) * (1 - acknowledgement_loss), tries); }
};

/// In each slot a word of memory has no upset, one or two. Scrubbing mends one flipped bit, but not two.
struct Scrubbing {
    static constexpr double one_upset = 1e-6;
    static constexpr double two_upsets = 1e-11;
    static constexpr double no_upset = 1 - one_upset - two_upsets;
    static constexpr int period = 16;
    static constexpr int periods = 10;

    Discrete upsets{no_upset, one_upset, two_upsets};
    int flipped = 0;

    Scrubbing() {
        declare::hit_probability("corrupt", [this] { return flipped >= 2; }, {.deadline = periods * period + 0.5});
        declare::observable("flipped", flipped);
        spawn(word());
    }

    Process word() {
        for (;;) {
            for (int slot = 0; slot < period; ++slot) {
                co_await hold(1);
                flipped += draw(upsets);
            }
            if (flipped == 1) {
                flipped = 0;
            }
        }
    }

    [[nodiscard]] double importance() const { return flipped; }

    /// The periods are independent, and within one the chances are carried from slot to slot.
    static double exact() {
        double clean = 1;
        double one_flipped = 0;
        double corrupt = 0;
        for (int slot = 0; slot < period; ++slot) {
            corrupt += clean * two_upsets + one_flipped * (one_upset + two_upsets);
            one_flipped = one_flipped * no_upset + clean * one_upset;
            clean *= no_upset;
        }
        return -std::expm1(periods * std::log1p(-corrupt));
    }
};

/// Three pumps, of which one is enough, share a repairer. A flood, which is far rarer than a failure, stops all three.
struct Pumps {
    static constexpr int pumps = 3;
    static constexpr double failure_rate = 1e-4;
    static constexpr double flood_rate = 4e-12;
    static constexpr Time mission = 500;

    int failed = 0;
    bool flooded = false;
    Resource repairer;

    Pumps() {
        declare::hit_probability("dry", [this] { return flooded || failed == pumps; }, {.deadline = mission});
        declare::observable("failed", failed);
        for (int index = 0; index < pumps; ++index) {
            spawn(pump());
        }
        spawn(flood());
    }

    Process pump() {
        for (;;) {
            co_await hold(Exponential{failure_rate});
            ++failed;
            co_await repairer.use(Exponential{1});
            --failed;
        }
    }

    Process flood() {
        co_await hold(Exponential{flood_rate});
        flooded = true;
    }

    [[nodiscard]] double importance() const { return failed; }

    static double exact() {
        const auto moves = [](const State& state, const AddMove& add) {
            add({state[0] + 1}, (pumps - state[0]) * failure_rate);
            add({state[0] - 1}, state[0] > 0 ? 1 : 0);
            add({pumps}, flood_rate);
        };
        return MarkovChain{{0}, moves}.hit_by([](const State& state) { return state[0] == pumps; }, mission);
    }
};

} // namespace

std::vector<Problem> rare_step_problems() {
    return {problem_of<Standby>("diesels that fail to start"),
            problem_of<Inspection>("valves between inspections"),
            problem_of<AgeReplacement>("Weibull life, replaced by age"),
            problem_of<Breakdown>("queue whose server breaks down"),
            problem_of<StopAndWait>("slotted retransmission"),
            problem_of<Scrubbing>("slotted upsets of memory"),
            problem_of<Pumps>("pumps with a common cause")};
}

} // namespace validation
