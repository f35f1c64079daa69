#pragma once

// The interface for a splitting rule of your own, and what such a rule sees of a path.

#include <ramify/errors.hpp>
#include <ramify/reading.hpp>

#include <functional>
#include <limits>
#include <memory>
#include <string>
#include <string_view>

namespace ramify {
namespace detail {
class ModelProbe;
} // namespace detail

/// What a rule sees of one path, at the end of an instant.
class Path {
public:
    /// The importance function that the run uses: the declared one, or the scenario's.
    [[nodiscard]] double importance() const {
        const double value = importance_();
        return detail::checked(value, value >= 0 && value <= std::numeric_limits<double>::max(),
                               "the importance must be finite and 0 or more");
    }

    [[nodiscard]] double observable(std::string_view name) const;

    /// For a rule that depends on the past. It starts at 0, and is saved and restored with the path.
    double memory = 0;

private:
    friend detail::ModelProbe;
    explicit Path(const detail::ModelProbe& probe) : probe_(&probe) {}

    const detail::ModelProbe* probe_;
    Reading importance_;
};

/// A splitting method: how many times to oversample each state. Every rule gives an unbiased estimate; a good one makes
/// the factor proportional to the chance of going on to the rare event. Members can declare settings with
/// `parameter()`.
class Rule {
public:
    Rule() = default;
    Rule(const Rule&) = delete;
    Rule& operator=(const Rule&) = delete;
    virtual ~Rule() = default;

    /// A finite number, which may be fractional; less than 1 counts as 1. It must depend on `path` alone.
    [[nodiscard]] virtual double factor(Path& path) const = 0;
};

namespace detail {

using RuleFactory = std::function<std::unique_ptr<Rule>()>;

struct OwnRule {
    std::string name;
    RuleFactory make;
};

} // namespace detail
} // namespace ramify
