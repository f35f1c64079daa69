#pragma once

// Lets a test skip when the machine lacks a program that only tests need, such as R or a browser.

#include "tests/support/shell.hpp"

#include <cstdio>
#include <initializer_list>
#include <optional>
#include <string>

namespace testing {

/// Makes CTest count the test as skipped, even if it has failed a check. So call it before the first check, and return.
inline void skip_without(const char* need) {
    std::printf("A test was skipped because it needs %s.\n", need);
}

/// The first of `commands` that succeeds with the arguments `trial`. If none does, the test is skipped and must return.
inline std::optional<std::string> find_or_skip(const Shell& shell, const char* need,
                                               std::initializer_list<const char*> commands, const std::string& trial) {
    for (const char* command : commands) {
        if (shell.run(command + (" " + trial)).status == 0) {
            return command;
        }
    }
    skip_without(need);
    return std::nullopt;
}

} // namespace testing
