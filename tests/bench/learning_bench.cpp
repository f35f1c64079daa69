#include "tests/bench/comparison.hpp"
#include "tests/support/running.hpp"

#include <ramify/models/tandem.hpp>

namespace bench {
namespace {

using namespace testing;

Value run_tandem(std::string_view scenario, const std::string& method, int seed) {
    return run(registry_of<ramify::models::Tandem>(),
               scenario_from(scenario, {"model=test", "method=" + method, "seed=" + std::to_string(seed)}));
}

// The sample variance of the poor function misses its largest scores, so the ratio understates what learning gains.
Sampler events_times_variance(const std::string& method, const std::string& events) {
    return [=](int seed) {
        return work_variance(run_tandem(R"({"parameters": {"arrival_rate": 2, "service_rates": [5, 7], "capacity": 22},
            "stop": {"events": )" + events + "}}",
                                        method, seed));
    };
}

Sampler seconds_to_precision(const std::string& method) {
    return [=](int seed) {
        return number(run_tandem(R"({"parameters": {"arrival_rate": 3, "service_rates": [2, 6], "capacity": 25},
            "stop": {"precision": 0.02}})",
                                 method, seed),
                      "cpu_seconds");
    };
}

} // namespace

void add_learning_comparisons() {
    add({"learning/poor", "Events times relative variance, `learned`, tandem 2; 5, 7 at 22", "`dpr` on `queue2`",
         "0.02 or less", events_times_variance("learned", "4e7"), events_times_variance("dpr", "2e8")});
    add({"learning/good", "CPU seconds to ±2%, `auto`, tandem 3; 2, 6 at 25", "`dpr` on `queue2`", "1.3 or less",
         seconds_to_precision("auto"), seconds_to_precision("dpr")});
}

} // namespace bench
