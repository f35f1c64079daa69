// How the pilot fits forcing to a round and scales its factors, on counts that are made up.
#include "runner/scenario/scenario.hpp"
#include "splitting/pilot/audit.hpp"
#include "splitting/pilot/profile.hpp"
#include "splitting/pilot/rating.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/models/tandem.hpp>

#include <stdexcept>

namespace {

using namespace ramify::detail;
using testing::expect_text;

doctest::Approx near(double value) {
    return doctest::Approx(value).epsilon(1e-9).scale(0);
}

/// What follows the rare outcome that leaves the last of `marks`.
struct Excursion {
    Marks marks;
    double rate;   // for each step of a plain run
    double length; // in steps
    double score;  // of one excursion
};

constexpr double round_steps = 1e5;

/// The weighted counts of a round that sampled each excursion 100 times. Each step of a main path scores `plain_score`.
ForcingCounts counts_of(const std::vector<Excursion>& excursions, double plain_score = 0) {
    const auto steps_with = [](double steps, double score, double scoring_steps) {
        return score > 0 ? StepCounts{steps, score, 100, scoring_steps, scoring_steps} : StepCounts{steps};
    };
    ForcingCounts counts;
    counts.steps = counts.steps_by_rule = counts.unmarked_steps = round_steps;
    counts.bins[{}][0] = steps_with(round_steps, plain_score * round_steps, plain_score * round_steps);
    for (const Excursion& excursion : excursions) {
        const double entries = excursion.rate * round_steps;
        counts.entries[excursion.marks] = {.from = {excursion.marks.begin(), excursion.marks.end() - 1},
                                           .new_marks = 1,
                                           .counts = {entries},
                                           .entries_by_rule = entries,
                                           .survivors = 100,
                                           .survivor_weight = entries};
        counts.bins[excursion.marks][0] = steps_with(entries * excursion.length, entries * excursion.score, entries);
    }
    return counts;
}

const Marks first{{0}}, second{{1}}, third{{2}}, first_then_second{{0}, {1}};

/// A tree that has met the modes in one round, and had them all in its plan in the next.
ModeTree tree_of(const ForcingCounts& counts) {
    ModeTree tree;
    tree.add(counts);
    for (ModeNode& node : tree.nodes()) {
        node.factor = std::pow(1000, node.marks.size());
    }
    tree.add(counts);
    return tree;
}

TEST_CASE("the tree gives each mode's rate, length and share of the score") {
    const ModeTree tree =
        tree_of(counts_of({{first, 1e-6, 20, 1}, {first_then_second, 1e-9, 5, 3000}, {second, 1e-4, 7, 0.05}}, 1e-6));
    CHECK(tree.rates().score == near(1e-5));
    CHECK(tree.find(first)->entry_rate == near(1e-6));
    CHECK(tree.find(first_then_second)->entry_rate == near(1e-9));
    CHECK(tree.find(first)->length == near(20));
    CHECK(tree.find(first)->own_share == near(0.1));
    CHECK(tree.find(first)->share == near(0.4));
    CHECK(tree.find(second)->share == near(0.5));
    CHECK(tree.find({})->share == near(1));
    CHECK(tree.lift(*tree.find(first)) == doctest::Approx(0.05 / 1e-5).epsilon(1e-3));
    CHECK(tree.find(third) == nullptr);
}

TEST_CASE("a mode has the share of those that it leads to, though they were first entered in one step") {
    ForcingCounts counts = counts_of({{first, 1e-6, 20, 0}, {first_then_second, 1e-9, 5, 1}});
    counts.entries[first_then_second].from = {};
    counts.entries[first_then_second].new_marks = 2;
    const ModeTree tree = tree_of(counts);
    CHECK(tree.find(first)->share == near(1));
    CHECK(tree.find({})->share == near(1));
}

TEST_CASE("a common mode that has not been tried does not make the others look more effective") {
    ForcingCounts counts = counts_of({{first, 1e-6, 20, 20e-6}, {second, 0.5, 20, 0}}, 1e-6);
    counts.bins.erase(second);
    const ModeTree tree = tree_of(counts);
    CHECK(tree.lift(*tree.find(first)) == doctest::Approx(1));
}

TEST_CASE("a round that never entered a mode makes it look rarer, and no more harmless") {
    ModeTree tree = tree_of(counts_of({{first, 1e-6, 20, 4}}));
    tree.add(counts_of({}));
    const ModeNode& node = *tree.find(first);
    CHECK(node.entry_rate < 1e-6);
    CHECK(node.entry_rate > 1e-7);
    CHECK(node.length == near(20));
    CHECK(node.rates.score / node.entry_rate == near(4));
}

TEST_CASE("a mode is endless if most of its paths outlasted the patience") {
    ForcingCounts counts = counts_of({{first, 1e-6, 20, 1}, {second, 1e-6, 20, 1}});
    counts.entries[first].outlasting_weight = 0.9 * counts.entries[first].survivor_weight;
    counts.entries[second].outlasting_weight = 0.1 * counts.entries[second].survivor_weight;
    const ModeTree tree = tree_of(counts);
    CHECK(tree.find(first)->is_endless());
    CHECK_FALSE(tree.find(second)->is_endless());
}

TEST_CASE("paths that come into a mode by losing another mark make it commoner, and no longer") {
    ForcingCounts counts = counts_of({{first, 1e-6, 20, 1}});
    EntryCounts& entry = counts.entries[first];
    entry.side_weight = 9 * entry.survivor_weight;
    entry.survivor_weight *= 10;
    counts.bins[first][0] = counts.bins[first][0] * 10;
    const ModeTree tree = tree_of(counts);
    CHECK(tree.find(first)->length == near(20));
    // The first round's plan had no mode, so its steps could not show such entries.
    CHECK(tree.find(first)->entry_rate >= 1e-5 * (1 - 1e-9));
    CHECK(tree.find(first)->entry_rate < 2e-5);
}

/// A fit for a run to ±10%, of a model with timers on lines 10 to 12 and a continuous draw on line 13.
struct Fitting : Supervisor {
    static constexpr int tail_channel = 3;

