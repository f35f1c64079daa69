#pragma once

// Lets a test run a program of its own, which may end its process.

#include "tests/support/shell.hpp"

#include <doctest/doctest.h>
#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <functional>

namespace testing {

/// Runs `action` in a process of its own, whose exit status it gives.
inline Shell::Outcome in_child(const Shell& shell, const std::function<int()>& action) {
    std::fflush(nullptr);
    const pid_t child = fork();
    if (child == 0) {
        dup2(creat(shell.path("child.out").c_str(), 0600), STDOUT_FILENO);
        dup2(creat(shell.path("child.err").c_str(), 0600), STDERR_FILENO);
        int status = 99;
        try {
            status = action();
        } catch (const std::exception& error) {
            std::fputs(error.what(), stderr);
        }
        std::fflush(nullptr);
        std::_Exit(status);
    }
    int status = 0;
    REQUIRE(waitpid(child, &status, 0) == child);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, shell.read("child.out"), shell.read("child.err")};
}

} // namespace testing
