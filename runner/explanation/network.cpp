#include "runner/explanation/network.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// A drawing of more could not be read.
constexpr std::size_t most_flows = 12;

bool touches(const results::Flow& flow, const std::set<std::string>& parts) {
    return parts.contains(flow.name) ||
           std::ranges::any_of(flow.links, [&](const results::Link& link) { return parts.contains(link.to); });
}

} // namespace

std::set<std::string> part_names(const results::Network& network) {
    std::set<std::string> names;
    for (const results::Flow& flow : network.flows) {
        names.insert(flow.name);
        for (const results::Link& link : flow.links) {
            names.insert(link.to);
        }
    }
    names.erase("");
    return names;
}

std::string owner_of(const std::string& name, const std::set<std::string>& parts) {
    for (std::size_t end = name.rfind('_'); end != std::string::npos && end != 0; end = name.rfind('_', end - 1)) {
        if (parts.contains(name.substr(0, end))) {
            return name.substr(0, end);
        }
    }
    return {};
}

std::optional<results::Network> network_of(const Catalog& catalog, const RunResult& result) {
    results::Network network;
    for (const FlowEntry& entry : catalog.flows) {
        results::Flow& flow = network.flows.emplace_back();
        flow.name = entry.name;
        for (const auto& [from, to] : entry.links) {
            flow.links.push_back({std::string{from}, std::string{to}});
        }
    }
    if (network.flows.empty()) {
        return std::nullopt;
    }
    // First comes the aimed flow, then those with a sign, and then those that meet the aimed part.
    const std::set<std::string> parts = part_names(network);
    const std::string aimed = owner_of(result.scenario.measure, parts);
    std::set<std::string> marked;
    for (const results::Way& way : result.explanation ? result.explanation->ways : std::vector<results::Way>{}) {
        for (const results::Sign& sign : way.signs) {
            marked.insert(owner_of(sign.observable, parts));
        }
    }
    std::set<std::string> near{aimed};
    if (const results::Flow* const flow = find_named(network.flows, aimed)) {
        near = part_names({{*flow}, 0});
    }
    near.erase("");
    std::ranges::stable_sort(network.flows, std::greater{}, [&](const results::Flow& flow) {
        return std::tuple{flow.name == aimed, marked.contains(flow.name), touches(flow, near)};
    });
    network.flows_left_out = network.flows.size() - std::min(network.flows.size(), most_flows);
    network.flows.resize(network.flows.size() - network.flows_left_out);
    return network;
}

} // namespace ramify::detail
