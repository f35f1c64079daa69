#include "models/network/channels.hpp"
#include "models/network/parts.hpp"

#include <ramify/network/admission.hpp>

namespace ramify::net {

using detail::amount_of;

SharedBuffer::SharedBuffer(std::string_view name, const SharedBufferOptions& options) : options_(options) {
    detail::require(options.size >= 1 && std::isfinite(options.size) && options.alpha > 0 &&
                        std::isfinite(options.alpha),
                    "pool", name, "needs a size of 1 or more, and an alpha above 0");
    declare::observable(detail::name_in(name, "used"), used_);
}

Admission::Verdict SharedBuffer::judge(const Packet& packet, const Occupancy& held) {
    const double free = options_.size - used_;
    return amount_of(packet, options_.unit) <= free && held.in(options_.unit) < options_.alpha * free ? Verdict::accept
                                                                                                      : Verdict::drop;
}

void SharedBuffer::on_entered(const Packet& packet) {
    used_ += amount_of(packet, options_.unit);
}

void SharedBuffer::on_left(const Packet& packet, const Occupancy& /*held*/) {
    used_ -= amount_of(packet, options_.unit);
}

// The threshold's condition, rearranged so that each packet in the pool is a step of the same size toward it.
double SharedBuffer::fill(const Occupancy& held) const {
    return (held.in(options_.unit) / options_.alpha + used_) / options_.size;
}

Red::Red(std::string_view name, const RedOptions& options) : options_(constant(options)) {
    const auto require = [&](bool valid, std::string_view rule) { detail::require(valid, "RED", name, rule); };
    require(options.min_threshold >= 0 && options.max_threshold > options.min_threshold,
            "needs a maximum threshold above the minimum");
    require(options.max_probability > 0 && options.max_probability <= 1 && options.weight > 0 && options.weight <= 1,
            "needs a probability and a weight above 0, and up to 1");
    require(options.packet_time > 0, "needs the time of a typical packet");
    declare::observable(detail::name_in(name, "average"), average_);
}

double Red::next_average(const Occupancy& held) const {
    return held.packets != 0 ? average_ + options_.weight * (held.in(options_.unit) - average_)
                             : average_ * std::pow(1 - options_.weight, (now() - idle_since_) / options_.packet_time);
}

Admission::Verdict Red::judge(const Packet& packet, const Occupancy& held) {
    average_ = next_average(held);
    idle_since_ = now();
    if (average_ < options_.min_threshold || average_ >= options_.max_threshold) {
        count_ = average_ < options_.min_threshold ? -1 : 0;
        return count_ < 0 ? Verdict::accept : Verdict::drop;
    }
    const double chance = options_.max_probability * (average_ - options_.min_threshold) /
                          (options_.max_threshold - options_.min_threshold);
    // The chance rises with each packet that is spared, which spreads the picked ones evenly.
    const double rest = 1 - ++count_ * chance;
    if (chance < rest && !draw(Bernoulli{chance / rest}, detail::channel_of_early_drops())) {
        return Verdict::accept;
    }
    count_ = 0;
    return options_.marks && packet.ecn != Ecn::not_capable ? Verdict::mark : Verdict::drop;
}

void Red::on_left(const Packet& /*packet*/, const Occupancy& /*held*/) {
    idle_since_ = now();
}

// The average lags, so this is what it will come to while the queue drains by a packet for each arrival.
double Red::fill(const Occupancy& held) const {
    const double average = next_average(held);
    const double excess = std::max(0.0, held.in(options_.unit) - average);
    const double arrivals = excess > 0 ? held.packets * excess / held.in(options_.unit) : 0;
    return (average + std::min(1.0, options_.weight * arrivals / 2) * excess) / options_.max_threshold;
}

} // namespace ramify::net
