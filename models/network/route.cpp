#include "models/network/copies.hpp"
#include "models/network/parts.hpp"

#include <ramify/network/node.hpp>
#include <ramify/network/route.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace ramify::net {
namespace {

using Ways = std::map<Node*, std::vector<Branch>>;

std::string place_of(const Node* node) {
    return node == nullptr ? "the source" : "node \"" + std::string{node->name()} + "\"";
}

/// Adds `from` after all that it leads to.
void list_after_followers(Node* from, const Ways& ways, std::set<Node*>& seen, std::vector<Node*>& order) {
    if (!seen.insert(from).second) {
        return;
    }
    if (!ways.contains(from)) {
        throw InputError{"the route leads nowhere from " + place_of(from) +
                         "; add a branch from it, to a node or the sink"};
    }
    for (const Branch& branch : ways.at(from)) {
        list_after_followers(branch.to, ways, seen, order);
    }
    order.push_back(from);
}

void require_way_out(const std::vector<detail::Stop>& stops) {
    std::vector<bool> leads_out(stops.size());
    for (bool grown = true; std::exchange(grown, false);) {
        for (std::size_t index = stops.size(); index-- != 0;) {
            if (!leads_out[index] && std::ranges::any_of(stops[index].next, [&](std::size_t next) {
                    return next == 0 || leads_out[next];
                })) {
                leads_out[index] = grown = true;
            }
        }
    }
    for (std::size_t index = stops.size(); index-- != 0;) {
        if (!leads_out[index]) {
            throw InputError{"the route leads nowhere from " + place_of(stops[index].node) +
                             ": it is on a loop with no branch to the sink"};
        }
    }
}

} // namespace

Route::Route(const std::vector<Node*>& nodes) : stops_(1) {
    if (nodes.empty() || std::ranges::count(nodes, nullptr) != 0) {
        throw InputError{"the route leads nowhere; give it at least one node"};
    }
    for (Node* const node : nodes) {
        stops_.back().next = {stops_.size()};
        stops_.back().chances = {1};
        stops_.push_back({node, {0}, {1}, {}});
    }
}

Route Route::replicated(const std::vector<std::vector<Node*>>& routes) {
    if (routes.empty() || routes.size() > detail::Copies::most_routes) {
        throw InputError{"give from 1 to 8 routes"};
    }
    Route all;
    all.is_replicated_ = routes.size() > 1;
    all.stops_.resize(1);
    for (const std::vector<Node*>& nodes : routes) {
        const Route one{nodes};
        const std::size_t shift = all.stops_.size() - 1;
        all.stops_.front().next.push_back(shift + 1);
        all.stops_.front().chances.push_back(1);
        for (detail::Stop stop : std::span{one.stops_}.subspan(1)) {
            stop.next.front() += stop.next.front() != 0 ? shift : 0;
            all.stops_.push_back(stop);
        }
    }
    return all;
}

Route Route::branching(const std::vector<Branch>& branches) {
    Ways ways;
    for (const Branch& branch : branches) {
        if (!(branch.probability >= 0) || (branch.from == nullptr && branch.to == nullptr)) {
            throw InputError{"a branch from " + place_of(branch.from) +
                             " needs a node at one end, and a probability of 0 or more"};
        }
        if (branch.probability > 0) {
            ways[branch.from].push_back(branch);
        }
    }
    std::set<Node*> seen;
    std::vector<Node*> order;
    list_after_followers(nullptr, ways, seen, order);
    std::ranges::reverse(order);

    Route route;
    for (Node* const node : order) {
        detail::Stop& stop = route.stops_.emplace_back(detail::Stop{node, {}, {}, {}});
        for (const Branch& branch : ways[node]) {
            stop.next.push_back(static_cast<std::size_t>(std::ranges::find(order, branch.to) - order.begin()));
            stop.chances.push_back(branch.probability);
        }
        detail::require_sum_of_one(stop.chances, "the probabilities of the branches from " + place_of(node));
        if (stop.next.size() > 1) {
            stop.choice.emplace(stop.chances);
        }
    }
    require_way_out(route.stops_);
    return route;
}

} // namespace ramify::net