    WorkerPool pool{
        read_scenario(testing::scenario_from(R"({"model": "test"})"), testing::registry_of<ramify::models::Tandem>())
            .problem,
        1, *this};
    Pilot pilot{pool, {.precision = 0.1, .work = 1e9}};
    Audit audit{pilot, never};
    ForcingPlan plan; // for the run

    void begin_phase(std::string_view /*name*/) override {}
    void tick() override {}
    [[nodiscard]] double time_spent() const override { return 0; }
    [[noreturn]] void abort_stuck(const std::string& message) override { throw std::runtime_error{message}; }

    /// A step takes one unit of time.
    static Round round_of(const ForcingCounts& counts) {
        Round round;
        round.cost.events = static_cast<std::uint64_t>(round_steps);
        for (int replication = 0; replication < 20; ++replication) {
            round.scores.add(1, round_steps / 20);
        }
        round.forcing = counts;
        for (int channel = 0; channel <= tail_channel; ++channel) {
            const bool is_timer = channel != tail_channel;
            round.forcing.channels.push_back({.channel = {"model.cpp", 10 + channel, is_timer, 0, "part"},
                                              .can_be_forced = true,
                                              .uses = is_timer ? 0 : round_steps,
                                              .pending = is_timer ? round_steps : 0});
        }
        return round;
    }

    static Next take_in(Audit& into, const Round& round) { return into.take_in(round, round_steps, 1, false); }

    /// Like rounds must soon bring nothing new.
    void settle(const Round& round) {
        int rounds = 1;
        while (take_in(audit, round) != Next::stop) {
            REQUIRE(++rounds < 10);
        }
        audit.prepare_run();
        plan = audit.plan();
    }

