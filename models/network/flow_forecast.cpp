#include "models/network/flow_forecast.hpp"

#include "kernel/simulation/engine.hpp"
#include "models/network/port.hpp"
#include "models/network/source_law.hpp"
#include "models/network/variable_access.hpp"

#include <ramify/network/node.hpp>

#include <algorithm>

namespace ramify::detail {

FlowForecast& FlowForecast::of_this_model() {
    return core().engine->while_building<FlowForecast>();
}

void FlowForecast::note(const net::Flow& flow) {
    const KernelHeap unwatched;
    of_this_model().flows_.push_back(&flow);
}

void FlowForecast::note(const net::Source& source) {
    const KernelHeap unwatched;
    of_this_model().sources_.push_back(&source);
}

/// How often one of the flow's packets passes the node, on average.
double FlowForecast::visits(const net::Flow& flow, const net::Node& node) {
    if (std::ranges::count(flow.hops_, &node, &Hop::node) == 0) {
        return 0;
    }
    double sum = 0;
    std::vector<double> shares(flow.hops_.size());
    shares[0] = 1;
    // Each sweep follows the packets once more around the route's loops.
    for (int sweep = 0; sweep < 1000 && std::ranges::max(shares) > 1e-6; ++sweep) {
        for (std::size_t step = 0; step < shares.size(); ++step) {
            const Stop& stop = *flow.hops_[step].stop;
            const double share = std::exchange(shares[step], 0);
            sum += stop.node == &node ? share : 0;
            for (std::size_t branch = 0; branch < stop.next.size(); ++branch) {
                shares[stop.next[branch]] += stop.next[branch] != 0 ? share * stop.chances[branch] : 0;
            }
        }
    }
    return sum;
}

DelayForecast::Traffic FlowForecast::traffic_of(const net::Source& source, const net::Node& node, double slowness) {
    const net::SourceOptions& options = source.law_.options;
    const bool goes_by_size = node.time_per_byte_ != 0;
    const net::Variable& amount = goes_by_size ? options.bytes : node.options_.service;
    const double passes = visits(source.flow_, node);
    const double attempts = node.port_ ? node.port_->link().usual_attempts(options.bytes.mean()) : 1;
    DelayForecast::Traffic traffic{VariableAccess::is_fixed(amount) ? Outcomes{amount.mean()} : Outcomes{amount},
                                   source.law_.phases, options.count, options.slot};
    for (auto& [work, chance] : traffic.work.all) {
        work *= (goes_by_size ? node.time_per_byte_ : 1) * attempts * slowness;
        work = (node.options_.slotted ? std::ceil(work) : work) * std::max(1.0, passes);
        chance *= std::min(1.0, passes);
    }
    if (passes < 1) {
        traffic.work.all.insert(traffic.work.all.begin(), {0, 1 - passes});
    }
    for (std::size_t phase = 0; phase < traffic.phases.size(); ++phase) {
        traffic.phases[phase].sources = source.in_phase_[phase];
    }
    return traffic;
}

double FlowForecast::load_of(const net::Source& source, const net::Node& node) {
    const net::SourceOptions& options = source.law_.options;
    return visits(source.flow_, node) * options.count * source.law_.packet_rate *
           node.mean_service(options.bytes.mean());
}

double FlowForecast::spare_byte_rate(const net::Source& source) const {
    const net::FlowOptions& flow = source.flow_.options_;
    const double bytes = source.law_.options.bytes.mean();
    double least = flow.policer ? flow.policer->rate * (flow.policer->unit == net::Unit::bytes ? 1 : bytes) : HUGE_VAL;
    for (const Hop& hop : std::span{source.flow_.hops_}.subspan(1)) {
        const net::Node& node = *hop.node;
        double share = node.port_ ? share_of(node, flow.priority) : 1;
        for (const net::Source* const other : sources_) {
            const auto order = node.line_of(other->flow_.options_.priority) <=> node.line_of(flow.priority);
            const bool competes = std::is_eq(order) || (std::is_lt(order) && node.options_.priorities);
            share -= other != &source && competes ? load_of(*other, node) : 0;
        }
        least = std::min(least, std::max(0.0, share) * bytes / node.mean_service(std::max(1.0, bytes)));
    }
    return least;
}

/// Under a scheduler, each other class takes its fair share of the link, or its load if that is less.
double FlowForecast::share_of(const net::Node& node, int priority) const {
    net::Scheduler::ByClass<double> loads{};
    for (const net::Source* const source : sources_) {
        loads[static_cast<std::size_t>(source->flow_.options_.priority)] += load_of(*source, node);
    }
    // The scheduler says how much of each class's endless work goes before a unit of this one's.
    net::Scheduler::ByClass<double> weights{};
    const auto own = static_cast<std::size_t>(priority);
    for (std::size_t other = 0; other < loads.size() && node.options_.scheduler != nullptr; ++other) {
        net::Scheduler::ByClass<Time> work{};
        work[other] = loads[other] > 0 ? 1e6 : 0;
        work[own] = 1;
        weights[other] = std::max(0.0, node.options_.scheduler->work_ahead(priority, work) - 1);
    }
    const double all = std::accumulate(weights.begin(), weights.end(), 1.0);
    double share = 1;
    for (std::size_t other = 0; other < loads.size(); ++other) {
        share -= std::min(loads[other], weights[other] / all);
    }
    return std::min(share, node.port_->reserved_share(priority));
}

DelayForecast::Queue FlowForecast::queue_at(const net::Node& node, const net::Flow& flow) const {
    using enum DelayForecast::Rank;
    const int priority = flow.options_.priority;
    const net::NodeOptions& options = node.options_;
    DelayForecast::Queue queue{.backlog = [&node, priority] { return node.backlog(priority); },
                               .traffic = {},
                               .joined = node.work_joined(priority),
                               .draws_work_late = !VariableAccess::is_fixed(options.service),
                               .delay = options.delay,
                               .most_backlog =
                                   node.time_per_byte_ != 0 ? options.bytes * node.time_per_byte_ : HUGE_VAL,
                               .most_items = options.packets != unbounded ? options.packets : HUGE_VAL};
    // A class that has only a share of the link counts as alone on a slower one.
    const bool is_apart = node.port_ && (options.scheduler != nullptr || node.port_->reserved_share(priority) < 1);
    const double slowness = is_apart ? 1 / share_of(node, priority) : 1;
    if (is_apart) {
        queue.backlog = [&node, priority, slowness] {
            return node.rest_of_sending() + slowness * node.port_->own_work(priority);
        };
        queue.joined = [joined = queue.joined, slowness] { return slowness * joined(); };
        queue.most_backlog *= slowness;
    }
    for (const net::Source* const source : sources_) {
        const auto order = node.line_of(source->flow_.options_.priority) <=> node.line_of(priority);
        if (visits(source->flow_, node) == 0) {
            continue;
        }
        const auto place = &source->flow_ == &flow ? queue.traffic.begin() : queue.traffic.end();
        queue.traffic.insert(place, traffic_of(*source, node, std::is_eq(order) ? slowness : 1))->rank =
            std::is_eq(order) ? equal : (std::is_lt(order) && !is_apart ? ahead : behind);
        if (node.time_per_byte_ == 0) {
            queue.most_items = std::min(queue.most_items, options.bytes / source->law_.options.bytes.mean());
        }
    }
    return queue;
}

double FlowForecast::mean_bytes(const net::Flow& flow) const {
    const auto own =
        std::find_if(sources_.rbegin(), sources_.rend(), [&](auto* source) { return &source->flow_ == &flow; });
    return (*own)->law_.options.bytes.mean();
}

bool FlowForecast::can_forecast(const net::Node& node, int priority, bool counts_drops) const {
    const auto is_known = [&](const net::Flow* flow) {
        const auto is_own = [&](const net::Source* source) { return &source->flow_ == flow; };
        const auto is_own_trace = [&](const net::Source* source) { return is_own(source) && source->law_.blocks; };
        return visits(*flow, node) == 0 || (!flow->messages_ && std::ranges::any_of(sources_, is_own) &&
                                            std::ranges::none_of(sources_, is_own_trace));
    };
    if (const Port* const port = node.port_.get()) {
        const bool drops_otherwise = node.options_.errors.attempts > 1 || port->is_bounded(priority);
        if (port->has_buckets() || (counts_drops && drops_otherwise)) {
            return false;
        }
    }
    return std::ranges::all_of(flows_, is_known);
}

std::vector<std::vector<DelayForecast::Queue>> FlowForecast::queues_of(const net::Flow& flow, bool counts_drops) const {
    const int priority = flow.options_.priority;
    // A forecast does not see the copies that are lost. That is safe only while losses are rare, and so are forced.
    const auto loses_copies_often = [&](const Hop& hop) {
        return flow.copies_ && hop.node != nullptr && hop.node->port_ &&
               hop.node->port_->link().usual_success(1500) < 0.99;
    };
    const auto is_fit = [&](const Hop& hop) {
        return !hop.stop->choice && !loses_copies_often(hop) &&
               (hop.node == nullptr || can_forecast(*hop.node, priority, counts_drops));
    };
    if (!std::ranges::all_of(flow.hops_, is_fit) || (counts_drops && flow.policer_)) {
        return {};
    }
    std::vector<std::vector<DelayForecast::Queue>> routes(flow.routes());
    for (std::size_t step = 0; step + 1 < flow.hops_.size(); ++step) {
        const net::Node& node = *flow.hops_[step + 1].node;
        DelayForecast::Queue& queue = routes[flow.route_at(step)].emplace_back(queue_at(node, flow));
        if (counts_drops && node.is_bounded(priority)) {
            queue.fill = [&node] { return node.fill(); };
        }
    }
    return routes;
}

} // namespace ramify::detail
