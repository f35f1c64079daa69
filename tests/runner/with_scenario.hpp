#pragma once

// The fixture of the tests that run the programs from a shell.

#include "runner/io/json.hpp"
#include "tests/support/expectations.hpp"
#include "tests/support/shell.hpp"

#include <string>

namespace testing {

/// A folder in which s.json is a small tandem.
struct WithScenario : Shell {
    WithScenario() {
        write("s.json",
              R"({"model": "tandem", "parameters": {"arrival_rate": 3, "service_rates": [2, 6], "capacity": 8},
                            "stop": {"precision": 0.1}})");
    }

    [[nodiscard]] Value json(const std::string& name) const { return ramify::detail::parse_json(read(name)); }

    /// What a command that must end with `status` writes with --json.
    [[nodiscard]] Value result_of(const std::string& command, int status = 0) const {
        const Outcome outcome = run(command + " --quiet --json -");
        INFO(command, ": ", outcome.err);
        REQUIRE(outcome.status == status);
        return ramify::detail::parse_json(outcome.out);
    }

    void expect_refusal(const std::string& command, const std::string& part) const {
        CAPTURE(command);
        const Outcome outcome = run(command);
        CHECK(outcome.status == 2);
        CHECK(outcome.out == "");
        expect_text(outcome.err, part);
    }
};

} // namespace testing
