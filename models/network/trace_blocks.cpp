#include "models/network/trace_blocks.hpp"

#include "kernel/values/text.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// The greatest backlog that a block builds at the trace's mean rate.
double burst_at(const TraceBlocks& trace, Time start) {
    const auto [first, end] = trace.block_at(start);
    const double byte_rate = trace.packet_rate * trace.sizes.mean();
    double backlog = 0;
    double greatest = 0;
    for (std::size_t place = first; place != end; ++place) {
        const net::TracePacket packet = trace.packet(place);
        backlog = std::max(0.0, backlog - byte_rate * (packet.time - start)) + packet.bytes;
        greatest = std::max(greatest, backlog);
        start = packet.time;
    }
    return greatest;
}

} // namespace

TraceBlocks::TraceBlocks(net::Trace trace, Time block_duration) : packets(std::move(trace)), duration(block_duration) {
    const auto is_valid = [](const net::TracePacket& one) {
        return std::isfinite(one.time) && one.bytes >= 0 && one.bytes <= 1e15;
    };
    if (!std::ranges::all_of(packets, is_valid)) {
        throw InputError{"a trace needs finite times, and sizes from 0 to 1e15 bytes"};
    }
    std::ranges::stable_sort(packets, {}, &net::TracePacket::time); // captures have small inversions
    if (packets.empty() || packets.front().time == packets.back().time) {
        throw InputError{"a trace needs packets at two different times at least"};
    }
    std::vector<double> bytes;
    for (const Time begin = packets.front().time; net::TracePacket & one : packets) {
        one = {one.time - begin, std::rint(one.bytes)};
        bytes.push_back(one.bytes);
    }
    sizes = Empirical{bytes};
    const auto count = static_cast<double>(packets.size());
    whole = packets.back().time * count / (count - 1); // with a mean gap after the last packet
    packet_rate = count / whole;
    if (!(duration <= whole && duration >= whole / 1e6)) {
        throw InputError{"the trace lasts " + number_text(whole) +
                         " s, and a block must last from a millionth of that to all of it"};
    }

    constexpr double steps_in_a_block = 4;
    const double wanted = std::ceil(steps_in_a_block * whole / duration);
    step = whole / wanted;
    std::vector<std::pair<double, Time>> bursts;
    bursts.reserve(static_cast<std::size_t>(wanted));
    for (double index = 0; index < wanted; ++index) {
        bursts.emplace_back(burst_at(*this, (index + 0.5) * step), index * step);
    }
    std::ranges::sort(bursts);
    std::ranges::transform(bursts, std::back_inserter(steps), &std::pair<double, Time>::second);
}

TraceBlocks::Block TraceBlocks::block_at(Time start) const {
    const auto place_of = [&](Time time) {
        const bool wraps = time >= whole;
        const auto found = std::ranges::lower_bound(packets, wraps ? time - whole : time, {}, &net::TracePacket::time);
        return static_cast<std::size_t>(found - packets.begin()) + (wraps ? packets.size() : 0);
    };
    return {place_of(start), place_of(start + duration)};
}

} // namespace ramify::detail
