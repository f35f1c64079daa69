#include "tests/support/running.hpp"
#include "tests/validate/studies.hpp"

#include <ramify/models/cbr_jitter.hpp>
#include <ramify/models/io_switch.hpp>
#include <ramify/models/output_switch.hpp>

#include <cstdio>

namespace validation {
namespace {

using namespace ramify::models;
using namespace testing;

/// Prints a row, and gives the slots for one standard error of 10%, which is the paper's accuracy.
template <class Switch>
double switch_row(const std::string& label, const Value& scenario, double paper_slots, const char* paper_rest) {
    const Value result = run(registry_of<Switch>(), scenario, all_cores());
    const double run_slots = number(result, "simulated_time");
    const double slots = run_slots * std::pow(number(result, "relative_half_width") / 1.96 / 0.1, 2);
    std::printf("| %s | %.3g ± %.1f%% | %.1e | %.1e | %.1e | %.3g | %s |\n", label.c_str(), number(result, "estimate"),
                100 * number(result, "relative_half_width"), run_slots, slots, number(result, "gain.value"),
                paper_slots, paper_rest);
    return is_true(result, "converged") ? slots : HUGE_VAL;
}

} // namespace

bool switch_tables() {
    const char* const header = "| Estimate | Slots run | Slots for 10% | Gain | Paper's slots | Paper's gain | Paper's "
                               "estimate |\n|---|---|---|---|---|---|---|---|";
    std::printf("| Bias %s\n", header);
    const auto output_row = [](const std::string& bias, double paper_slots, const char* paper_rest) {
        return switch_row<OutputSwitch>(
            "`" + bias + "`", shipped_scenario("output-switch", {"method.bias=" + bias, "stop.precision=0.01"}),
            paper_slots, paper_rest);
    };
    bool held = std::min({output_row("direct", 6.93e5, "1.1e3 | within 5.4% of 9.62e-7"),
                          output_row("exponential", 1.81e6, "4.1e2 | within 1.6%"),
                          output_row("uniform", 4.64e4, "1.6e4 | within 4.7%")}) <= 4.64e4;

    std::printf("\n| Buffers %s\n", header);
    const auto io_row = [](int input, int output, const std::string& bias, double paper_slots, const char* paper_rest) {
        const Value scenario =
            shipped_scenario("io-switch", {"parameters.input_buffer=" + std::to_string(input),
                                           "parameters.output_buffer=" + std::to_string(output), "method.bias=" + bias,
                                           R"(stop={"precision": 0.04, "seconds": 300})"});
        return switch_row<IoSwitch>(std::to_string(input) + ", " + std::to_string(output) +
                                        (bias == "split-switch" ? "" : ", Poisson"),
                                    scenario, paper_slots, paper_rest) <= paper_slots;
    };
    held = io_row(15, 32, "split-switch", 1.9e6, "794 | 8.14e-8") && held;
    held = io_row(16, 31, "split-switch", 1.8e6, "553 | 1.27e-7") && held;
    held = io_row(17, 30, "split-switch", 1.6e6, "407 | 1.98e-7") && held;
    io_row(17, 30, "split-switch-poisson", 1.6e6, "407 | 1.98e-7");
    return held;
}

bool jitter_curves() {
    struct Curve {
        const char* label;
        const char* scenario;
        std::vector<std::string> changes;
        std::vector<double> points;
    };
    const std::vector<Curve> curves{
        {"1; 1 VBR-n1", "jitter-system1", {}, {1, 2, 3, 4, 5, 5.5}},
        {"1; 5 VBR-n1", "jitter-system1", {"parameters.background.1.count=5"}, {1, 2, 3, 4, 5, 5.5}},
        {"2; 1 VBR-n2, 1 CBR-n1", "jitter-system2", {}, {1, 1.5, 2, 2.5, 3, 3.5}},
        {"2; 5 VBR-n2, 3 CBR-n1",
         "jitter-system2",
         {"parameters.background.1.count=5", "parameters.background.2.count=3"},
         {1, 1.5, 2, 2.5, 3, 3.5}},
        {"3; 1 CBR-n2", "jitter-system3", {}, {1, 2, 3, 4, 5, 6}},
        {"3; 7 CBR-n2", "jitter-system3", {"parameters.background.1.count=7"}, {1, 2, 3, 4, 5, 6}},
    };
    std::puts("| System | Above: P(gap > above) (gain) | | | | | |\n|---|---|---|---|---|---|---|");
    bool held = true;
    for (const Curve& curve : curves) {
        std::printf("| %s |", curve.label);
        for (const double above : curve.points) {
            Value scenario = shipped_scenario(curve.scenario, curve.changes);
            scenario["above"] = above;
            const Value result = run(registry_of<CbrJitter>(), scenario, all_cores());
            held = held && is_true(result, "converged");
            std::printf(" %g: %.2g (%.2g)%s |", above, member(result, "estimate").number(),
                        member(result, "gain.value").number(), is_true(result, "converged") ? "" : ", not converged");
        }
        std::puts("");
    }
    return held;
}

} // namespace validation
