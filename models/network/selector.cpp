#include "models/network/selector.hpp"

#include "kernel/values/text.hpp"

namespace ramify::detail {
namespace {

void check_selection(std::string_view node, const net::NodeOptions& options) {
    const auto check = [&](bool valid, std::string_view rule) { require(valid, "node", node, rule); };
    const auto check_shaper = [&](const auto& part) {
        check(!part.shaper || Bucket::is_valid(*part.shaper),
              "needs a rate above 0 and a burst of 1 or more in a shaper");
    };
    check(!options.priorities || options.scheduler == nullptr, "needs priorities or a scheduler, not both");
    check(options.priorities || options.scheduler != nullptr ||
              (options.gates.entries.empty() && std::ranges::none_of(options.classes, &net::ClassOptions::is_shaped)),
          "sends in the order of arrival, so it cannot have gates or shape a class; give it another discipline");
    check_shaper(options);
    for (const net::ClassOptions& one : options.classes) {
        check_shaper(one);
        check(one.idle_slope == 0 || (one.idle_slope > 0 && one.idle_slope <= options.rate && options.rate != HUGE_VAL),
              "needs a link rate for an idle slope, and the slope must be above 0 and no more than that rate");
    }
    const net::Gates& gates = options.gates;
    check(std::isfinite(gates.offset) && gates.guard_band.value_or(0) >= 0,
          "needs a finite offset for its gates, and a guard band of 0 or more");
    for (const net::Gates::Entry& entry : gates.entries) {
        check(entry.duration > 0 && std::isfinite(entry.duration),
              "needs a duration above 0 in each entry of its gates");
        check(std::ranges::all_of(entry.open, [](int open) { return open >= 0 && open <= net::lowest_priority; }),
              "has gates only for the classes from 0 to 7");
    }
}

std::string microseconds(Time time) {
    return number_text(std::round(time * 1e9) / 1e3) + " us";
}

} // namespace

bool Selector::is_needed(const net::NodeOptions& options) {
    return options.scheduler != nullptr || options.shaper || !options.gates.entries.empty() ||
           std::ranges::any_of(options.classes, &net::ClassOptions::is_shaped);
}

Selector::Selector(std::string_view node, const net::NodeOptions& options, const Queues& queues, const Link& link)
    : node_(node), options_(options), queues_(queues), link_(link) {
    check_selection(node, options);
    if (options.shaper) {
        const Bucket& bucket = bucket_.emplace(*options.shaper);
        declare::observable(name_in(node, "tokens"), [&bucket] { return bucket.tokens(); });
    }
}

void Selector::add_class(int priority) {
    const auto index = static_cast<std::size_t>(priority);
    const std::string number = std::to_string(priority);
    const net::ClassOptions& options = class_options(options_, priority);
    classes_.resize(std::max(classes_.size(), index + 1));
    classes_[index] = make_owned<Class>(Class{constant(Gate{options_.gates, priority})});
    Class& added = *classes_[index];
    require(added.gate.open_share() > 0, "node", node_, "never opens the gate of class " + number);
    if (options.idle_slope != 0) {
        const Credit& credit = added.credit.emplace(options.idle_slope / options_.rate, added.gate);
        declare::observable(name_in(node_, "credit" + number),
                            [this, &credit] { return credit.present() * options_.rate; });
    }
    if (options.shaper) {
        const Bucket& bucket = added.bucket.emplace(*options.shaper);
        declare::observable(name_in(node_, "tokens" + number), [&bucket] { return bucket.tokens(); });
    }
}

void Selector::require_sendable(int priority, double bytes) const {
    const std::string packet =
        std::isfinite(bytes) ? "a packet of " + number_text(bytes) + " B" : "a packet of any size";
    for (const auto& shaper : {options_.shaper, class_options(options_, priority).shaper}) {
        if (shaper && shaper->unit == net::Unit::bytes) {
            require(bytes <= shaper->burst, "node", node_,
                    "has a shaper with a burst of " + number_text(shaper->burst) + " B, which is too small for " +
                        packet);
        }
    }
    const Gate& gate = class_of(priority).gate;
    if (const Time needed = opening_needed(bytes); gate.next_start(0, needed) == never) {
        const std::string cause = options_.gates.guard_band ? "its guard band is " + microseconds(needed)
                                  : std::isfinite(needed)   ? packet + " takes " + microseconds(needed)
                                                          : "the time to send a packet has no bound; give a guard band";
        require(false, "node", node_,
                "opens the gate of class " + std::to_string(priority) + " for " + microseconds(gate.longest_window()) +
                    " at most, but " + cause);
    }
}

void Selector::require_fair_quantum(int priority, double bytes) const {
    constexpr double most_turns = 1e5;
    if (const auto* const round_robin = dynamic_cast<const net::DeficitRoundRobin*>(options_.scheduler)) {
        const double quantum = round_robin->quantum(priority);
        require(bytes <= most_turns * quantum, "node", node_,
                "has a quantum of " + number_text(quantum) + " B, so a packet of " + number_text(bytes) +
                    " B would take over " + number_text(most_turns) +
                    " turns; raise the quantum, or cut messages into packets with packet_size");
    }
}

/// When the shapers and the gate of its class let the packet start, if nothing else is sent before.
Time Selector::first_chance(const net::Packet& packet) const {
    const Class& own = class_of(packet.priority);
    Time time = own.credit ? std::max(now(), own.credit->debt_end()) : now();
    for (const std::optional<Bucket>* const bucket : {&own.bucket, &bucket_}) {
        if (*bucket && !(*bucket)->allows(packet)) {
            time = std::max(time, now() + (*bucket)->wait_for(amount_of(packet, (*bucket)->unit())));
        }
    }
    return own.gate.next_start(time, opening_needed(packet.bytes));
}

Selector::Choice Selector::choose() {
    Choice choice;
    net::Scheduler::ByClass<net::Scheduler::Candidate> candidates;
    for (std::size_t index = queues_.lines().size(); index-- != 0;) {
        const Queues::Line* const line = queues_.lines()[index].get();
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
    if (choice.has_line() && options_.scheduler != nullptr) {
        const auto picked = static_cast<std::size_t>(options_.scheduler->pick(candidates));
        if (picked >= candidates.size() || candidates[picked].packet == nullptr) {
            throw ModelError{"the scheduler of node " + in_quotes(node_) + " picked a class with no packet to send"};
        }
        choice.line = picked;
    }
    return choice;
}

std::optional<Time> Selector::needed_by_first(int priority) const {
    const Ring<net::Packet>& packets = queues_.line_of(priority).packets;
    return packets.empty() ? std::nullopt : std::optional{opening_needed(packets.front().bytes)};
}

void Selector::on_entered(const net::Packet& packet) {
    if (std::optional<Credit>& credit = class_of(packet.priority).credit) {
        credit->set_first(needed_by_first(packet.priority));
    }
}

void Selector::on_started(const net::Packet& packet) {
    Class& own = class_of(packet.priority);
    started_ = now();
    if (own.credit) {
        own.credit->start_sending(needed_by_first(packet.priority));
    }
    for (std::optional<Bucket>* const bucket : {&own.bucket, &bucket_}) {
        if (*bucket) {
            (*bucket)->take(packet);
        }
    }
}

void Selector::on_left(const net::Packet& packet) {
    if (std::optional<Credit>& credit = class_of(packet.priority).credit) {
        credit->finish_sending(now() - started_);
    }
}

} // namespace ramify::detail