    [[nodiscard]] double factor_of(const Marks& marks) const {
        const auto mode = std::ranges::find(plan.modes, marks, &Mode::marks);
        return mode != plan.modes.end() ? mode->levels.factors.front() : 0;
    }
};

TEST_CASE_FIXTURE(Fitting, "ways with the same score get the same work, however rare and long they are") {
    settle(round_of(counts_of({{first, 1e-6, 10, 1}, {second, 1e-9, 50, 1000}})));
    const double copy_work = work_of_copying(0, 3);
    const double work = factor_of(first) * 1e-6 * (10 + copy_work); // for each step of a main path
    CHECK(factor_of(second) * 1e-9 * (50 + copy_work) == near(work));
    CHECK(work > 0.3);
    CHECK(work < 3);
    CHECK(plan.channels[0].rate == near(plan.channels[1].rate));
}

TEST_CASE_FIXTURE(Fitting,
                  "work and copies follow the score, and a way that has scored next to nothing keeps a floor") {
    settle(round_of(counts_of({{first, 1e-6, 10, 0.8}, {second, 1e-6, 10, 0.2}, {third, 1e-6, 10, 1e-12}})));
    const std::vector<ForcedChannel>& channels = plan.channels;
    CHECK(factor_of(third) > 1);
    CHECK(factor_of(second) > 2 * factor_of(third));
    CHECK(factor_of(first) - factor_of(third) == near(4 * (factor_of(second) - factor_of(third))));
    CHECK(channels[2].rate > 0);
    CHECK(channels[1].rate > 2 * channels[2].rate);
    CHECK(channels[0].rate - channels[2].rate == near(4 * (channels[1].rate - channels[2].rate)));
    CHECK(channels[0].rate + channels[1].rate + channels[2].rate < 1);
}

TEST_CASE_FIXTURE(Fitting, "a mode in which a path spends much of its time is left to the rule") {
    settle(round_of(counts_of({{first, 0.01, 200, 1e-4}, {second, 1e-6, 10, 1}})));
    CHECK(factor_of(first) == 0);
    CHECK(factor_of(second) > 1e4);
}

TEST_CASE_FIXTURE(Fitting, "an outcome that is fairly common once keeps a mode for when it comes twice") {
    const Marks twice{{0}, {0}};
    settle(round_of(counts_of({{first, 0.02, 10, 0}, {twice, 1e-5, 10, 1}})));
    CHECK(factor_of(twice) > 1e3);
}

TEST_CASE_FIXTURE(Fitting, "a way is told with its line, its part of the measure, and how often a run meets it") {
    settle(round_of(counts_of({{second, 1e-9, 10, 500}}, 1e-6)));
    const std::vector<Way> ways = audit.findings(Sampled::by_rule).ways;
    REQUIRE(ways.size() == 1);
    expect_text(ways[0].channel, "the timer at model.cpp:11");
    CHECK(ways[0].estimate == doctest::Approx(5e-7).epsilon(1e-6).scale(0));
    CHECK(ways[0].samples_in({.exposure = 1e10}) == doctest::Approx(10).epsilon(1e-6));
    CHECK(audit.needs_forcing(1e4));
    CHECK(undersampled(audit.findings(Sampled::by_forcing).ways, {1e6, 1e6, 1e3}).estimate == 0);
}

TEST_CASE_FIXTURE(Fitting,
                  "forcing is not needed for a way that is far within the precision, or that a run meets often") {
    settle(round_of(counts_of({{first, 1e-9, 10, 1000}, {second, 1e-3, 10, 1}}, 1e-3)));
    CHECK_FALSE(audit.needs_forcing(1e4));
}

TEST_CASE_FIXTURE(Fitting, "a run forces every channel on the way to the event, and no other") {
    settle(round_of(counts_of({{first, 1e-6, 10, 0}, {first_then_second, 1e-10, 10, 1}, {third, 1e-6, 10, 0}})));
    CHECK(factor_of(first_then_second) > 1e8);
    CHECK(factor_of(third) == 0);
    CHECK(plan.channels[1].rate > 0);
    CHECK(plan.channels[2].rate == 0);
    CHECK(plan.replayable_share == 0);
}

TEST_CASE_FIXTURE(Fitting, "a member of a channel gets its own boosts where it differs, and its name is told") {
    Round round = round_of(counts_of({{first, 1e-9, 10, 1}, {second, 1e-9, 10, 1}}));
    round.forcing.channels[0].members = {{"idle", {.marks = 300}}, {"vital", {100, 1, 100}}};
    round.forcing.channels[1].members = {{"left", {100, 1, 50}}, {"right", {100, 1.5, 50}}};
    settle(round);
    CHECK(plan.channels[0].emphases.at("vital") == near(400 / (100 + 300 * floor_in_run)));
    CHECK(plan.channels[0].emphases.at("idle") == near(floor_in_run * plan.channels[0].emphases.at("vital")));
    CHECK(plan.channels[1].emphases.empty());
    expect_text(audit.findings(Sampled::by_rule).ways.at(0).channel, R"(in process "vital")");
}

TEST_CASE_FIXTURE(Fitting, "an audit does not end on rounds that ran away, nor vouch for the rule alone") {
    Round round = round_of(counts_of({{first, 1e-3, 10, 1}}, 1e-3));
    round.cost.events *= 100;
    round.complete = false;
    for (int rounds = 0; rounds < 10; ++rounds) {
        CHECK(take_in(audit, round) == Next::larger);
    }
    CHECK(audit.needs_forcing(1e4));
}

TEST_CASE("a fit leaves the evidence as it is, and gives the same plan again") {
    ForcingEvidence evidence;
    evidence.add(Fitting::round_of(counts_of({{first, 1e-6, 10, 1}, {second, 1e-9, 50, 1000}})), 1);
    const ForcingAim aim{.round_work = round_steps};
    const ForcingPlan plan = fit_forcing(evidence, aim).plan;
    CHECK(plan.modes.size() == 2);
    CHECK(saved(fit_forcing(evidence, aim).plan) == saved(plan));
}

TEST_CASE("a forced step and the readings of a learned factor have their prices") {
    const Cost cost{.events = 300, .copy_work = 100};
    CHECK(price_of({}, cost) == 1);
    CHECK(price_of({.forcing = ForcingPlan{}}, cost) == near((300 * forced_step_price + 100) / 400));
    const LearnedFactor two_terms{{{{Term{}, Term{}}}}};
    CHECK(price_of({.rule = ByLearnedFactor{two_terms}}, cost) == near((300 * (1 + 2 * reading_price) + 100) / 400));
}

TEST_CASE_FIXTURE(Fitting, "a tail is forced to beyond the rarity of the event, but not to where the model fails") {
    Round round = round_of(counts_of({{first, 1e-9, 10, 1}, {{{tail_channel, 9}}, 1e-9, 10, 1e-3}}));
    round.forcing.fatal = {{tail_channel, -4}};
    take_in(audit, round);
    round.forcing.fatal.clear();
    settle(round);
    const ForcedChannel& channel = plan.channels[tail_channel];
    CHECK(std::cmp_greater(channel.upper.size(), band_of(-std::log(1e-9))));
    CHECK(std::ranges::min(channel.upper) > 0);
    CHECK(channel.lower.size() == 3);
    const std::vector<std::string> unforced = audit.findings(Sampled::by_rule).unforced_channels;
    REQUIRE(unforced.size() == 1);
    expect_text(unforced[0], "the draw at model.cpp:13");
    expect_text(unforced[0], "lower tail");
}

TEST_CASE_FIXTURE(Fitting, "an audit that meets new modes without end stops, but not while its score still grows") {
    const auto rounds_until_stop = [&](double growth) {
        Audit endless{pilot, never};
        int rounds = 0;
        for (Next next = Next::again; next != Next::stop && rounds < 200; ++rounds) {
            Round round = round_of(counts_of({{first, 1e-6, 10, std::pow(growth, rounds)}}));
            round.forcing.channels.resize(round.forcing.channels.size() + 1, round.forcing.channels.back());
            round.forcing.channels.back().channel.line = 100 + rounds;
            next = take_in(endless, round);
        }
        return rounds;
    };
    CHECK(rounds_until_stop(1) > 12);
    CHECK(rounds_until_stop(1) < 100);
    CHECK(rounds_until_stop(1.5) == 200);
}

TEST_CASE("the undersampled ways are the worst sampled ones that together have under ten samples") {
    const std::vector<Way> ways{{"common", 100, {.exposure = 1}},
                                {"small", 1, {.exposure = 0.003}},
                                {"large", 8, {.events = 0.0004}},
                                {"middle", 2, {.replications = 0.5}}};
    const auto in_run = [&](double length) { return undersampled(ways, {length, 10 * length, length / 100}); };
    CHECK(in_run(1).estimate == 111);
    CHECK(in_run(1).channel == "common");
    CHECK(in_run(100).estimate == 11);
    CHECK(in_run(100).channel == "large");
    CHECK(in_run(1000).estimate == 10); // they have 4 and 5 samples, and the small one's 3 would be too many
    CHECK(in_run(10'000).estimate == 0);
    CHECK(undersampled({{"endless", HUGE_VAL}}, {1e9, 1e9, 1e9}).estimate == HUGE_VAL);
}

TEST_CASE("the excess work is that of the rule's copies over their fair share") {
    CHECK(fair_amplification(1) == fair_amplification(10));
    CHECK(fair_amplification(1e40) == near(2 * fair_amplification(1e20)));

    const auto excess = [](double steps_in_copies, double forced_steps) {
        Round round;
        round.cost.plain_events = 1000;
        round.cost.warm_up_events = 5000;
        round.cost.events = static_cast<std::uint64_t>(6000 + steps_in_copies + forced_steps);
        round.forcing.steps = forced_steps > 0 ? 1000 + steps_in_copies + forced_steps : 0;
        round.forcing.steps_by_rule = 1000 + steps_in_copies;
        return excess_work(round, 1e20);
    };
    const double fair = fair_amplification(1e20);
    CHECK(excess(100'000, 0) == near(100 / fair));
    CHECK(excess(100'000, 900'000) == near(100 / fair));
    // Factors that were lowered too far come back by degrees.
    CHECK(excess(0, 0) > 0.1);
    CHECK(excess(0, 0) < 1);
}

TEST_CASE("lowering divides the factors down to 1, and pruning drops the thresholds that no longer split") {
    const Levels low = lowered({{1, 2, 3, 4}, {}, {1, 4, 16, 64, 64}}, 8);
    CHECK(low.factors == std::vector<double>{1, 1, 2, 8, 8});
    CHECK(pruned(low).thresholds == std::vector<double>{2, 3});
    CHECK(pruned(low).factors == std::vector<double>{1, 2, 8});
}

TEST_CASE("the levels for a geometric tail rise as it falls, and each adds the same work") {
    Round round;
    round.main_path_instants = 1e6;
    round.highest.assign(10, 12);
    round.lowest.assign(10, 0);
    for (int value = 0; value < 60; ++value) {
        const double visits = 1e6 * 0.75 * std::pow(0.25, value);
        round.cells[value] = {.visits = visits, .weight = visits};
    }
    Profile profile;
    profile.add(round, {});
    const Levels levels = profile.by_tail();
    for (int value = 0; value <= 14; ++value) {
        CHECK(levels.factor_at(value) == near(std::pow(4, std::min(value, 12))));
    }
    CHECK(profile.amplification(levels) == near(12 * 0.75 + 1));
    // Lowered until the copies take no more than their fair work.
    const Chart chart = fit_levels(profile, 1, 2);
    CHECK(2 * (profile.amplification(chart.levels) - 1) <= fair_amplification(levels.greatest_factor()));
    CHECK(2 * (profile.amplification(lowered(levels, chart.lowered_by / level_step)) - 1) >
          fair_amplification(levels.greatest_factor()));
    CHECK(chart.reach() == near(levels.greatest_factor()));
    CHECK(profile.amplification(lowered(levels, 4)) == near(0.75 + (11 * 0.75 + 1) / 4));
}

} // namespace
