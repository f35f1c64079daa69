// The controller under forcing plans that are made by hand. Any plan must give the exact mean.
#include "runner/scenario/scenario.hpp"
#include "splitting/paths/controller.hpp"
#include "splitting/statistics/scores.hpp"
#include "tests/support/expectations.hpp"
#include "tests/support/leaping_queue.hpp"
#include "tests/support/stormy_queue.hpp"

#include <numbers>

namespace {

using namespace ramify;
using namespace testing;
using detail::ForcedChannel;
using detail::ForcingPlan;
using detail::Levels;
using detail::PathPlan;
using detail::Scores;

template <class M, class... Arguments>
detail::Problem problem_of(const std::string& measure, Arguments... arguments) {
    detail::Registry registry;
    registry.add_model<M>("test", "", arguments...);
    return detail::read_scenario(Value::object({{"model", "test"}, {"measure", measure}}), registry).problem;
}

/// Runs the replications of one problem, each with a seed of its own.
class Rig {
public:
    explicit Rig(detail::Problem problem) : problem_(std::move(problem)) {}

    /// Has the channels that some plain replications meet, in that order, and forces none of them.
    PathPlan empty_plan() {
        PathPlan plan{.window = {.warm_up = 40, .length = 400}, .forcing = ForcingPlan{}};
        detail::ForcingCounts counts;
        detail::Controller controller{worker_, plan, observer_, &counts};
        for (int left = 30; left != 0; --left) {
            controller.run(++seed_, most_events);
        }
        controller.forcer()->finish_counts();
        ForcingPlan forcing{.channels = {}, .modes = {}, .replayable_share = 1};
        for (const detail::ChannelCounts& channel : counts.channels) {
            forcing.channels.push_back({.channel = channel.channel, .slot = channel.slot});
        }
        plan.forcing = forcing;
        return plan;
    }

    /// Of the scores to the given `power`.
    Scores run(const PathPlan& plan, int replications, int power = 1) {
        detail::Controller controller{worker_, plan, observer_};
        Scores scores;
        int unfinished = 0;
        for (; replications != 0; --replications) {
            const detail::Replication one = controller.run(detail::derive_seed(++seed_, 0), most_events);
            unfinished += one.completion != detail::Completion::finished ? 1 : 0;
            scores.add(std::pow(one.score, power), one.exposure);
        }
        CHECK(unfinished == 0);
        return scores;
    }

private:
    static constexpr std::uint64_t most_events = 10'000'000;

