// The headline: CPU seconds to a trusted ±10%, pilot included.
#include "runner/io/json.hpp"
#include "tests/bench/comparison.hpp"
#include "tests/support/running.hpp"
#include "tests/support/shell.hpp"
#include "tests/validate/problems.hpp"

#include <cmath>
#include <map>
#include <memory>

namespace bench {
namespace {

using namespace testing;

constexpr int seeds = 3;

/// Runs one problem, and keeps the results for the row of the mean.
class Answers {
public:
    explicit Answers(std::function<Value(int seed)> run) : run_(std::move(run)) {}

    double seconds(int seed) {
        return is_true(result(seed), "converged") ? number(result(seed), "cpu_seconds") : HUGE_VAL;
    }

    /// What the replications alone would take, if they could stop at ±10% exactly.
    double seconds_for_variance(int seed) {
        const Value& run = result(seed);
        return seconds(seed) * (1 - number(run, "calibration_events") / number(run, "events")) *
               std::pow(member(run, "relative_half_width").number() / 0.1, 2);
    }

private:
    const Value& result(int seed) {
        const auto known = results_.find(seed);
        return known != results_.end() ? known->second : results_[seed] = run_(seed);
    }

    std::function<Value(int seed)> run_;
    std::map<int, Value> results_;
};

using AllAnswers = std::vector<std::shared_ptr<Answers>>;

void add_row(const std::string& name, AllAnswers& all, std::function<Value(int seed)> run) {
    const auto answers = all.emplace_back(std::make_shared<Answers>(std::move(run)));
    add({"answers/" + name, "CPU seconds to ±10%, " + name, "its variance alone", "reported",
         [=](int seed) { return answers->seconds(seed); },
         [=](int seed) { return answers->seconds_for_variance(seed); }, seeds});
}

Sampler geometric_mean(const AllAnswers& all, double (Answers::*figure)(int)) {
    return [=](int /*seed*/) {
        double sum = 0;
        for (const auto& answers : all) {
            std::vector<double> figures;
            for (int seed = 1; seed <= seeds; ++seed) {
                figures.push_back(((*answers).*figure)(seed));
            }
            sum += std::log(median(figures));
        }
        return std::exp(sum / static_cast<double>(all.size()));
    };
}

} // namespace

void add_answer_comparisons() {
    AllAnswers all;
    for (const auto& problems :
         {validation::gradual_problems(), validation::rare_step_problems(), validation::large_draw_problems()}) {
        for (const validation::Problem& problem : problems) {
            add_row(problem.name, all, [problem](int seed) {
                const Value scenario = scenario_from(
                    problem.scenario, {"seed=" + std::to_string(seed), "stop.precision=0.1", "stop.seconds=120"});
                return ramify::detail::parse_json(to_json(problem.experiment.run(scenario, {.threads = 1})));
            });
        }
    }
    for (const std::string name :
         {"vc-case1", "voice-figure2", "atm-system1", "output-switch", "io-switch", "jitter-system1"}) {
        add_row("`" + name + "`", all, [name](int seed) {
            const std::string command = "ramify run '" RAMIFY_SOURCE_DIR "/examples/scenarios/" + name +
                                        ".json' --quiet --json - --threads 1 --precision 0.1 --seconds 240 --seed ";
            return ramify::detail::parse_json(Shell{}.run(command + std::to_string(seed)).out);
        });
    }
    add({"answers/mean", "**CPU seconds to ±10%, geometric mean**", "their variance alone", "reported",
         geometric_mean(all, &Answers::seconds), geometric_mean(all, &Answers::seconds_for_variance), 1});
}

} // namespace bench
