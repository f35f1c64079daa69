// The shipped scenarios, through the real program.
#include "runner/io/json.hpp"
#include "tests/bench/comparison.hpp"
#include "tests/support/running.hpp"
#include "tests/support/shell.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

namespace bench {
namespace {

using namespace testing;

const std::string folder = RAMIFY_SOURCE_DIR "/examples/scenarios/";

std::string run_command(const std::string& name) {
    return "ramify run '" + folder + name + ".json' --quiet --json - ";
}

void add_time_to_precision(const std::string& name) {
    const auto last = std::make_shared<Value>();
    const auto ours = [=](int seed) {
        *last = ramify::detail::parse_json(
            Shell{}.run(run_command(name) + "--precision 0.1 --seconds 120 --seed " + std::to_string(seed)).out);
        return is_true(*last, "converged") ? number(*last, "cpu_seconds") : HUGE_VAL;
    };
    // The gain compares work at equal variance, and a run ends somewhat beyond the precision that it was asked for.
    const auto plain = [=](int /*seed*/) {
        return number(*last, "cpu_seconds") * number(*last, "gain.value") *
               std::pow(number(*last, "relative_half_width") / 0.1, 2);
    };
    add({"papers/" + name, "CPU seconds to ±10%, `" + name + "`", "plain Monte Carlo, estimated", "reported", ours,
         plain, 3});
}

double peak_megabytes(const std::string& name, const std::string& events) {
    const Shell shell;
    const auto outcome = shell.run("/usr/bin/time -q -f %M -o peak " + run_command(name) +
                                   "--threads 2 --set 'stop={\"events\": " + events + "}'");
    return outcome.status == 0 ? std::stod(shell.read("peak")) * 1024 / 1e6 : HUGE_VAL;
}

} // namespace

void add_scenario_comparisons() {
    for (const char* name :
         {"vc-case1", "voice-figure2", "atm-system1", "output-switch", "io-switch", "jitter-system1"}) {
        add_time_to_precision(name);
    }
    std::vector<std::string> names;
    for (const auto& file : std::filesystem::directory_iterator{folder}) {
        names.push_back(file.path().stem().string());
    }
    std::ranges::sort(names);
    for (const std::string& name : names) {
        add({"memory/" + name, "Peak MB in 1e8 events, `" + name + "`", "2e7 events", "under 100 MB",
             [name](int /*seed*/) { return peak_megabytes(name, "1e8"); },
             [name](int /*seed*/) { return peak_megabytes(name, "2e7"); }, 1});
    }
}

} // namespace bench
