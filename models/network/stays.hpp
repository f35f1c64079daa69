#pragma once

// A process that moves from state to state, with stays of any law: a link's fades and outages, or a source's phases.

#include "models/network/variable_access.hpp"

#include <ramify/process.hpp>

#include <optional>
#include <vector>

namespace ramify::detail {

/// What is left of a stay at a time that knows nothing of it. Nothing if its law has no known tail.
std::optional<net::Variable> remainder_of(const net::Variable& stay);

/// The laws of such a process. It never changes, and lives outside the arena.
struct Stays {
    /// The states take turns.
    explicit Stays(const std::vector<net::Variable>& durations);
    /// `shares` are those of the time, and `followers` gives for each state the one that comes next.
    Stays(const std::vector<net::Variable>& durations, const Discrete& shares, std::vector<Discrete> followers);

    Discrete first;
    std::vector<net::Variable> whole;
    std::vector<net::Variable> remaining; // of the stay that is under way at time 0
    std::vector<Discrete> next;           // empty if they take turns
    bool starts_in_equilibrium = true;    // false if some law has no known tail, so that a whole stay stands in
};

/// One process's way through the states: `for (Walk walk{stays};; co_await walk.move_on())`.
class Walk {
public:
    /// Draws the state from the steady state.
    explicit Walk(const Stays& stays);

    [[nodiscard]] std::size_t state() const { return state_; }

    /// Waits for the end of the stay, and enters the next state.
    Task<> move_on();

private:
    const Stays& stays_;
    std::size_t state_;
    const net::Variable* stay_;
};

} // namespace ramify::detail
