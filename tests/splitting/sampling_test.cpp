#include "examples/biased_queue.hpp"
#include "tests/support/expectations.hpp"

#include <map>
#include <numbers>

namespace {

using namespace ramify;
using namespace testing;

template <class M>
Value sample(const std::vector<std::string>& assignments = {}) {
    return run(registry_of<M>(),
               scenario_from(
                   R"({"model": "test", "method": "importance-sampling", "stop": {"precision": 0.03, "events": 1e8}})",
                   assignments));
}

constexpr double queue_loss = 0x1p-41 / (1 - 0x1p-41);

TEST_CASE("biased timers give a queue's loss and overflow with the best tilt found by the pilot") {
    const Value loss = sample<examples::BiasedQueue>();
    expect_value(loss, queue_loss);
    CHECK(number(loss, "plan.parameters.tilt") == doctest::Approx(2).epsilon(0.1)); // it swaps the two rates
    const Value overflow =
        sample<examples::BiasedQueue>({"measure=overflow", "method.parameters.tilt=2", "stop.precision=0.01"});
    expect_value(overflow, 1 / (0x1p40 - 1));
    // With swapped rates half of the trials hit, all with the same weight.
    CHECK(number(overflow, "checks.effective_sample_size") == doctest::Approx(number(overflow, "checks.hits")));
}

TEST_CASE("cycles from the steady state and a finite horizon work without regeneration") {
    expect_value(sample<examples::BiasedQueue>({"method.warm_up=50"}), queue_loss);
    const std::vector<std::string> short_run{"parameters.capacity=7", "method.finite_horizon=3", "stop.precision=0.08"};
    std::vector<std::string> plainly = short_run;
    plainly.emplace_back("method.name=mc");
    expect_agreement(sample<examples::BiasedQueue>(short_run), sample<examples::BiasedQueue>(plainly));
}

TEST_CASE("a bias that is too strong gives a warning") {
    for (const std::string seed : {"1", "2", "3"}) {
        const Value result = sample<examples::BiasedQueue>(
            {"method.parameters.tilt=6", "stop.precision=0.3", "stop.events=5e6", "seed=" + seed});
        CHECK_FALSE(is_true(result, "converged"));
        expect_text(warnings_of(result), "too strong");
    }
}

TEST_CASE("a tuned plan can be reused and wrong settings are named") {
    Value scenario = scenario_from(R"({"model": "test", "stop": {"replications": 200}})");
    const Value first = run(registry_of<examples::BiasedQueue>(), scenario);
    scenario["method"] = member(first, "plan");
    CHECK(number(run(registry_of<examples::BiasedQueue>(), scenario, 2), "estimate") == number(first, "estimate"));
    const auto error_of = [](const std::string& assignment) {
        return message_of<InputError>([&] { sample<examples::BiasedQueue>({assignment}); });
    };
    expect_text(error_of("method.bias=buser"), "Did you mean \"busier\"");
    expect_text(error_of("method.parameters.tlt=2"), "Did you mean \"tilt\"");
    expect_text(error_of("method.parameters.tilt=0.5"), "method.parameters.tilt must be a number from 1 to 10");
}

/// One draw, which must pass a threshold. If it is a `timer`, the bias is switched off while it runs.
struct OneDraw {
    std::string_view law = constant(parameter("law", std::string{}));
    bool passed = false;
    Bias bias{"bias"};

    OneDraw() {
        declare::hit_probability("passed", passed, {.deadline = 100});
        spawn(attempt());
    }

    [[nodiscard]] bool passes() const {
        const std::map<std::string_view, std::function<bool()>> draws{
            {"bernoulli", [&] { return draw(bias(Bernoulli{1e-9}, Bernoulli{0.5})); }},
            {"binomial", [&] { return draw(bias(Binomial{10, 0.1}, Binomial{10, 0.9})) == 9; }},
            {"poisson", [&] { return draw(bias(Poisson{1}, Geometric{0.1})) == 3; }},
            {"geometric", [&] { return draw(bias(Geometric{0.5}, Geometric{0.05})) > 30; }},
            {"discrete", [&] { return draw(bias(Discrete{1, 0, 1e-12}, UniformInteger{0, 3})) >= 1; }},
            {"hole", [&] { return draw(bias(Binomial{2, 0.5}, Discrete{1, 0, 1})) == 1; }},
            {"narrow", [&] { return draw(bias(Exponential{1}, Uniform{0, 50})) > 20; }},
            {"normal", [&] { return draw(bias(Normal{0, 1}, Normal{6, 1.5})) > 6; }},
            {"lognormal", [&] { return draw(bias(Lognormal{0, 1}, Exponential{1 / 400.0})) > std::exp(6); }},
            {"gamma", [&] { return draw(bias(Erlang{2, 1}, Weibull{1.5, 25})) > 25; }},
            {"pareto", [&] { return draw(bias(Pareto{3, 2}, Pareto{0.2, 1})) > 2000; }},
            {"underflow",
             [&] { // down to 1e-400 and back
                 for (const double ratio : {1e-200, 1e-200, 1e200, 1e195}) {
                     bias.weigh(ratio);
                 }
                 return draw(Bernoulli{0.5});
             }},
        };
        return draws.at(law)();
    }

    Process attempt() {
        if (law == "timer") {
            spawn(switch_off());
            co_await hold(bias(Weibull{2, 1}, Weibull{1, 8}));
            passed = now() > 4.25;
        } else {
            passed = passes();
        }
        co_await hold(200);
    }

    [[nodiscard]] Process switch_off() const {
        co_await hold(4);
        bias.switch_off();
    }
};

TEST_CASE("each distribution weighs its draws rightly" * slow) {
    const double normal_tail = std::erfc(6 / std::numbers::sqrt2) / 2;
    for (const auto& [law, exact] : std::vector<std::pair<std::string, double>>{{"bernoulli", 1e-9},
                                                                                {"binomial", 9e-9},
                                                                                {"geometric", 0x1p-30},
                                                                                {"discrete", 1e-12},
                                                                                {"normal", normal_tail},
                                                                                {"lognormal", normal_tail},
                                                                                {"gamma", 26 * std::exp(-25)},
                                                                                {"pareto", 1e-9},
                                                                                {"underflow", 5e-6},
                                                                                {"timer", std::exp(-4.25 * 4.25)}}) {
        CAPTURE(law);
        expect_value(sample<OneDraw>({"parameters.law=" + law}), exact);
    }
}

TEST_CASE("a bias that leaves out a possible value is refused") {
    for (const std::string law : {"poisson", "hole", "narrow"}) {
        expect_text(message_of<ModelError>([&] { sample<OneDraw>({"parameters.law=" + law}); }),
                    "gives no probability");
    }
}

} // namespace
