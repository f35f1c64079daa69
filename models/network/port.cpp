#include "models/network/port.hpp"

#include "models/network/channels.hpp"
#include "models/network/flow_state.hpp"
#include "models/network/node_statistics.hpp"

namespace ramify::detail {
namespace {

/// So that a packet which is sent in an instant has made room before the others of that instant run.
constexpr int sending_priority = -1;

} // namespace

Port::Port(std::string_view name, const net::NodeOptions& options)
    : name_(name), options_(options), queues_(options.priorities || options.scheduler != nullptr),
      link_(name, options, server_) {
    require(options.packets >= 1 && options.bytes > 0, "node", name, "needs a buffer that holds the packet being sent");
    declare::observable(options.observable.empty() ? name_in(name, "queue") : options.observable, queues_.waiting());
    if (options.rate != HUGE_VAL || options.bytes != HUGE_VAL) {
        declare::observable(name_in(name, "bytes"), queues_.bytes());
    }
    if (Buffers::are_needed(options)) {
        buffers_ = make_owned<Buffers>(name, options, queues_);
    }
    if (Selector::is_needed(options)) {
        selector_ = make_owned<Selector>(name, options, queues_, link_);
    }
    require(!options.slotted || (!buffers_ && !selector_ && link_.faults() == nullptr), "node", name,
            "works in slots, so it cannot have classes, a scheduler, admission, shapers or faults");
    if (options.measures != net::Measures::none) {
        statistics_ = make_owned<NodeStatistics>(*this);
    }
    server_ = spawn(serve(), {.name = name, .priority = options.slotted ? options.turn : sending_priority});
}

Port::~Port() = default;

void Port::add_class(int priority) {
    if (std::exchange(classes_[static_cast<std::size_t>(priority)], true)) {
        return;
    }
    if (queues_.add_class(priority) && queues_.is_by_class()) {
        const Queues::Line& line = queues_.line_of(priority);
        declare::observable(name_in(name_, "class" + std::to_string(priority)),
                            options_.rate != HUGE_VAL ? Reading{line.bytes} : Reading{line.packets.size()});
    }
    if (buffers_) {
        buffers_->add_class(name_, priority);
    }
    if (selector_) {
        selector_->add_class(priority);
    }
}

void Port::receive(net::Packet& packet) {
    if (options_.slotted) {
        arrivals_.push_back(packet);
        server_.activate();
    } else if (is_tied()) [[unlikely]] {
        ties_.admit_later(packet);
    } else {
        admit(packet);
    }
}

void Port::admit(net::Packet& packet) {
    using Verdict = Buffers::Verdict;
    FlowState& flow = *packet.hop->flow;
    const Verdict verdict = std::max(fits(packet, queues_.held(), options_) ? Verdict::accept : Verdict::drop,
                                     buffers_ ? buffers_->judge(packet) : Verdict::accept);
    if (verdict == Verdict::drop) [[unlikely]] {
        if (statistics_) {
            statistics_->dropped();
        }
        return flow.dropped(packet);
    }
    if (verdict == Verdict::mark && packet.ecn == net::Ecn::capable) [[unlikely]] {
        packet.ecn = net::Ecn::marked;
        flow.marked(packet);
    }
    queues_.push(packet, link_.mean_time(packet.bytes));
    if (buffers_) {
        buffers_->on_entered(packet);
    }
    if (selector_) {
        selector_->on_entered(packet);
    }
    if (statistics_) {
        statistics_->entered(packet);
    }
    flow.entered(packet);
    if (!queues_.is_busy()) {
        server_.activate();
    }
}

void Port::admit_slot() {
    if (arrivals_.size() > 1 && options_.slotted == net::SlotOrder::random) {
        // Whichever packet is drawn, its flow sends the earliest that it has left, so that a flow stays in order.
        for (auto first = arrivals_.begin(); first + 1 != arrivals_.end(); ++first) {
            const Hop* const drawn =
                first[static_cast<int>(draw(Uniform{0, static_cast<double>(arrivals_.end() - first)},
                                            channel_of_order_of_arrivals()))]
                    .hop;
            const auto chosen = std::ranges::find(first, arrivals_.end(), drawn, &net::Packet::hop);
            std::rotate(first, chosen, chosen + 1);
        }
    } else if (arrivals_.size() > 1) {
        auto back = arrivals_.begin();
        for (auto packet = back; packet != arrivals_.end(); ++packet) {
            if ((packet->sent < now()) == (options_.slotted == net::SlotOrder::forwarded_first)) {
                std::rotate(back++, packet, packet + 1);
            }
        }
    }
    // By index, because a flow that learns of a drop may send again at once.
    for (std::size_t index = 0; index < arrivals_.size(); ++index) { // NOLINT(modernize-loop-convert)
        net::Packet packet = arrivals_[index];
        admit(packet);
    }
    arrivals_.clear();
}

/// Takes the packet that is to be sent now, if there is one.
[[gnu::always_inline]] inline Selector::Choice Port::choose() {
    if (queues_.waiting() == 0 || link_.holds_packets()) {
        return {};
    }
    const Selector::Choice choice = selector_ ? selector_->choose() : Selector::Choice{queues_.first_waiting()};
    if (choice.has_line()) {
        queues_.take_from(choice.line);
        if (selector_) {
            selector_->on_started(queues_.sending());
        }
    }
    return choice;
}

/// Gives the time at which it ends.
///
/// Copies that are sent in step would all fail in one instant, which splitting cannot divide, so a run could miss that
/// way. Each route's sending therefore ends a rounding error before that of the route before.
[[gnu::always_inline]] inline Time Port::start_attempt() {
    const net::Packet& packet = queues_.sending();
    const Time end = link_.start(packet);
    if (link_.faults() == nullptr || options_.errors.states.empty()) [[likely]] {
        return end;
    }
    return std::max(now(), end - static_cast<double>(packet.hop->flow->route_of(packet)) * rounding_at(end) / 16);
}

bool Port::must_repeat() {
    using enum LinkFaults::Outcome;
    const auto outcome = link_.faults() != nullptr ? link_.faults()->end_sending(queues_.sending()) : got_through;
    has_got_through_ = outcome == got_through;
    return outcome == repeated;
}

// Flattened, since the calls between these small steps cost a plain network 4% more instructions.
[[gnu::flatten]] void Port::finish() {
    queues_.release();
    const net::Packet& packet = queues_.sending();
    if (buffers_) {
        buffers_->on_left(packet);
    }
    if (selector_) {
        selector_->on_left(packet);
    }
    if (statistics_) {
        statistics_->left(packet, has_got_through_);
    }
    packet.hop->flow->transmitted(packet);
    has_got_through_ ? link_.carry(packet) : packet.hop->flow->failed(packet);
}

Process Port::serve() {
    const auto take_priority = [this](int priority) { options_.slotted ? void() : set_priority(priority); };
    for (bool has_waited = false;;) {
        if (options_.slotted) {
            admit_slot();
        }
        // Where there are classes, a packet that is yet to come in this instant may go first.
        has_waited = !has_waited && queues_.is_by_class() && queues_.waiting() != 0 && !options_.slotted && is_tied();
        if (has_waited) [[unlikely]] {
            ties_.wake_later(server_);
        }
        if (const Selector::Choice choice = has_waited ? Selector::Choice{} : choose(); !choice.has_line()) {
            if (choice.again == never) {
                take_priority(choosing_priority);
                co_await passivate();
                take_priority(sending_priority);
            } else {
                co_await passivate().within(choice.again - now());
            }
            continue;
        }
        do {
            if (link_.has_timer()) {
                co_await hold(link_.timer(), channel_of_service_times());
                continue;
            }
            for (const Time end = start_attempt();; admit_slot()) {
                co_await hold_until(options_.slotted ? now() + 1 : end);
                if (now() >= end) {
                    break;
                }
            }
        } while (must_repeat());
        finish();
    }
}

} // namespace ramify::detail
