#include "models/network/flow_forecast.hpp"

#include "models/network/port_view.hpp"
#include "models/network/senders.hpp"
#include "models/network/variable_access.hpp"

#include <algorithm>

namespace ramify::detail {

/// How often one of the flow's packets passes the node, on average.
double FlowForecast::visits(const FlowState& flow, const Port& node) {
    if (std::ranges::count(flow.hops(), &node, &Hop::port) == 0) {
        return 0;
    }
    double sum = 0;
    std::vector<double> shares(flow.hops().size());
    shares[0] = 1;
    // Each sweep follows the packets once more around the route's loops.
    for (int sweep = 0; sweep < 1000 && std::ranges::max(shares) > 1e-6; ++sweep) {
        for (std::size_t step = 0; step < shares.size(); ++step) {
            const Stop& stop = *flow.hops()[step].stop;
            const double share = std::exchange(shares[step], 0);
            sum += flow.hops()[step].port == &node ? share : 0;
            for (std::size_t branch = 0; branch < stop.next.size(); ++branch) {
                shares[stop.next[branch]] += stop.next[branch] != 0 ? share * stop.chances[branch] : 0;
            }
        }
    }
    return sum;
}

DelayForecast::Traffic FlowForecast::traffic_of(const Senders& source, const Port& node, double slowness) {
    const net::SourceOptions& options = source.law().options;
    const bool goes_by_size = node.link().time_per_byte() != 0;
    const net::Variable& amount = goes_by_size ? options.bytes : node.options().service;
    const double passes = visits(source.flow(), node);
    const double attempts = PortView{node}.usual_attempts(options.bytes.mean());
    DelayForecast::Traffic traffic{VariableAccess::is_fixed(amount) ? Outcomes{amount.mean()} : Outcomes{amount},
                                   source.law().phases, options.count, options.slot};
    for (auto& [work, chance] : traffic.work.all) {
        work = (goes_by_size ? node.link().mean_time(work) : work) * attempts * slowness;
        work = (node.options().slotted ? std::ceil(work) : work) * std::max(1.0, passes);
        chance *= std::min(1.0, passes);
    }
    if (passes < 1) {
        traffic.work.all.insert(traffic.work.all.begin(), {0, 1 - passes});
    }
    for (std::size_t phase = 0; phase < traffic.phases.size(); ++phase) {
        traffic.phases[phase].sources = source.in_phase(phase);
    }
    return traffic;
}

double FlowForecast::load_of(const Senders& source, const Port& node) {
    const net::SourceOptions& options = source.law().options;
    return visits(source.flow(), node) * options.count * source.law().packet_rate *
           node.link().mean_time(options.bytes.mean());
}

double FlowForecast::spare_byte_rate(const Senders& source) const {
    const net::FlowOptions& flow = source.flow().options();
    const double bytes = source.law().options.bytes.mean();
    double least = flow.policer ? flow.policer->rate * (flow.policer->unit == net::Unit::bytes ? 1 : bytes) : HUGE_VAL;
    for (const Hop& hop : source.flow().ports()) {
        const Port& node = *hop.port;
        double share = share_of(node, flow.priority);
        for (const Senders* const other : sources_) {
            const auto order =
                node.queues().index_of(other->flow().options().priority) <=> node.queues().index_of(flow.priority);
            const bool competes = std::is_eq(order) || (std::is_lt(order) && node.options().priorities);
            share -= other != &source && competes ? load_of(*other, node) : 0;
        }
        least = std::min(least, std::max(0.0, share) * bytes / node.link().mean_time(std::max(1.0, bytes)));
    }
    return least;
}

/// Under a scheduler, each other class takes its fair share of the link, or its load if that is less.
double FlowForecast::share_of(const Port& node, int priority) const {
    if (node.selector() == nullptr) {
        return 1;
    }
    net::Scheduler::ByClass<double> loads{};
    for (const Senders* const source : sources_) {
        loads[static_cast<std::size_t>(source->flow().options().priority)] += load_of(*source, node);
    }
    // The scheduler says how much of each class's endless work goes before a unit of this one's.
    net::Scheduler::ByClass<double> weights{};
    const auto own = static_cast<std::size_t>(priority);
    for (std::size_t other = 0; other < loads.size() && node.options().scheduler != nullptr; ++other) {
        net::Scheduler::ByClass<Time> work{};
        work[other] = loads[other] > 0 ? 1e6 : 0;
        work[own] = 1;
        weights[other] = std::max(0.0, node.options().scheduler->work_ahead(priority, work) - 1);
    }
    const double all = std::accumulate(weights.begin(), weights.end(), 1.0);
    double share = 1;
    for (std::size_t other = 0; other < loads.size(); ++other) {
        share -= std::min(loads[other], weights[other] / all);
    }
    return std::min(share, PortView{node}.reserved_share(priority));
}

DelayForecast::Queue FlowForecast::queue_at(const Port& node, const FlowState& flow) const {
    using enum DelayForecast::Rank;
    const int priority = flow.options().priority;
    const net::NodeOptions& options = node.options();
    DelayForecast::Queue queue{.backlog = [&node, priority] { return PortView{node}.backlog(priority); },
                               .traffic = {},
                               .joined = node.queues().line_of(priority).work_joined,
                               .draws_work_late = !VariableAccess::is_fixed(options.service),
                               .delay = options.delay,
                               .most_backlog = node.link().time_per_byte() != 0 && options.overhead == 0
                                                   ? options.bytes * node.link().time_per_byte()
                                                   : HUGE_VAL,
                               .most_items = options.packets != unbounded ? options.packets : HUGE_VAL};
    // A class that has only a share of the link counts as alone on a slower one.
    const bool is_apart = options.scheduler != nullptr || PortView{node}.reserved_share(priority) < 1;
    const double slowness = is_apart ? 1 / share_of(node, priority) : 1;
    if (is_apart) {
        queue.backlog = [&node, priority, slowness] {
            return PortView{node}.rest_of_sending() + slowness * PortView{node}.own_work(priority);
        };
        queue.joined = [joined = queue.joined, slowness] { return slowness * joined(); };
        queue.most_backlog *= slowness;
    }
    for (const Senders* const source : sources_) {
        const auto order =
            node.queues().index_of(source->flow().options().priority) <=> node.queues().index_of(priority);
        if (visits(source->flow(), node) == 0) {
            continue;
        }
        const auto place = &source->flow() == &flow ? queue.traffic.begin() : queue.traffic.end();
        queue.traffic.insert(place, traffic_of(*source, node, std::is_eq(order) ? slowness : 1))->rank =
            std::is_eq(order) ? equal : (std::is_lt(order) && !is_apart ? ahead : behind);
        if (node.link().time_per_byte() == 0 || options.overhead != 0) {
            queue.most_items = std::min(queue.most_items, options.bytes / source->law().options.bytes.mean());
        }
    }
    return queue;
}

double FlowForecast::mean_bytes(const FlowState& flow) const {
    const auto own =
        std::find_if(sources_.rbegin(), sources_.rend(), [&](auto* source) { return &source->flow() == &flow; });
    return (*own)->law().options.bytes.mean();
}

bool FlowForecast::can_forecast(const Port& node, int priority, bool counts_drops) const {
    const auto is_known = [&](const FlowState* flow) {
        const auto is_own = [&](const Senders* source) { return &source->flow() == flow; };
        const auto is_own_trace = [&](const Senders* source) { return is_own(source) && source->law().blocks; };
        return visits(*flow, node) == 0 || (flow->messages() == nullptr && std::ranges::any_of(sources_, is_own) &&
                                            std::ranges::none_of(sources_, is_own_trace));
    };
    const net::NodeOptions& options = node.options();
    const bool has_buckets =
        options.shaper || std::ranges::any_of(options.classes, [](const auto& one) { return one.shaper.has_value(); });
    const bool drops_otherwise =
        options.errors.attempts > 1 || (node.buffers() != nullptr && node.buffers()->bound(priority));
    return !has_buckets && !(counts_drops && drops_otherwise) && std::ranges::all_of(flows_, is_known);
}

std::vector<std::vector<DelayForecast::Queue>> FlowForecast::queues_of(const FlowState& flow, bool counts_drops) const {
    const int priority = flow.options().priority;
    // A forecast does not see the copies that are lost. That is safe only while losses are rare, and so are forced.
    const auto loses_copies_often = [&](const Hop& hop) {
        return flow.copies() != nullptr && hop.port != nullptr && PortView{*hop.port}.usual_success(1500) < 0.99;
    };
    const auto is_fit = [&](const Hop& hop) {
        return !hop.stop->choice && !loses_copies_often(hop) &&
               (hop.port == nullptr || can_forecast(*hop.port, priority, counts_drops));
    };
    if (!std::ranges::all_of(flow.hops(), is_fit) || (counts_drops && flow.policer() != nullptr)) {
        return {};
    }
    std::vector<std::vector<DelayForecast::Queue>> routes(flow.routes());
    for (std::size_t step = 0; step + 1 < flow.hops().size(); ++step) {
        const Port& node = *flow.hops()[step + 1].port;
        DelayForecast::Queue& queue = routes[flow.route_at(step + 1)].emplace_back(queue_at(node, flow));
        if (counts_drops && PortView{node}.is_bounded(priority)) {
            queue.fill = [&node] { return PortView{node}.fill(); };
        }
    }
    return routes;
}

} // namespace ramify::detail
