#pragma once

// In format 1, a source whose first phase is rare declared its observable NAME_high twice: also as NAME_rising.

#include <ramify/detail/registry.hpp>
#include <ramify/value.hpp>

#include <string>
#include <vector>

namespace ramify::detail {

class RisingObservables {
public:
    /// Finds those that `document` names and that the model of `scenario` has no more. A model's own name is kept.
    RisingObservables(const Value& document, const Value& scenario, const Registry& registry);

    /// In every importance expression and every term of a learned factor.
    void rename_in(Value& document) const;

    /// These have a column for each observable, and lose the second of each pair.
    void drop_from_run(Value& run, Value* calibration) const;
    void drop_from_learner(Value& learner) const;

private:
    std::vector<std::string> names_;
};

} // namespace ramify::detail
