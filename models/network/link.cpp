#include "models/network/link.hpp"

#include "models/network/channels.hpp"
#include "models/network/flow_state.hpp"

namespace ramify::detail {

Link::Link(std::string_view node, const net::NodeOptions& options, const ProcessRef& server)
    : options_(options), time_per_byte_(8 / options.rate),
      time_per_packet_(options.overhead * time_per_byte_ + options.service.mean()) {
    const auto check = [&](bool valid, std::string_view rule) { require(valid, "node", node, rule); };
    check(options.rate > 0 && options.service.mean() >= 0 &&
              (options.rate == HUGE_VAL) != (options.service.mean() == 0),
          "needs either a rate or a service time, above 0");
    check(options.delay >= 0 && std::isfinite(options.delay), "needs a finite delay of 0 or more");
    check(options.overhead == 0 ||
              (options.overhead > 0 && std::isfinite(options.overhead) && options.rate != HUGE_VAL),
          "needs a link rate for an overhead, which must be finite and 0 or more");
    if (LinkFaults::are_given(options)) {
        faults_ = make_owned<LinkFaults>(node, options, server);
    }
    if (options.delay > 0) {
        spawn(deliver(), {.name = name_in(node, "link")});
    }
}

Time Link::start(const net::Packet& packet) {
    const Time duration = VariableAccess::is_fixed(options_.service)
                              ? mean_time(packet.bytes)
                              : draw(options_.service, channel_of_service_times());
    if (options_.slotted) {
        return end_ = now() + (duration == 1 ? 1 : std::ceil(duration)); // the usual case does not wait for rounding
    }
    // Sendings in a row are added up by Kahan's method, or a long burst would drift out of step with its arrivals.
    const bool is_in_row = std::abs(now() - end_) <= rounding_at(now());
    const Time begin = is_in_row ? end_ : now();
    const Time addend = duration + (is_in_row ? end_error_ : 0);
    end_ = begin + addend;
    end_error_ = addend - (end_ - begin);
    return end_;
}

void Link::carry(const net::Packet& packet) {
    if (options_.delay == 0) {
        return packet.hop->flow->left(packet);
    }
    net::Packet carried = packet;
    carried.arrived = now() + options_.delay;
    in_transit_.push(carried);
    // To wake it now, only so that it can begin its wait, would take one more event.
    if (ProcessRecord* const process = std::exchange(idle_, nullptr)) {
        process->status = Status::holding;
        process->timer_type = nullptr;
        core().schedule(*process, carried.arrived);
    }
}

Process Link::deliver() {
    for (;;) {
        if (in_transit_.empty()) {
            idle_ = core().running;
            co_await passivate();
        } else {
            co_await hold_until(in_transit_.front().arrived);
        }
        const net::Packet packet = in_transit_.pop();
        packet.hop->flow->left(packet);
    }
}

} // namespace ramify::detail
