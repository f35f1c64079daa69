#pragma once

// Route: the way of a flow through the nodes, which may branch at random, or be one of several that all are taken.

#include <ramify/network/packet.hpp>

#include <initializer_list>
#include <optional>
#include <vector>

namespace ramify {

namespace detail {

/// A place on a route. Index 0 stands for the source where it is left, and for the sink where it is reached.
struct Stop {
    net::Node* node = nullptr;
    std::vector<std::size_t> next;
    std::vector<double> chances;
    std::optional<Discrete> choice; // among several next stops
};

} // namespace detail

namespace net {

/// One way on from a node. A null `from` is the flow's source, and a null `to` its sink.
struct Branch {
    Node* from = nullptr;
    Node* to = nullptr;
    double probability = 1;
};

/// The nodes that a flow's packets pass. A faulty route throws an InputError that names the node.
class Route {
public:
    // Implicit, because a flow takes a list of nodes as it is
    Route(std::initializer_list<Node*> nodes) : Route(std::vector<Node*>{nodes}) {}
    Route(const std::vector<Node*>& nodes);

    /// Each packet draws its way. The probabilities from a node add up to 1, and loops are allowed.
    static Route branching(const std::vector<Branch>& branches);

    /// A copy of each packet takes each of up to 8 routes, as with the frame replication of IEEE 802.1CB. The first to
    /// arrive counts, and the packet is lost only if all are.
    static Route replicated(const std::vector<std::vector<Node*>>& routes);

private:
    friend detail::PartAccess;
    Route() = default;

    std::vector<detail::Stop> stops_; // each before those that it leads to, loops apart
    bool is_replicated_ = false;      // the source's stop then leads to the first of each route's
};

} // namespace net
} // namespace ramify
