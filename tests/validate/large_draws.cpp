#include "tests/support/batch_queue.hpp"
#include "tests/support/leaping_queue.hpp"
#include "tests/validate/problems.hpp"

#include <ramify/kernel.hpp>

#include <boost/math/quadrature/gauss_kronrod.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace validation {
namespace {

using namespace ramify;
using namespace testing;

using Quadrature = boost::math::quadrature::gauss_kronrod<double, 61>;

double normal_density(double z) {
    return std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi);
}

double normal_tail(double z) {
    return std::erfc(z / std::numbers::sqrt2) / 2;
}

/// A stack of parts with Normal thickness must fit in its housing.
struct Stack {
    static constexpr int parts = 12;
    static constexpr double thickness = 10;
    static constexpr double deviation = 0.1;
    static constexpr double housing = 122.1;

    int placed = 0;
    double height = 0;

    Stack() {
        declare::hit_probability("too_high", [this] { return placed == parts && height > housing; },
                                 {.stop = [this] { return placed == parts && height <= housing; }});
        declare::observable("height", height);
        declare::observable("placed", placed);
        spawn(assembly());
    }

    Process assembly() {
        for (;;) {
            co_await hold(1);
            height += draw(Normal{thickness, deviation});
            ++placed;
        }
    }

    [[nodiscard]] double importance() const { return std::max(0.0, height - thickness * placed); }

    static double exact() { return normal_tail((housing - parts * thickness) / deviation / std::sqrt(parts)); }
};

/// A beam of Normal strength meets one storm a year on average, with a Weibull load.
struct Beam {
    static constexpr double mean_strength = 600;
    static constexpr double deviation = 40;
    static constexpr double load_scale = 110;
    static constexpr Time years = 50;

    double strength = mean_strength;
    double load = 0;

    Beam() {
        declare::hit_probability("collapse", [this] { return load > strength; }, {.deadline = years});
        declare::observable("strength", strength);
        declare::observable("load", load);
        spawn(life());
    }

    Process life() {
        strength = draw(Normal{mean_strength, deviation});
        for (;;) {
            co_await hold(Exponential{1});
            load = draw(Weibull{2, load_scale});
        }
    }

    [[nodiscard]] double importance() const { return load / strength; }

    /// For a given strength, the storms that exceed it are a Poisson process.
    static double exact() {
        const auto collapses = [](double z) {
            const double storms = years * std::exp(-std::pow((mean_strength + deviation * z) / load_scale, 2));
            return normal_density(z) * -std::expm1(-storms);
        };
        return Quadrature::integrate(collapses, -14.0, 14.0);
    }
};

/// A radio mast goes dark when an outage, with a lognormal repair, outlasts its battery.
struct Battery {
    static constexpr double uptime_shape = 1.2;
    static constexpr Time uptime_scale = 2000;
    static constexpr double log_deviation = 0.8;
    static constexpr Time reserve = 48;

    bool outage = false;
    bool dark = false;
    Signal restored;

    Battery() {
        declare::time_share("dark", dark);
        declare::observable("outage", outage);
        spawn(grid());
    }

    Process grid() {
        for (;;) {
            co_await hold(Weibull{uptime_shape, uptime_scale});
            outage = true;
            spawn(battery());
            co_await hold(Lognormal{0, log_deviation});
            outage = dark = false;
            restored.notify_all();
        }
    }

    Process battery() {
        if (!co_await restored.wait().within(reserve)) {
            dark = true;
        }
    }

    [[nodiscard]] double importance() const { return dark ? 2 : outage ? 1 : 0; }

    /// The mean excess of a repair over the reserve, divided by the mean time from one outage to the next.
    static double exact() {
        const double repair = std::exp(log_deviation * log_deviation / 2);
        const double z = std::log(reserve) / log_deviation;
        const double excess = repair * normal_tail(z - log_deviation) - reserve * normal_tail(z);
        return excess / (uptime_scale * std::tgamma(1 + 1 / uptime_shape) + repair);
    }
};

/// A job has two stages in a row, whose times are Weibull with a heavy tail. What share of the jobs is late?
struct TwoStages {
    static constexpr Time limit = 400;

    int stage = 0;
    Counter jobs, late;

    TwoStages() {
        declare::ratio("late", late, jobs);
        declare::observable("stage", stage);
        spawn(worker());
    }

    Process worker() {
        for (;;) {
            const Time start = now();
            for (stage = 0; stage < 2; ++stage) {
                co_await hold(Weibull{0.5, 1});
            }
            jobs.add();
            if (now() - start > limit) {
                late.add();
            }
        }
    }

    [[nodiscard]] double importance() const { return stage; }

    /// A stage is the square of an exponential. Either both exceed half the limit, or one of the two does not.
    static double exact() {
        const auto other_is_long = [](double root) { return std::exp(-root - std::sqrt(limit - root * root)); };
        const double half = std::sqrt(limit / 2);
        return std::exp(-2 * half) + 2 * Quadrature::integrate(other_is_long, 0.0, half);
    }
};

/// A queue whose batches are the whole part of a Pareto draw. Does a busy period fill it?
struct ParetoBatches {
    static constexpr int capacity = 300;
    static constexpr double arrival_rate = 0.3;
    static constexpr double shape = 3;

    double length = 1;

    ParetoBatches() {
        declare::hit_probability("overflow", [this] { return length >= capacity; },
                                 {.stop = [this] { return length == 0; }});
        declare::observable("length", length);
        spawn(arrivals());
        spawn(server());
    }

    Process arrivals() {
        for (;;) {
            co_await hold(Exponential{arrival_rate});
            length += std::floor(draw(Pareto{shape, 1}));
        }
    }

    Process server() {
        for (;;) {
            co_await hold(Exponential{1});
            --length;
        }
    }

    [[nodiscard]] double importance() const { return length; }

    static double exact() {
        const auto moves = [](const State& state, const AddMove& add) {
            const int room = capacity - state[0];
            for (int size = 1; size <= room; ++size) {
                const double larger = size < room ? std::pow(size + 1, -shape) : 0;
                add({state[0] + size}, arrival_rate * (std::pow(size, -shape) - larger));
            }
            add({state[0] - 1}, state[0] > 0 ? 1 : 0);
        };
        return MarkovChain{{1}, moves}.hit_probability([](const State& state) { return state[0] == capacity; },
                                                       [](const State& state) { return state[0] == 0; });
    }
};

} // namespace

std::vector<Problem> large_draw_problems() {
    return {problem_of<Stack>("sum of twelve Normals"),
            problem_of<Beam>("load against strength"),
            problem_of<Battery>("lognormal outage against a battery"),
            problem_of<TwoStages>("two heavy-tailed stages"),
            problem_of<ParetoBatches>("Pareto batches, overflow"),
            {"geometric batches, long queue", Experiment::of<LeapingQueue>(), LeapingQueue::exact_above(0.3, 25),
             R"({"parameters": {"load": 0.3, "level": 25}})"},
            {"batches of 1 or 5, overflow", Experiment::of<BatchQueue>(), BatchQueue::exact_overflow(50),
             R"({"measure": "overflow", "parameters": {"capacity": 50}})"}};
}

} // namespace validation