    detail::Problem problem_;
    std::atomic<bool> cancelled_{false};
    detail::Worker worker_{problem_, cancelled_};
    detail::NullObserver observer_;
    std::uint64_t seed_ = 0;
};

ForcingPlan& forcing_of(PathPlan& plan) {
    return plan.forcing.value(); // NOLINT(bugprone-unchecked-optional-access): the test fails if it throws
}

double errors_from(const Scores& scores, double exact) {
    return (scores.statistics().ratio - exact) / scores.statistics().standard_error;
}

/// `most_error` bounds the relative standard error, so that a noisy estimate cannot pass.
void expect_mean(const Scores& scores, double exact, double most_error) {
    INFO("estimate ", scores.statistics().ratio, ", exact ", exact);
    CHECK(scores.statistics().standard_error / exact < most_error);
    CHECK(std::abs(errors_from(scores, exact)) < most_errors);
}

// Random plans on random models

/// Boosts every channel by some amount, gives some lists of marks a mode, and splits by the importance too.
PathPlan random_plan(Rig& rig, Generator& generator) {
    const auto between = [&](double low, double high) { return low * std::pow(high / low, generator.uniform()); };
    PathPlan plan = rig.empty_plan();
    ForcingPlan& forcing = forcing_of(plan);
    forcing.replayable_share = std::min(1.0, between(0.3, 2));
    forcing.ordinary_importance = std::floor(between(1, 4)) - 1;
    detail::Marks marks;
    for (int number = 0; ForcedChannel & channel : forcing.channels) {
        if (channel.channel.is_timer) {
            channel.rate = between(0.02, 0.1);
            channel.pending = between(1, 2);
            marks.insert(marks.end(), {{number, 0}, {number, 1}});
        }
        for (int band = 1; band <= 4 && !channel.channel.is_timer; ++band) {
            channel.upper.push_back(between(0.04, 0.2) / band);
            channel.lower.push_back(between(0.04, 0.2) / band);
            marks.insert(marks.end(), {{number, band}, {number, -band}});
        }
        if (generator.uniform() < 0.5) {
            channel.emphases[channel.channel.process] = between(0.5, 2);
        }
        ++number;
    }
    for (const detail::Mark& mark : marks) {
        const bool is_old_timer =
            forcing.channels[static_cast<std::size_t>(mark.channel)].channel.is_timer && mark.band != 0;
        if (generator.uniform() < 0.2) {
            continue;
        }
        // The window would stay shut for as long as a slow timer is old.
        if (is_old_timer && forcing.channels[static_cast<std::size_t>(mark.channel)].channel.octave > 3) {
            continue;
        }
        const double factor = is_old_timer ? between(1.5, 4) : between(3, 30);
        forcing.modes.push_back({{mark}, Levels{{5}, {}, {factor, 2 * factor}}});
        forcing.modes.push_back({{{mark.channel, mark.band, 1}}, Levels{{}, {}, {between(1, 1.5)}}});
        const detail::Mark second = marks[generator() % marks.size()];
        forcing.modes.push_back({{mark, second}, Levels{{}, {}, {factor * between(0.5, 4)}}});
    }
    const double step = between(1.5, 3);
    plan.rule = detail::ByLevels{{{3, 4, 5}, {}, {1, step, step * step, step * step * step}}};
    return plan;
}

void check_random_models(const std::string& measure, double (StormyChain::*exact)() const, int replications) {
    constexpr int models = 6;
    constexpr double most_error = 0.04;
    for (const bool is_slotted : {false, true}) {
        double sum_of_errors = 0;
        for (std::uint64_t seed = 1; seed <= models; ++seed) {
            INFO(measure, ", slotted ", is_slotted, ", seed ", seed);
            Generator generator{detail::derive_seed(seed, is_slotted ? 1 : 0)};
            const StormyDesign design = StormyDesign::at_random(generator, is_slotted);
            const double value = (StormyChain{design}.*exact)();
            Rig rig{problem_of<StormyQueue>(measure, design)};
            // A random plan can be a poor one, so each runs until it is precise.
            const PathPlan plan = random_plan(rig, generator);
            Scores scores = rig.run(plan, replications);
            for (int more = 50; more != 0 && !(scores.statistics().standard_error < most_error * value); --more) {
                scores += rig.run(plan, replications);
            }
            expect_mean(scores, value, most_error);
            sum_of_errors += errors_from(scores, value);
        }
        // A bias that they share shows here sooner.
        CHECK(std::abs(sum_of_errors) < most_errors * std::sqrt(models));
    }
}

TEST_CASE("any forcing plan gives the exact chance of one state before another" * slow) {
    check_random_models("fills", &StormyChain::fills, 40'000);
}

TEST_CASE("any forcing plan gives the exact chance of a hit by a deadline" * slow) {
    check_random_models("fills_in_time", &StormyChain::fills_in_time, 8000);
}

TEST_CASE("any forcing plan gives the exact long-run share of time" * slow) {
    check_random_models("full", &StormyChain::full, 200);
}

TEST_CASE("any forcing plan gives the exact long-run rate of a count" * slow) {
    check_random_models("lost", &StormyChain::lost, 200);
}

TEST_CASE("any boosts of a streak give the exact long-run share of time" * slow) {
    Generator generator{3};
    const auto between = [&](double low, double high) { return low * std::pow(high / low, generator.uniform()); };
    const Value scenario = Value::object({{"model", "test"}, {"parameters", Value::object({{"level", 12}})}});
    for (int plans = 0; plans < 6; ++plans) {
        Rig rig{detail::read_scenario(scenario, registry_of<LeapingQueue>()).problem};
        PathPlan plan = rig.empty_plan();
        plan.window = {.warm_up = 150, .length = 1000};
        plan.rule = detail::ByLevels{{{4, 7, 10}, {}, {1, 3, 9, 27}}};
        ForcingPlan& forcing = forcing_of(plan);
        forcing.replayable_share = std::min(1.0, between(0.3, 2));
        for (int number = 0; ForcedChannel & channel : forcing.channels) {
            channel.by_streaks = !channel.channel.is_timer;
            for (int band = 1; band <= 3 && channel.by_streaks; ++band) {
                channel.upper.push_back(between(0.03, 0.3));
                forcing.modes.push_back({{{number, band}}, Levels{{}, {}, {between(2, 30)}}});
            }
            ++number;
        }
        expect_mean(rig.run(plan, 1500), LeapingQueue::exact_above(0.3, 12), 0.03);
    }
}

TEST_CASE("under forcing the standard error matches the spread over runs") {
    constexpr int runs = 200;
    Generator generator{7};
    const StormyDesign design = StormyDesign::at_random(generator, false);
    const double exact = StormyChain{design}.full();
    Rig rig{problem_of<StormyQueue>("full", design)};
    PathPlan plan = random_plan(rig, generator);
    plan.window = {.warm_up = 20, .length = 100};
    double squared_errors = 0;
    double variances = 0;
    for (int run = 0; run < runs; ++run) {
        const detail::RatioStatistics statistics = rig.run(plan, 50).statistics();
        squared_errors += std::pow(statistics.ratio - exact, 2);
        variances += std::pow(statistics.standard_error, 2);
    }
    CHECK(std::abs(squared_errors / variances - 1) < most_errors * std::sqrt(2.0 / runs));
}

// Exact variances

/// One part has a fault with some chance. A while later, a fault turns into a failure with chance 0.3.
struct Inspection {
    static constexpr double failure_chance = 0.3;
    bool is_faulty = false, has_failed = false;

    explicit Inspection(double fault_chance) {
        declare::hit_probability("fault", is_faulty, {.deadline = 3});
        declare::hit_probability("failure", has_failed, {.deadline = 3});
        spawn(life(fault_chance));
    }

    Process life(double fault_chance) {
        co_await hold(1);
        is_faulty = draw(Bernoulli{fault_chance});
        co_await hold(1);
        has_failed = is_faulty && draw(Bernoulli{failure_chance});
        co_await hold(10);
    }
};

/// Gives the outcomes in `band` of the first draw that `boost`. Returns the number of its channel.
int boost_first_draw(ForcingPlan& forcing, int band, double boost) {
    const auto channel =
        std::ranges::find(forcing.channels, false, [](const ForcedChannel& own) { return own.channel.is_timer; });
    channel->upper.resize(static_cast<std::size_t>(band));
    channel->upper.back() = boost * std::exp(-detail::surprise_at(band));
    return static_cast<int>(channel - forcing.channels.begin());
}

/// The mean square of the number of paths with the outcome: the path itself, and a copy with B - 1 times its chance.
double mean_square_of_paths(double chance, double boost) {
    return chance * boost + 2 * chance * chance * (boost - 1);
}

TEST_CASE("a forced draw has the exact variance, however rare it is and however seldom it can be replayed") {
    for (const double chance : {0.04, 1e-5, 1e-40}) {
        for (const double replayable_share : {1.0, 0.5}) {
            INFO("chance ", chance, ", replayable share ", replayable_share);
            Rig rig{problem_of<Inspection>("fault", chance)};
            PathPlan plan = rig.empty_plan();
            const int band = detail::band_of(-std::log(chance));
            const double boost = 0.45 * std::exp(detail::surprise_at(band));
            boost_first_draw(forcing_of(plan), band, boost);
            forcing_of(plan).replayable_share = replayable_share;
            expect_mean(rig.run(plan, 50'000), chance, 0.02);
            expect_mean(rig.run(plan, 50'000, 2), mean_square_of_paths(chance, boost) / boost / boost, 0.02);
        }
    }
}

TEST_CASE("a mode above the boost splits the forced copies and one below it thins them, with the exact variance") {
    constexpr double chance = 0.04;
    constexpr double boost = 12;
    for (const double factor : {boost / 3, boost, 5 * boost}) {
        CAPTURE(factor);
        Rig rig{problem_of<Inspection>("failure", chance)};
        PathPlan plan = rig.empty_plan();
        const int channel = boost_first_draw(forcing_of(plan), 1, boost);
        forcing_of(plan).modes = {{{{channel, 1}}, Levels{{}, {}, {factor}}}};

        // The failures are binomial, given the number of paths with a fault.
        const double kept = std::min(boost, factor);
        const double square_of_paths = mean_square_of_paths(chance, kept) * std::pow(factor / kept, 2);
        const double fails = Inspection::failure_chance;
        const double square_of_failures = chance * factor * fails * (1 - fails) + square_of_paths * fails * fails;
        expect_mean(rig.run(plan, 80'000), chance * fails, 0.02);
        expect_mean(rig.run(plan, 80'000, 2), square_of_failures / factor / factor, 0.02);
    }
}

/// One timer runs against a deadline. With `ticks`, its age is met at many instants of another process.
template <class D>
struct Lifetime {
    bool has_ended = false;

    Lifetime(const D& duration, Time deadline, bool ticks) {
        declare::hit_probability("ends", has_ended, {.deadline = deadline});
        spawn(live(duration));
        if (ticks) {
            spawn(tick(deadline / 4));
        }
    }

    Process live(D duration) {
        co_await hold(duration);
        has_ended = true;
    }

    static Process tick(Time gap) {
        for (;;) {
            co_await hold(Exponential::with_mean(gap));
        }
    }
};

TEST_CASE("a forced timer has the exact variance") {
    for (const double hazard : {0x1p-5, 0x1p-40}) {
        CAPTURE(hazard);
        Rig rig{problem_of<Lifetime<Exponential>>("ends", Exponential{hazard}, 1.0, false)};
        PathPlan plan = rig.empty_plan();
        constexpr double rate = 0.25;
        forcing_of(plan).channels.at(0).rate = rate;
        // The rate is for each event, and the events to expect are the timer's end and the deadline.
        const double boost = rate * (hazard + 1) / hazard;
        // There is a copy with chance (B - 1) * hazard * time, for the time until the timer or the trial ends.
        const double chance = -std::expm1(-hazard);
        const double both = (boost - 1) * (chance - hazard * std::exp(-hazard));
        expect_mean(rig.run(plan, 80'000), chance, 0.02);
        expect_mean(rig.run(plan, 80'000, 2), (boost * chance + 2 * both) / boost / boost, 0.02);
    }
}

// Laws with a memory, and tails

template <class D>
void check_early_end(const D& duration, Time deadline, double exact) {
    Rig rig{problem_of<Lifetime<D>>("ends", duration, deadline, true)};
    PathPlan plan = rig.empty_plan();
    forcing_of(plan).channels.at(0).rate = 0.3;
    expect_mean(rig.run(plan, 20'000), exact, 0.03);
}

TEST_CASE("a timer of any law is forced to end early by its own hazard") {
    check_early_end(Weibull{2, 1e5}, 10, 1e-8);
    check_early_end(Weibull{0.8, 1e11}, 10, 1e-8);
    check_early_end(Erlang{2, 1e-4}, 1, 1 - std::exp(-1e-4) * (1 + 1e-4));
    check_early_end(Lognormal{15, 3}, 1, std::erfc(5 / std::numbers::sqrt2) / 2);
    check_early_end(Uniform{2, 1e9 + 2}, 5, 3e-9);
    check_early_end(Pareto{0.02, 1}, 1.5, 1 - std::pow(1.5, -0.02)); // a rarer one would overflow to never
    check_early_end(Geometric{1e-12}, 3, 3e-12);
}

/// A job with a heavy-tailed duration must not outlast a limit.
struct LongJob {
    static constexpr Time limit = 1e5;
    bool is_done = false, is_late = false;

    LongJob() {
        declare::hit_probability("late", is_late, {.stop = is_done});
        spawn(work());
        spawn(watch());
    }

    Process work() {
        co_await hold(Pareto{1.5, 1});
        is_done = true;
    }

    Process watch() {
        co_await hold(limit);
        is_late = true;
    }
};

TEST_CASE("modes for the age of a timer reach far into its tail") {
    Rig rig{problem_of<LongJob>("late")};
    PathPlan plan = rig.empty_plan();
    for (int band = 1; band <= 8; ++band) {
        forcing_of(plan).modes.push_back({{{0, band}}, Levels{{}, {}, {std::exp(detail::surprise_at(band))}}});
    }
    expect_mean(rig.run(plan, 30'000), std::pow(LongJob::limit, -1.5), 0.05);
}

/// Two normal errors in one instant. Their sum is far out only if both are.
struct TwoErrors {
    double sum = 0;

    TwoErrors() {
        declare::hit_probability("high", [this] { return sum > 10; }, {.deadline = 2});
        declare::hit_probability("low", [this] { return sum < -10; }, {.deadline = 2});
        spawn(measure());
    }

    Process measure() {
        co_await hold(1);
        sum += draw(Normal{0, 1});
        sum += draw(Normal{0, 1});
        co_await hold(10);
    }
};

TEST_CASE("the boosts of two tails in one instant multiply") {
    for (const std::string measure : {"high", "low"}) {
        Rig rig{problem_of<TwoErrors>(measure)};
        PathPlan plan = rig.empty_plan();
        for (ForcedChannel& channel : forcing_of(plan).channels) {
            (measure == "high" ? channel.upper : channel.lower).assign(channel.channel.is_timer ? 0 : 20, 0.08);
        }
        expect_mean(rig.run(plan, 40'000), std::erfc(5) / 2, 0.05);
    }
}

} // namespace
