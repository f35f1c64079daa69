#include "runner/io/json.hpp"
#include "tests/support/running.hpp"
#include "tests/support/shell.hpp"
#include "tests/validate/studies.hpp"

#include <ramify/generator.hpp>

#include <array>
#include <cstdio>

namespace validation {

using namespace testing;

bool kills() {
    constexpr int kills_for_each = 50;
    constexpr std::array commands{"run tandem.json --set parameters.capacity=16",
                                  "run output-switch.json --precision 0.001",
                                  "sweep tandem.json --vary parameters.capacity=6:14:2 --precision 0.03",
                                  "size tandem.json --vary parameters.capacity=2:30 --target 1e-7 --precision 0.03"};
    const Shell shell;
    ramify::Generator generator{1};
    bool held = shell.run("cp \"$SOURCE\"/examples/scenarios/*.json .").status == 0;
    std::puts("| Command | Kills | In a pilot | Runs finished | With the unbroken run's bits |\n|---|---|---|---|---|");
    for (const std::string command : commands) {
        const std::string line = "ramify " + command + " --quiet --json r.json";
        const auto result = [&] { return without_seconds(ramify::detail::parse_json(shell.read("r.json"))); };
        const int unbroken_status = shell.run(line).status;
        const Value unbroken = result();
        int kills = 0;
        int in_pilot = 0;
        int finished = 0;
        int same = 0;
        for (bool is_under_way = false; kills < kills_for_each || is_under_way;) {
            const std::string limit = kills < kills_for_each
                                          ? "timeout -s KILL " + std::to_string(0.001 + 0.8 * generator.uniform()) + " "
                                          : "";
            const std::string start = (is_under_way ? "" : "rm -f c.json r.json; ") + limit;
            const int status = shell.run(start + line + " --checkpoint c.json; exit $?").status;
            is_under_way = status == 137;
            kills += is_under_way ? 1 : 0;
            in_pilot += is_under_way && shell.run("test -s c.json.pilot").status == 0 ? 1 : 0;
            finished += is_under_way ? 0 : 1;
            same += status == unbroken_status && result() == unbroken ? 1 : 0;
            if (finished > 10 * kills_for_each) {
                return false; // the runs end before they can be killed
            }
        }
        std::printf("| `%s` | %d | %d | %d | %d |\n", command.c_str(), kills, in_pilot, finished, same);
        held = held && same == finished;
    }
    return held;
}

} // namespace validation
