// The processes of a source that sends blocks of a trace, or the trace as it was recorded.

#include "kernel/simulation/engine.hpp"
#include "models/network/channels.hpp"
#include "models/network/flow_forecast.hpp"
#include "models/network/outlook.hpp"
#include "models/network/port.hpp"
#include "models/network/senders.hpp"

#include <set>

namespace ramify::detail {

void Senders::set_up_trace(std::string_view name) {
    outlook_ = make_owned<Outlook>(law_.blocks->duration);
    declare::observable(name_in(name, "to_come"), to_come_.bytes);
    const KernelHeap unwatched;
    Time& longest = core().engine->declaring("a trace").longest_recording;
    longest = std::max(longest, law_.blocks->recording->duration);
    core().engine->after_constructor(
        [this] { outlook_->drain_rate = FlowForecast{NetworkParts::of_this_model()}.spare_byte_rate(*this); });
}

// Different recordings may have been made side by side. Those who share one are meant to be independent.
Process Senders::follow_trace(std::uint32_t sender) {
    if (!core().engine->setup().replays_recordings) {
        return resample(sender);
    }
    struct Begun : std::set<std::pair<std::size_t, Time>> {};
    const Recording& recording = *law_.blocks->recording;
    const bool is_first = [&] {
        const KernelHeap unwatched;
        return core().engine->while_building<Begun>().emplace(recording.packets.size(), recording.duration).second;
    }();
    return replay(sender, is_first);
}

Process Senders::replay(std::uint32_t sender, bool from_its_start) {
    const Recording& recording = *law_.blocks->recording;
    const Time start = from_its_start ? 0 : recording.duration * core().generator.uniform();
    for (std::size_t place = recording.place_at(start);; ++place) {
        const net::TracePacket packet = recording.packet(place);
        if (packet.time - start > now()) {
            co_await hold_until(packet.time - start);
        }
        flow_.send(packet.bytes, sender, 0);
    }
}

void Senders::announce_burst() {
    const double bytes = std::rint(outlook_->burst());
    const double usual = std::max(1.0, law_.options.bytes.mean());
    const net::Occupancy before = std::exchange(to_come_, {static_cast<int>(std::min(1e6, bytes / usual)), bytes});
    flow_.bytes_to_come += to_come_.bytes - before.bytes;
    for (const Hop& hop : flow_.ports()) {
        hop.port->inbound.packets += to_come_.packets - before.packets;
        hop.port->inbound.bytes += to_come_.bytes - before.bytes;
    }
}

Process Senders::resample(std::uint32_t sender) {
    const TraceBlocks& trace = *law_.blocks;
    // Neither the place of time 0 in a block nor that of a block in its step is a `draw`: no value of them is rare.
    Generator& generator = core().generator;
    for (Time begin = now() - trace.duration * generator.uniform();; begin += trace.duration) {
        const int drawn = draw(UniformInteger{0, static_cast<int>(trace.steps.size()) - 1}, channel_of_blocks());
        const Time start = trace.steps[static_cast<std::size_t>(drawn)] + trace.step * generator.uniform();
        TraceBlocks::Block block = trace.block_at(start);
        for (std::size_t place = block.first; place != block.end; ++place) {
            const net::TracePacket packet = trace.recording->packet(place);
            if (const Time time = begin + (packet.time - start); time >= now()) {
                outlook_->add(time, packet.bytes);
            } else {
                block.first = place + 1;
            }
        }
        announce_burst();
        for (; block.first != block.end; ++block.first) {
            const net::TracePacket packet = trace.recording->packet(block.first);
            if (const Time time = begin + (packet.time - start); time > now()) {
                co_await hold_until(time);
            }
            outlook_->add(now(), -packet.bytes);
            announce_burst();
            flow_.send(packet.bytes, sender, 0);
        }
        co_await hold_until(std::max(now(), begin + trace.duration));
    }
}

} // namespace ramify::detail
