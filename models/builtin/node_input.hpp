#pragma once

// Reads a node from a scenario.

#include "models/builtin/network_input.hpp"

namespace ramify::models {

/// The policies of a node or of a class. They have state, so they are made anew for each node.
struct AdmissionInput {
    Parameters place;
    std::optional<std::string> pool;
    std::optional<net::RedOptions> red;
    std::optional<Size> ecn_threshold;
};

enum class Discipline : std::uint8_t { fifo, priority, round_robin, deficit_round_robin };

struct NodeInput {
    net::NodeOptions options; // without its scheduler and its admission
    Discipline discipline = Discipline::fifo;
    std::vector<double> shares;            // the classes' weights, or their quanta
    std::vector<AdmissionInput> admission; // of each class, and last of the node
};

NodeInput read_node(const Parameters& from);

} // namespace ramify::models
