// Cuts a trace into blocks, and sends them in a random order.

#include "kernel/text.hpp"
#include "models/network/source_law.hpp"

#include <algorithm>
#include <numeric>

namespace ramify {

detail::TraceBlocks::TraceBlocks(net::Trace trace, Time wanted_duration) : packets(std::move(trace)) {
    const auto is_valid = [](const net::TracePacket& packet) {
        return std::isfinite(packet.time) && packet.bytes >= 0 && packet.bytes <= 1e15;
    };
    if (!std::ranges::all_of(packets, is_valid)) {
        throw InputError{"a trace needs finite times, and sizes from 0 to 1e15 bytes"};
    }
    std::ranges::stable_sort(packets, {}, &net::TracePacket::time); // captures have small inversions
    if (packets.empty() || packets.front().time == packets.back().time) {
        throw InputError{"a trace needs packets at two different times at least"};
    }
    const Time begin = packets.front().time;
    const auto count = static_cast<double>(packets.size());
    const Time whole = (packets.back().time - begin) * count / (count - 1); // with a mean gap after the last packet
    const double wanted = std::round(whole / wanted_duration);
    if (!(wanted >= 2 && wanted <= 1e7)) {
        throw InputError{"the trace lasts " + number_text(whole) +
                         " s, which must make from 2 to 1e7 blocks; change their duration"};
    }
    duration = whole / wanted;
    packet_rate = count / whole;
    std::vector<double> bytes(packets.size());
    std::ranges::transform(packets, bytes.begin(), &net::TracePacket::bytes);
    sizes = Empirical{bytes};

    const double byte_rate = packet_rate * sizes.mean();
    std::size_t next = 0;
    for (double index = 0; index < wanted; ++index) {
        Block block{next, next, 0, 0};
        double backlog = 0;
        Time last = 0;
        // Evenly spaced packets fall on the borders, where rounding would put now one more and now one less in a block.
        const Time end = (index + 1 - 1e-6) * duration;
        for (; next < packets.size() && (packets[next].time - begin < end || index + 1 == wanted); ++next) {
            net::TracePacket& packet = packets[next];
            packet.time = std::clamp(packet.time - begin - index * duration, 0.0, duration);
            packet.bytes = std::rint(packet.bytes);
            backlog = std::max(0.0, backlog - byte_rate * (packet.time - last)) + packet.bytes;
            last = packet.time;
            block = {block.first, next + 1, block.bytes + packet.bytes, std::max(block.burst, backlog)};
        }
        blocks.push_back(block);
    }
    std::ranges::stable_sort(blocks, {}, &Block::burst);
}

Process net::Source::replay(std::uint32_t sender) {
    const detail::TraceBlocks& trace = *law_.blocks; // NOLINT(bugprone-unchecked-optional-access): it is run for these
    // Time 0 falls anywhere in a block. That is no `draw`, since there is nothing to force.
    for (Time begin = now() - trace.duration * detail::core().generator.uniform();; begin += trace.duration) {
        const int drawn = draw(UniformInteger{0, static_cast<int>(trace.blocks.size()) - 1});
        const detail::TraceBlocks::Block& block = trace.blocks[static_cast<std::size_t>(drawn)];
        to_come_ += block.bytes;
        for (std::size_t place = block.first; place != block.end; ++place) {
            const TracePacket& packet = trace.packets[place];
            if (begin + packet.time > now()) {
                co_await hold_until(begin + packet.time);
            }
            to_come_ -= packet.bytes;
            if (begin + packet.time == now()) {
                flow_.send(packet.bytes, sender, 0);
            }
        }
        co_await hold_until(begin + trace.duration);
    }
}

} // namespace ramify
