// Which corrections the learner keeps, on rounds that are made up.
#include "runner/scenario/scenario.hpp"
#include "splitting/pilot/constants.hpp"
#include "splitting/pilot/learner.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/models/tandem.hpp>

#include <stdexcept>

namespace {

using namespace ramify;
using namespace ramify::detail;

/// Learns over the two queues of a tandem, from a factor of 2 for each customer in the second.
struct Learning : Supervisor {
    WorkerPool pool{
        read_scenario(testing::scenario_from(R"({"model": "test", "parameters": {"service_rates": [5, 7]}})"),
                      testing::registry_of<models::Tandem>())
            .problem,
        1, *this};
    const ModelProbe& probe = pool.first_worker().probe();
    Learner learner{probe, {}, {.thresholds = {1, 2, 3, 4}, .hysteresis = {}, .factors = {1, 2, 4, 8, 16}}};
    Generator generator{1};

    void begin_phase(std::string_view /*name*/) override {}
    void tick() override {}
    [[nodiscard]] double time_spent() const override { return 0; }
    [[noreturn]] void abort_stuck(const std::string& message) override { throw std::runtime_error{message}; }

    /// Each customer in the first queue multiplies the chance of a score by exp(`slope`).
    Round round_with(double slope) {
        Round round;
        round.top_scoring_factor = 1e6;
        round.cost.events = 4000;
        round.cost.plain_events = 1000;
        for (std::size_t stretch = 0; stretch < 20'000; ++stretch) {
            const int importance = UniformInteger{1, 4}(generator);
            const int first_queue = UniformInteger{0, 4}(generator);
            const double score = Bernoulli{0.3 * std::exp(slope * (first_queue - 4))}(generator) ? 1 : 0;
            round.samples.push_back({std::exp2(importance), score, 0, stretch});
            round.sample_states.push_back(importance);
            for (const NamedReading& feature : probe.features()) {
                round.sample_states.push_back(feature.name == "queue1" ? first_queue : 0);
            }
        }
        return round;
    }

    [[nodiscard]] double slope_in(std::size_t branch) const {
        const std::vector<Term> terms = learner.factor().branches.at(branch).terms;
        const auto term = std::ranges::find(terms, "queue1", &Term::observable);
        return term != terms.end() ? (term->at(4) - term->at(0)) / 4 : 0;
    }
};

TEST_CASE_FIXTURE(Learning, "a correction that no round has judged is not kept") {
    learner.improve(round_with(0.8));
    CHECK(slope_in(0) > 0.4);
    learner.retract();
    CHECK(slope_in(0) == 0);
}

TEST_CASE_FIXTURE(Learning, "a correction that the next round contradicts is dropped") {
    learner.improve(round_with(0.8));
    learner.improve(round_with(0));
    learner.retract();
    CHECK(slope_in(0) == 0);
}

TEST_CASE_FIXTURE(Learning, "a correction that the next round confirms is kept, with a guard that ignores it") {
    learner.improve(round_with(0.8));
    learner.improve(round_with(0.8));
    learner.retract();
    // The regression adds 0.7 of the slope, and the shares that are tried make that 0.35, 0.7, 1.05 or 1.4.
    CHECK(slope_in(0) > 0.8 * (0.7 + 1.05) / 2);
    CHECK(slope_in(0) < 0.8 * (1.05 + 1.4) / 2);
    CHECK(learner.gain() > 0.1);
    CHECK(slope_in(1) == 0);
}

TEST_CASE_FIXTURE(Learning, "the ceiling falls where the highest factors would take most of the work") {
    const auto ceiling_with = [&](std::size_t more_at_top) {
        Learner fresh{probe, {}, {.thresholds = {1, 2, 3, 4}, .hysteresis = {}, .factors = {1, 30, 1e3, 3e4, 1e6}}};
        Round round = round_with(0);
        const std::size_t width = 1 + probe.features().size();
        for (std::size_t index = 0; index < round.samples.size(); ++index) {
            double& importance = round.sample_states[index * width];
            importance = index % 10 < more_at_top ? 4 : importance;
            round.samples[index].factor = std::pow(1e3, importance / 2);
        }
        fresh.improve(round);
        return fresh.factor().ceiling;
    };
    CHECK(ceiling_with(0) > 5e5);
    CHECK(ceiling_with(8) < 2e5);
}

TEST_CASE_FIXTURE(Learning, "a factor stays above a share of the levels, however far the fits have lowered it") {
    Round overworked = round_with(0.8);
    overworked.cost.events *= 10'000;
    overworked.top_scoring_factor = 1;
    learner.improve(overworked);
    const LearnedFactor factor = learner.factor();
    const LogLinearBranch& levels = factor.branches.back();
    CHECK(std::exp(levels.shift + levels.terms.at(0).at(4)) == doctest::Approx(16 * levels_share));
    CHECK(factor.ceiling >= doctest::Approx(16 * levels_share));
}

} // namespace
