#pragma once

// Assertions on estimates, texts and errors that many tests share.

#include "tests/support/labels.hpp"
#include "tests/support/running.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <optional>
#include <string>

namespace testing {

/// A right estimator lies further out once in 16,000 runs.
inline constexpr double most_errors = 4;

inline double asked_precision(const Value& result) {
    return number(result, "scenario.stop.precision");
}

/// What a measure or a point of a tail must reach in a run that was tuned for another.
inline double side_precision(const Value& result) {
    return 2 * asked_precision(result);
}

/// The standard error of `entry`, a result or a part of one at 95%, over its estimate. It must reach `precision`, so
/// that a wrong run cannot widen its own tolerance.
inline double relative_error(const Value& entry, double precision) {
    CHECK(number(entry, "relative_half_width") <= precision);
    return number(entry, "relative_half_width") / 1.96;
}

/// `entry` reaches `precision`, and lies within its error of `exact`. An estimate that is too large gains no room.
inline void expect_near(const Value& entry, double exact, double precision) {
    const double estimate = number(entry, "estimate");
    INFO("estimate ", estimate, ", exact ", exact);
    CHECK(std::abs(estimate - exact) <
          most_errors * relative_error(entry, precision) * std::min(std::abs(estimate), std::abs(exact)));
}

/// The run converged without a warning, on `exact`. Give a `precision` if its scenario asks for none.
inline void expect_value(const Value& result, double exact, std::optional<double> precision = {}) {
    REQUIRE(warnings_of(result) == "");
    CHECK(is_true(result, "converged"));
    expect_near(result, exact, precision ? *precision : asked_precision(result));
}

/// Two runs converged to the precision that they asked for, and differ by no more than their errors allow.
inline void expect_agreement(const Value& first, const Value& second) {
    REQUIRE(warnings_of(first) + warnings_of(second) == "");
    const auto error = [](const Value& result) { return relative_error(result, asked_precision(result)); };
    CHECK(std::abs(std::log(number(first, "estimate") / number(second, "estimate"))) <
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
