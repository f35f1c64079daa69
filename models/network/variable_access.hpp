#pragma once

// What the components need of a Variable beyond its public functions.

#include <ramify/network/variable.hpp>

namespace ramify::detail {

struct VariableAccess {
    static bool is_fixed(const net::Variable& variable) { return variable.draw_ == nullptr; }
    static double greatest(const net::Variable& variable) { return variable.greatest_; }

    /// True if it can be held as a Timer. Otherwise it is drawn first, and copies of the path share the value.
    static bool is_timer(const net::Variable& variable) { return variable.beyond_ != nullptr; }

    /// The variable as a timer that each copy of a path draws anew.
    struct Timer {
        const net::Variable* whole;
        double operator()(Generator& generator) const { return (*whole)(generator); }
        double beyond(Generator& generator, double age) const {
            return whole->beyond_(whole->storage_, generator, age);
        }
        [[nodiscard]] LawView law_view() const { return whole->law_view(); }
    };
};

} // namespace ramify::detail
