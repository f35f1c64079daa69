#pragma once

// Assertions on estimates, texts and errors that many tests share.

#include "tests/support/running.hpp"

#include <doctest/doctest.h>

#include <exception>
#include <string>

namespace testing {

/// A right estimator lies further out once in 16,000 runs.
inline constexpr double most_errors = 4;

/// The run converged without a warning, on `exact`.
inline void expect_value(const Value& result, double exact) {
    REQUIRE(warnings_of(result) == "");
    CHECK(is_true(result, "converged"));
    INFO("estimate ", number(result, "estimate"), ", exact ", exact);
    CHECK(errors_from(result, exact) < most_errors);
}

/// Two runs converged, and differ by no more than their errors allow.
inline void expect_agreement(const Value& first, const Value& second) {
    REQUIRE(warnings_of(first) + warnings_of(second) == "");
    const auto error = [](const Value& result) {
        return number(result, "estimate") * number(result, "relative_half_width") / 1.96;
    };
    CHECK(std::abs(number(first, "estimate") - number(second, "estimate")) <
          most_errors * std::hypot(error(first), error(second)));
}

inline void expect_text(const std::string& text, const std::string& part) {
    INFO("wanted \"", part, "\" in: ", text);
    CHECK(text.find(part) != std::string::npos);
}

/// The message of the `Error` that `action` throws.
template <class Error, class Action>
std::string message_of(Action action) {
    try {
        action();
    } catch (const Error& error) {
        return error.what();
    }
    return "nothing was thrown";
}

} // namespace testing
