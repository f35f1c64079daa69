#include "models/network/buffers.hpp"

#include "models/network/parts.hpp"

namespace ramify::detail {

Buffers::Buffers(std::string_view node, const net::NodeOptions& options, const Queues& queues)
    : options_(options), queues_(queues), held_(options.classes.size()) {
    const auto check = [&](bool valid, std::string_view rule) { require(valid, "node", node, rule); };
    const auto check_policies = [&](const auto& part) {
        check(std::ranges::count(part.admission, nullptr) == 0, "has a null pointer for its admission");
    };
    check(options.classes.size() <= net::lowest_priority + 1, "can have 8 classes at most");
    check_policies(options);
    for (const net::ClassOptions& one : options.classes) {
        check_policies(one);
        check(one.packets >= 1 && one.bytes > 0, "needs a buffer in each class that holds the packet being sent");
    }
}

void Buffers::add_class(std::string_view node, int priority) {
    const std::string number = std::to_string(priority);
    require(held_.empty() || priority < std::ssize(held_), "node", node,
            "has no class for the priority " + number +
                "; its classes count from 0, so add one or change the priority");
    if (!queues_.is_by_class() && !held_.empty()) { // else its line is the observable
        declare::observable(name_in(node, "class" + number), held_[static_cast<std::size_t>(priority)].packets);
    }
}

net::Occupancy Buffers::held_by(int priority) const {
    return held_.empty() ? net::Occupancy{} : held_[static_cast<std::size_t>(priority)];
}

void Buffers::for_each_policy(int priority, const auto& visit) const {
    for (net::Admission* const policy : options_.admission) {
        visit(*policy, queues_.held());
    }
    for (net::Admission* const policy : class_options(options_, priority).admission) {
        visit(*policy, held_by(priority));
    }
}

Buffers::Verdict Buffers::judge(const net::Packet& packet) const {
    Verdict verdict = fits(packet, held_by(packet.priority), class_options(options_, packet.priority)) ? Verdict::accept
                                                                                                       : Verdict::drop;
    for_each_policy(packet.priority, [&](net::Admission& policy, const net::Occupancy& held) {
        verdict = std::max(verdict, policy.judge(packet, held));
    });
    return verdict;
}

void Buffers::on_entered(const net::Packet& packet) {
    if (!held_.empty()) {
        ++held_[packet.priority].packets;
        held_[packet.priority].bytes += packet.bytes;
    }
    for_each_policy(packet.priority,
                    [&](net::Admission& policy, const net::Occupancy& /*held*/) { policy.on_entered(packet); });
}

void Buffers::on_left(const net::Packet& packet) {
    if (!held_.empty()) {
        --held_[packet.priority].packets;
        held_[packet.priority].bytes -= packet.bytes;
    }
    for_each_policy(packet.priority,
                    [&](net::Admission& policy, const net::Occupancy& held) { policy.on_left(packet, held); });
}

// A policy bounds the queue if it would drop from an endless one.
bool Buffers::bound(int priority) const {
    bool bounds = has_bound(class_options(options_, priority));
    for_each_policy(priority, [&](const net::Admission& policy, const net::Occupancy& /*held*/) {
        bounds = bounds || policy.fill({unbounded, 1e18}) >= 1;
    });
    return bounds;
}

double Buffers::fill(int priority, const net::Occupancy& more) const {
    double fullest = fill_of(together(held_by(priority), more), class_options(options_, priority));
    for_each_policy(priority, [&](const net::Admission& policy, const net::Occupancy& held) {
        fullest = std::max(fullest, policy.fill(together(held, more)));
    });
    return fullest;
}

} // namespace ramify::detail
