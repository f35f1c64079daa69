// The memory of the shipped scenarios, through the real program.
#include "tests/bench/comparison.hpp"
#include "tests/support/shell.hpp"

#include <algorithm>
#include <cmath>

namespace bench {
namespace {

using namespace testing;

const std::string folder = RAMIFY_SOURCE_DIR "/examples/scenarios/";

double peak_megabytes(const std::string& name, const std::string& events) {
    const Shell shell;
    const auto outcome = shell.run("/usr/bin/time -q -f %M -o peak ramify run '" + folder + name +
                                   ".json' --quiet --json - --threads 2 --set 'stop={\"events\": " + events + "}'");
    return outcome.status == 0 ? std::stod(shell.read("peak")) * 1024 / 1e6 : HUGE_VAL;
}

} // namespace

void add_memory_comparisons() {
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
