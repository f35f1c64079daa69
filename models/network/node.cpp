#include "models/network/line.hpp"
#include "models/network/passage.hpp"
#include "models/network/port.hpp"
#include "models/network/variable_access.hpp"

#include <ramify/network/flow.hpp>
#include <ramify/network/node.hpp>

#include <algorithm>

namespace ramify::net {

using detail::name_in;
using detail::VariableAccess;

struct Node::Statistics : detail::Passage {
    using Passage::Passage;

    Time last_delay = NAN;
    bool in_bytes = false;
    bool keeps_potential = false;
};

Node::Node(std::string_view name, const NodeOptions& options)
    : InArena("Node"), options_(constant(options)), name_(constant(std::string{name})),
      time_per_byte_(8 / options.rate), has_lines_(options.priorities || options.scheduler != nullptr) {
    const auto require = [&](bool valid, std::string_view rule) { detail::require(valid, "node", name, rule); };
    require(options.rate > 0 && options.service.mean() >= 0 &&
                (options.rate == HUGE_VAL) != (options.service.mean() == 0),
            "needs either a rate or a service time, above 0");
    require(options.packets >= 1 && options.bytes > 0, "needs a buffer that holds the packet being sent");
    require(options.delay >= 0 && std::isfinite(options.delay), "needs a finite delay of 0 or more");

    declare::observable(options.observable.empty() ? name_in(name, "queue") : options.observable, waiting_);
    if (time_per_byte_ != 0 || options.bytes != HUGE_VAL) {
        declare::observable(name_in(name, "bytes"), bytes_);
    }
    if (options.measures != Measures::none) {
        const bool in_bytes = options.bytes != HUGE_VAL;
        statistics_ = make_owned<Statistics>(name_, options.measures, options.slotted.has_value(),
                                             in_bytes ? "bytes" : "packets");
        statistics_->in_bytes = in_bytes;
        statistics_->guide_loss(
            [this] { return port_ ? std::max(expected_fill(), port_->nearness_to_any_loss()) : expected_fill(); });
        statistics_->guide_occupancy();
        statistics_->keeps_potential = statistics_->is_aim_a_delay();
        statistics_->guide_delay([this] {
            Time longest = std::max(backlog(lowest_priority), busy_ ? now() - sending_.arrived : 0);
            for (const Owned<Line>& line : lines_) {
                longest = line ? std::max(longest, line->waits.largest()) : longest;
                if (port_ && line && !line->packets.empty()) { // a port can hold any class up
                    longest = std::max(longest, now() - line->packets.front().arrived);
                }
            }
            return longest;
        });
    }
    if (detail::Port::is_needed(options)) {
        port_ = make_owned<detail::Port>(*this);
    }
    // A packet that is sent in an instant makes room for one that arrives in it.
    server_ = options.slotted ? spawn(serve_slots(), {.name = name, .priority = options.turn})
                              : spawn(port_ ? port_->serve() : serve(), {.name = name, .priority = -1});
    if (options.delay > 0) {
        link_ = make_owned<Store<Packet>>();
        spawn(carry(), {.name = name_in(name, "link")});
    }
}

Node::~Node() = default;

void Node::add_class(int priority) {
    const std::size_t index = line_of(priority);
    lines_.resize(std::max(lines_.size(), index + 1));
    if (!lines_[index]) {
        lines_[index] = make_owned<Line>();
        if (has_lines_) {
            const Line& line = *lines_[index];
            declare::observable(name_in(name_, "class" + std::to_string(priority)),
                                time_per_byte_ != 0 ? Reading{line.bytes} : Reading{line.packets});
        }
    }
    if (port_) {
        port_->add_class(priority);
    }
}

bool Node::is_bounded(int priority) const {
    return options_.packets != unbounded || options_.bytes != HUGE_VAL || (port_ && port_->is_bounded(priority));
}

double Node::nearness_to_loss(int priority) const {
    return port_ ? std::max(expected_fill(), port_->nearness_to_loss(priority)) : expected_fill();
}

double Node::fill() const {
    return detail::fill_of({packets(), bytes_}, options_);
}

double Node::expected_fill() const {
    return detail::fill_of({packets() + inbound_.packets, bytes_ + inbound_.bytes}, options_);
}

Time Node::work_in(std::size_t line) const {
    const Line* const waiting = lines_[line].get();
    return waiting != nullptr ? waiting->bytes * time_per_byte_ + waiting->packets.size() * options_.service.mean() : 0;
}

Time Node::rest_of_sending() const {
    return !busy_ ? 0 : (VariableAccess::is_timer(options_.service) ? options_.service.mean() : busy_until_ - now());
}

Time Node::backlog(int priority) const {
    if (port_) [[unlikely]] {
        return port_->backlog(priority);
    }
    Time work = rest_of_sending();
    for (std::size_t index = 0; index < lines_.size() && index <= line_of(priority); ++index) {
        work += work_in(index);
    }
    return work;
}

Reading Node::work_joined(int priority) const {
    return lines_[line_of(priority)]->work_joined;
}

void Node::receive(Packet& packet) {
    if (options_.slotted) {
        arrivals_.push_back(packet);
    } else {
        admit(packet);
    }
    if (!busy_) {
        server_.activate();
    }
}

void Node::admit(Packet& packet) {
    Flow& flow = *packet.hop->flow;
    bool fits = packets() < options_.packets && bytes_ + packet.bytes <= options_.bytes;
    if (port_) [[unlikely]] {
        fits = port_->admit(packet, fits);
    }
    Line& line = *lines_[line_of(packet.priority)];
    if (fits) {
        ++waiting_;
        bytes_ += packet.bytes;
        line.bytes += packet.bytes;
        line.work_joined += mean_service(packet.bytes);
        line.packets.try_put(packet);
    }
    if (statistics_) {
        statistics_->offer();
        fits ? statistics_->occupy(statistics_->in_bytes ? packet.bytes : 1) : statistics_->lose();
        if (fits && statistics_->keeps_potential) {
            line.waits.enter(backlog(packet.priority));
        }
    }
    fits ? flow.entered(packet) : flow.dropped(packet);
}

void Node::admit_slot() {
    if (arrivals_.size() > 1 && options_.slotted == SlotOrder::random) {
        // Whichever packet is drawn, its flow sends the earliest that it has left, so that a flow stays in order.
        for (auto first = arrivals_.begin(); first + 1 != arrivals_.end(); ++first) {
            const detail::Hop* const drawn =
                first[static_cast<int>(draw(Uniform{0, static_cast<double>(arrivals_.end() - first)}))].hop;
            const auto chosen = std::ranges::find(first, arrivals_.end(), drawn, &Packet::hop);
            std::rotate(first, chosen, chosen + 1);
        }
    } else if (arrivals_.size() > 1) {
        auto back = arrivals_.begin();
        for (auto packet = back; packet != arrivals_.end(); ++packet) {
            if ((packet->sent < now()) == (options_.slotted == SlotOrder::forwarded_first)) {
                std::rotate(back++, packet, packet + 1);
            }
        }
    }
    // By index, because a flow that learns of a drop may send again at once.
    for (std::size_t index = 0; index < arrivals_.size(); ++index) { // NOLINT(modernize-loop-convert)
        Packet packet = arrivals_[index];
        admit(packet);
    }
    arrivals_.clear();
}

Node::Line& Node::first_line() {
    return **std::ranges::find_if(lines_, [](const Owned<Line>& next) { return next && !next->packets.empty(); });
}

void Node::take_from(Line& line) {
    sending_ = line.packets.pop();
    line.bytes -= sending_.bytes;
    --waiting_;
    busy_ = true;
}

/// Gives the time that the packet takes, unless that is left to a timer which can be redrawn.
Time Node::start_sending() {
    const bool drawn_later = VariableAccess::is_timer(options_.service) && !options_.slotted;
    const Time time =
        time_per_byte_ != 0 ? sending_.bytes * time_per_byte_ : (drawn_later ? 0 : draw(options_.service));
    busy_until_ = now() + time;
    return time;
}

/// Frees the link and the space of the packet that was being sent.
void Node::release(bool has_got_through) {
    busy_ = false;
    bytes_ -= sending_.bytes;
    if (statistics_) {
        statistics_->occupy(statistics_->in_bytes ? -sending_.bytes : -1);
        has_got_through ? statistics_->observe(now() - sending_.arrived, statistics_->last_delay) : statistics_->lose();
        if (statistics_->keeps_potential) {
            lines_[line_of(sending_.priority)]->waits.leave();
        }
    }
}

// Flattened, since the calls between these small steps cost a plain network 4% more instructions.
[[gnu::flatten]] void Node::finish_sending() {
    release(true);
    sending_.hop->flow->transmitted(sending_);
    if (link_) {
        sending_.arrived = now() + options_.delay;
        link_->try_put(sending_);
    } else {
        sending_.hop->flow->left(sending_);
    }
}

Process Node::serve() {
    for (;;) {
        // A packet that is larger than the whole buffer wakes the server for nothing.
        while (packets() == 0) {
            co_await passivate();
        }
        take_from(first_line());
        const Time time = start_sending();
        if (VariableAccess::is_timer(options_.service)) {
            co_await hold(VariableAccess::Timer{&options_.service});
        } else {
            co_await hold(time);
        }
        finish_sending();
    }
}

Process Node::serve_slots() {
    for (;;) {
        admit_slot();
        if (packets() == 0) {
            co_await passivate();
            continue;
        }
        if (!busy_) {
            take_from(first_line());
            busy_until_ = now() + std::ceil(start_sending());
        }
        co_await hold(1);
        if (now() >= busy_until_) {
            finish_sending();
        }
    }
}

Process Node::carry() {
    for (;;) {
        const Packet packet = co_await link_->get();
        co_await hold_until(packet.arrived);
        packet.hop->flow->left(packet);
    }
}

} // namespace ramify::net
