#include "tests/support/exact.hpp"
#include "tests/support/expectations.hpp"

#include <ramify/models/io_switch.hpp>
#include <ramify/models/output_switch.hpp>

namespace {

using namespace ramify;
using namespace testing;

template <class Switch>
Value run_switch(const std::string& parameters, const std::string& method, const std::string& measure = "cell_loss") {
    const bool is_bias = method != "mc" && method != "auto";
    return run(registry_of<Switch>(),
               scenario_from(R"({"model": "test", "stop": {"precision": 0.08, "events": 1e8}})",
                             {"parameters=" + parameters, "measure=" + measure,
                              is_bias ? R"(method={"name": "importance-sampling", "bias": ")" + method + "\"}"
                                      : "method=" + method}));
}

TEST_CASE("every method gives the exact loss of the output switch") {
    CHECK(output_switch_loss(8, 0.4, 5, 10) / 1.03164e-6 == doctest::Approx(1).epsilon(1e-5));
    for (const std::string method : {"direct", "exponential", "mc", "auto"}) {
        CAPTURE(method);
        expect_value(
            run_switch<models::OutputSwitch>(R"({"ports": 8, "load": 0.6, "speedup": 4, "output_buffer": 10})", method),
            output_switch_loss(8, 0.6, 4, 10));
    }
    // The uniform bias is too strong unless the losses come from single crowded slots, as in the paper.
    expect_value(run_switch<models::OutputSwitch>("{}", "uniform"), output_switch_loss(8, 0.4, 5, 10));
}

TEST_CASE("the output switch finds both ways to lose a cell when both are rare" * slow) {
    const double both = output_switch_loss(16, 0.5, 10, 21);
    REQUIRE(output_switch_loss(16, 0.5, 16, 21) > both / 5);
    REQUIRE(output_switch_loss(16, 0.5, 10, 60) > both / 5);
    for (const std::string method : {"direct", "exponential", "auto"}) {
        CAPTURE(method);
        expect_value(run_switch<models::OutputSwitch>(
                         R"({"ports": 16, "load": 0.5, "speedup": 10, "output_buffer": 21})", method),
                     both);
    }
}

TEST_CASE("an input-output switch that never blocks is an output switch" * slow) {
    expect_value(
        run_switch<models::IoSwitch>(R"({"ports": 4, "load": 0.6, "speedup": 4, "output_buffer": 20})", "split-switch"),
        output_switch_loss(4, 0.6, 4, 20));
}

TEST_CASE("two saturated inputs lose a quarter of their cells to blocking") {
    expect_value(
        run_switch<models::IoSwitch>(R"({"ports": 2, "load": 1, "speedup": 1, "input_buffer": 1})", "mc", "input_loss"),
        0.25);
}

TEST_CASE("the split switch and splitting agree with plain simulation" * slow) {
    const std::string small = R"({"ports": 6, "load": 0.7, "speedup": 2, "input_buffer": 4, "output_buffer": 11})";
    for (const std::string measure : {"cell_loss", "input_loss", "output_loss"}) {
        CAPTURE(measure);
        const Value plain = run_switch<models::IoSwitch>(small, "mc", measure);
        expect_agreement(plain, run_switch<models::IoSwitch>(small, "split-switch", measure));
        expect_agreement(plain, run_switch<models::IoSwitch>(small, "auto", measure));
    }
}

TEST_CASE("the Poisson scheme is exact for Poisson arrivals and says that it approximates" * slow) {
    const Value result = run_switch<models::IoSwitch>(
        R"({"ports": 30, "load": 0.6, "speedup": 30, "output_buffer": 15})", "split-switch-poisson");
    expect_near(result, output_switch_loss(2000, 0.6, 30, 15), asked_precision(result));
    CHECK(is_true(result, "converged"));
    expect_text(warnings_of(result), "This is an approximation");
    expect_text(member(result, "approximation").text(), "Poisson");
}

} // namespace
