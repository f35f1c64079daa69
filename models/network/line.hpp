#pragma once

// The waiting packets of a node, which the node and its port both work on.

#include <ramify/network/node.hpp>

namespace ramify::net {

/// Those of one priority, or all if the node sends in the order of arrival.
struct Node::Line {
    Store<Packet> packets;
    double bytes = 0;
    Time work_joined = 0;
    Potential waits; // kept only if the run aims at the node's delay
};

} // namespace ramify::net
