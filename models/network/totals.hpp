#pragma once

// Observables that add up those of parts which are alike.

#include <cstddef>
#include <string>
#include <vector>

namespace ramify::detail {

/// Among many parts, each one says little about a rare event, and learning would need a term for each. Their totals
/// say much, with one term.
class Totals {
public:
    /// Construct it just before the first of the parts.
    Totals();

    /// Call when a part has declared its observables, whose names start with `name`.
    void add(const std::string& name);

    /// Declares the totals as those of a part `name`, and takes the parts' own out of learning if they are many.
    void declare(const std::string& name) const;

private:
    struct Kind {
        std::string suffix;
        std::vector<std::size_t> observables;
    };

    std::vector<Kind> kinds_;
    std::size_t next_;
};

} // namespace ramify::detail
