#pragma once

// The problem that a run solves, and the seeds that it draws from.

#include "kernel/simulation/engine.hpp"

#include <cstddef>
#include <optional>
#include <string>

namespace ramify::detail {

/// What is to be estimated. Plain data, from which each thread builds its own simulation.
struct Problem {
    ModelSetup model;
    std::size_t measure = 0;            // in the catalog
    bool hit = false;                   // a replication is a trial from the initial state
    bool mean_time = false;             // the measure is one, and the run estimates 1 over it
    std::string importance;             // a declared name or an expression; empty if there is neither
    std::optional<Time> finite_horizon; // measure from time 0 to this, not in the long run
    std::size_t snapshot_bytes = 0;     // the most that one thread may hold
    bool is_built_in = false;           // its user cannot change the model

    [[nodiscard]] bool steady() const { return !hit && !finite_horizon; }
};

/// The independent families of draws that one seed gives.
enum class Draws : std::uint8_t { check, pilot, cost, estimate };

inline std::uint64_t seed_for(const Problem& problem, Draws family, std::uint64_t part = 0) {
    return derive_seed(derive_seed(problem.model.options.seed, static_cast<std::uint64_t>(family)), part);
}

} // namespace ramify::detail
