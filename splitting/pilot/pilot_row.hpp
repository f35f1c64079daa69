#pragma once

// What a result tells of each round of its pilot.

#include <cstdint>
#include <string>

namespace ramify::detail {

struct PilotRow {
    std::string phase;
    std::uint64_t events = 0;
    std::uint64_t hits = 0; // the stretches or replications that scored
    std::string decision;

    void fields(auto& io) { io("phase", phase)("events", events)("hits", hits)("decision", decision); }
};

} // namespace ramify::detail
