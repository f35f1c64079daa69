#pragma once

// The exceptions that Ramify throws for a faulty model and for faulty input.

#include <stdexcept>
#include <string_view>

namespace ramify {

/// The model broke a rule of the simulation, or threw. The program exits with status 1.
class ModelError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A parameter or setting is wrong. The program exits with status 2.
class InputError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

namespace detail {

/// Throws a ModelError that names the running process and the time.
[[noreturn, gnu::cold]] void fail(std::string_view problem);

/// The same, for a number that is out of its range: "`rule`, not `value`".
[[noreturn, gnu::cold]] void fail(std::string_view rule, double value);

inline double checked(double value, bool valid, std::string_view rule) {
    if (!valid) [[unlikely]] {
        fail(rule, value);
    }
    return value;
}

} // namespace detail
} // namespace ramify
