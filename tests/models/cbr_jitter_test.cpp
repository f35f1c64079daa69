#include "tests/support/expectations.hpp"

#include <ramify/models/cbr_jitter.hpp>

#include <map>
#include <numeric>
#include <random>

namespace {

using namespace ramify;
using namespace testing;

Value run_jitter(const Value& scenario) {
    return run(registry_of<models::CbrJitter>(), scenario);
}

struct Class {
    int count, period, spacing, burst;
};

/// A slot is 120 units of rate, and the link takes 120 / `link_rate` slots for a cell.
struct System {
    int link_rate, target_period;
    std::vector<Class> classes;

    [[nodiscard]] Value scenario() const {
        Value scenario = scenario_from(
            R"({"model": "test", "method": "importance-sampling", "stop": {"precision": 0.02, "events": 3e7}})");
        scenario["parameters"] = Value::object({{"link_rate", link_rate}, {"target_rate", 120.0 / target_period}});
        for (const Class& each : classes) {
            scenario["parameters"]["background"].push_back(
                Value::object({{"count", each.count},
                               {"peak_rate", 120.0 / each.spacing},
                               {"mean_rate", 120.0 * each.burst / each.period},
                               {"burst", each.burst}}));
        }
        return scenario;
    }

    /// The share of each gap, in slots times the link rate, over all starting slots. All periods divide 24.
    [[nodiscard]] std::map<int, double> enumerate() const {
        std::vector<Class> sources;
        int combinations = 1;
        for (const Class& each : classes) {
            sources.insert(sources.end(), static_cast<std::size_t>(each.count), each);
            combinations *= static_cast<int>(std::pow(each.period, each.count));
        }
        std::map<int, double> shares;
        for (int combination = 0; combination < combinations; ++combination) {
            int free_at = 0;
            int last_departure = 0;
            for (int slot = 0; slot <= 72; ++slot) {
                const auto serve = [&] { return free_at = std::max(free_at, slot * link_rate) + 120; };
                if (slot % target_period == 0) {
                    const int gap = serve() - last_departure;
                    last_departure = free_at;
                    shares[gap] += slot > 48 ? target_period / 24.0 / combinations : 0;
                }
                int rest = combination;
                for (const Class& source : sources) {
                    const int age = (slot + source.period - rest % source.period) % source.period;
                    rest /= source.period;
                    if (age % source.spacing == 0 && age / source.spacing < source.burst) {
                        serve();
                    }
                }
            }
        }
        std::erase_if(shares, [](const auto& entry) { return entry.second == 0; });
        return shares;
    }
};

System random_system(std::mt19937& random) {
    const auto pick = [&](std::vector<int> options) { return options[random() % options.size()]; };
    System system{0, pick({3, 4, 6, 8}), {{pick({1, 2}), 24, 1, pick({1, 2, 3, 5})}}};
    system.classes.push_back({1, pick({12, 24}), pick({1, 2, 3}), pick({1, 2, 4})});
    system.classes.push_back({pick({0, 1}), pick({4, 6}), 2, pick({1, 2})});
    double load = 120.0 / system.target_period;
    for (const Class& each : system.classes) {
        load += 120.0 * each.count * each.burst / each.period;
    }
    system.link_rate = static_cast<int>(load) + pick({1, 10, 40});
    return system;
}

// The thresholds are gaps that occur, so ties are tested too. The largest have few ways to happen, and cutting one off
// shows.
TEST_CASE("conditional biasing agrees with full enumeration on small random systems" * slow) {
    std::mt19937 random{1};
    for (int trial = 0; trial < 25; ++trial) {
        const System system = random_system(random);
        const std::map<int, double> shares = system.enumerate();
        Value scenario = system.scenario();
        double exact = 0;
        int rank = 0;
        for (auto gap = shares.rbegin(); gap != shares.rend() && rank < 5; exact += gap++->second, ++rank) {
            if (rank == 1 || rank == 4) {
                CAPTURE(trial);
                scenario["above"] = static_cast<double>(gap->first) / (system.link_rate * system.target_period);
                expect_value(run_jitter(scenario), exact);
            }
        }
    }
}

TEST_CASE("plain simulation of the jitter agrees with conditional biasing") {
    expect_agreement(run_jitter(shipped_scenario("jitter-system2", {"above=2", "method=mc"})),
                     run_jitter(shipped_scenario("jitter-system2", {"above=2"})));
    CHECK(number(run_jitter(shipped_scenario("jitter-system1", {"above=null", "method=auto"})), "estimate") ==
          doctest::Approx(1));
}

TEST_CASE("rates without whole periods and an overloaded link are named") {
    const auto error_of = [](const std::string& assignment) {
        return message_of<InputError>(
            [&] { run_jitter(shipped_scenario("jitter-system1", {"parameters." + assignment})); });
    };
    expect_text(error_of("target_rate=7"), "parameters.target_rate: gives a period of 71.4286 slots");
    expect_text(error_of("background.1.peak_rate=150"), "background.1.peak_rate: gives a spacing");
    expect_text(error_of("background.0.mean_rate=11"), "background.0.mean_rate: gives a period");
    expect_text(error_of("link_rate=100"), "overloaded: the sources' mean rates add up to 105");
}

} // namespace
