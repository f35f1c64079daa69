#include "models/network/port.hpp"

#include "models/network/line.hpp"
#include "models/network/variable_access.hpp"

#include <ramify/network/flow.hpp>

namespace ramify::detail {

using net::Packet;

[[gnu::noinline]] bool Port::admit(Packet& packet, bool fits) {
    using Verdict = net::Admission::Verdict;
    Class& own = class_of(packet.priority);
    fits = fits && own.held.packets < own.options.packets && own.held.bytes + packet.bytes <= own.options.bytes;
    Verdict verdict = fits ? Verdict::accept : Verdict::drop;
    for (net::Admission* const policy : options_.admission) {
        verdict = std::max(verdict, policy->judge(packet, held()));
    }
    for (net::Admission* const policy : own.options.admission) {
        verdict = std::max(verdict, policy->judge(packet, own.held));
    }
    if (verdict == Verdict::drop) {
        return false;
    }
    if (verdict == Verdict::mark && packet.ecn == net::Ecn::capable) {
        packet.ecn = net::Ecn::marked;
        packet.hop->flow->marked();
    }
    for (const auto* const policies : {&options_.admission, &own.options.admission}) {
        for (net::Admission* const policy : *policies) {
            policy->on_entered(packet);
        }
    }
    if (own.credit) {
        own.credit->update(own.gate.clock(now()), waiting_in(packet.priority).packets != 0);
    }
    ++own.held.packets;
    own.held.bytes += packet.bytes;
    return true;
}

net::Occupancy Port::waiting_in(int priority) const {
    const net::Node::Line& line = *node_.lines_[node_.line_of(priority)];
    return {line.packets.size(), line.bytes};
}

Time Port::credit_of(int priority) const {
    const Class& own = class_of(priority);
    return own.credit ? own.credit->at(own.gate.clock(now()), waiting_in(priority).packets != 0) : 0;
}

/// When the shapers and the gate of its class let the packet start, if nothing else is sent before.
Time Port::first_chance(const Packet& packet) const {
    const Class& own = class_of(packet.priority);
    Time time = now();
    if (const Time credit = credit_of(packet.priority);
        own.credit && credit < -rounding_at(now()) * own.credit->slope()) {
        time = std::max(time, own.gate.time_of(own.gate.clock(now()) - credit / own.credit->slope()));
    }
    for (const std::optional<Bucket>* const bucket : {&own.bucket, &bucket_}) {
        if (*bucket && !(*bucket)->allows(packet)) {
            time = std::max(time, now() + (*bucket)->wait_for(amount_of(packet, (*bucket)->unit())));
        }
    }
    const Time longest = packet.bytes * node_.time_per_byte_ + VariableAccess::greatest(options_.service);
    return own.gate.next_start(time, options_.gates.guard_band.value_or(longest));
}

Port::Choice Port::choose() {
    Choice choice;
    net::Scheduler::ByClass<net::Scheduler::Candidate> candidates;
    for (std::size_t index = node_.lines_.size(); index-- != 0;) {
        const net::Node::Line* const line = node_.lines_[index].get();
        if (line == nullptr || line->packets.empty()) {
            continue;
        }
        candidates[index].waiting = line->packets.size();
        if (const Time time = first_chance(line->packets.front()); time <= now() + rounding_at(now())) {
            candidates[index].packet = &line->packets.front();
            choice.line = index;
        } else {
            choice.again = std::min(choice.again, time);
        }
    }
    if (choice.line && options_.scheduler != nullptr) {
        const auto picked = static_cast<std::size_t>(options_.scheduler->pick(candidates));
        if (picked >= candidates.size() || candidates[picked].packet == nullptr) {
            throw ModelError{"the scheduler of node \"" + std::string{node_.name_} +
                             "\" picked a class with no packet to send"};
        }
        choice.line = picked;
    }
    return choice;
}

void Port::start_sending(std::size_t line) {
    node_.take_from(*node_.lines_[line]);
    Class& own = class_of(node_.sending_.priority);
    if (own.credit) {
        own.credit->start_sending(own.gate.clock(now()));
    }
    for (std::optional<Bucket>* const bucket : {&own.bucket, &bucket_}) {
        if (*bucket) {
            (*bucket)->take(node_.sending_);
        }
    }
}

void Port::finish_sending(Time duration, bool has_got_through) {
    const Packet& packet = node_.sending_;
    Class& own = class_of(packet.priority);
    if (own.credit) {
        own.credit->finish_sending(own.gate.clock(now()), duration);
    }
    --own.held.packets;
    own.held.bytes -= packet.bytes;
    for (net::Admission* const policy : options_.admission) {
        policy->on_left(packet, {node_.packets() - 1, node_.bytes_ - packet.bytes});
    }
    for (net::Admission* const policy : own.options.admission) {
        policy->on_left(packet, own.held);
    }
    if (has_got_through) {
        return node_.finish_sending();
    }
    node_.release(false);
    packet.hop->flow->failed(packet);
}

/// Copies that are sent in step would all fail in one instant, which splitting cannot divide, so a run could miss that
/// way. Each route's sending therefore ends a rounding error before that of the route before.
Time Port::staggered(Time duration) const {
    const net::Flow& flow = *node_.sending_.hop->flow;
    const std::size_t route = options_.errors.states.empty() ? 0 : flow.route_at(flow.step_of(node_.sending_));
    return std::max(0.0, duration - static_cast<double>(route) * rounding_at(now() + duration) / 16);
}

Process Port::serve() {
    for (;;) {
        const Choice choice = node_.waiting_ == 0 || link_.holds_packets() ? Choice{} : choose();
        if (!choice.line) {
            if (choice.again == never) {
                co_await passivate();
            } else {
                co_await passivate().within(choice.again - now());
            }
            continue;
        }
        start_sending(*choice.line);
        const Time start = now();
        auto outcome = LinkFaults::Outcome::repeated;
        while (outcome == LinkFaults::Outcome::repeated) {
            const Time time = node_.start_sending();
            if (VariableAccess::is_timer(options_.service)) {
                co_await hold(VariableAccess::Timer{&options_.service});
            } else {
                co_await hold(staggered(time));
            }
            outcome = link_.end_sending(node_.sending_);
        }
        finish_sending(now() - start, outcome == LinkFaults::Outcome::got_through);
    }
}

double Port::nearness_to_loss(int priority) const {
    const Class& own = class_of(priority);
    const auto expected = [&](const net::Occupancy& present) {
        return net::Occupancy{present.packets + node_.inbound_.packets, present.bytes + node_.inbound_.bytes};
    };
    double nearness = fill_of(expected(own.held), own.options);
    for (const net::Admission* const policy : options_.admission) {
        nearness = std::max(nearness, policy->fill(expected(held())));
    }
    for (const net::Admission* const policy : own.options.admission) {
        nearness = std::max(nearness, policy->fill(expected(own.held)));
    }
    return std::cmp_equal(node_.sending_.priority, priority) ? std::max(nearness, link_.nearness_to_loss()) : nearness;
}

double Port::nearness_to_any_loss() const {
    double nearness = 0;
    for (std::size_t index = 0; index < classes_.size(); ++index) {
        nearness = classes_[index] ? std::max(nearness, nearness_to_loss(static_cast<int>(index))) : nearness;
    }
    return nearness;
}

Time Port::own_work(int priority) const {
    return std::max(0.0, node_.work_in(node_.line_of(priority)) - credit_of(priority));
}

// Gates count by their share of the time. Their windows would make the importance swing in every cycle, to no purpose.
[[gnu::noinline]] Time Port::backlog(int priority) const {
    const std::size_t line = node_.line_of(priority);
    const auto index = static_cast<std::size_t>(priority);
    const Class* const own = index < classes_.size() ? classes_[index].get() : nullptr;
    net::Scheduler::ByClass<Time> work{};
    for (std::size_t other = 0; other < node_.lines_.size(); ++other) {
        work[other] = node_.work_in(other) * link_.present_attempts();
    }
    Time ahead = options_.scheduler != nullptr ? options_.scheduler->work_ahead(priority, work)
                                               : std::accumulate(work.data(), work.data() + line + 1, 0.0);
    if (own != nullptr) {
        ahead = std::max(ahead, own_work(priority) / reserved_share(priority));
        ahead = std::max(ahead, own->bucket ? own->bucket->wait_for(waiting_in(priority).in(own->bucket->unit())) : 0);
    }
    if (bucket_) {
        const Time all = std::accumulate(work.begin(), work.end(), 0.0);
        ahead = all > 0 ? std::max(ahead, bucket_->wait_for(held().in(bucket_->unit()) * std::min(1.0, ahead / all)))
                        : ahead;
    }
    return node_.rest_of_sending() + ahead +
           (link_.holds_packets() && options_.outages ? options_.outages->down.mean() : 0);
}

} // namespace ramify::detail
