// The process of a source that sends blocks of a trace.

#include "kernel/simulation/engine.hpp"
#include "models/network/flow_forecast.hpp"
#include "models/network/outlook.hpp"
#include "models/network/parts.hpp"
#include "models/network/source_law.hpp"

#include <ramify/network/node.hpp>

namespace ramify::net {

Source::Source(Flow& flow, const Trace& trace, Time block, const SourceOptions& options)
    : InArena("Source"), flow_(flow),
      law_(
          constant(Law{detail::TraceBlocks{trace, block}, options, options.name.empty() ? flow.name() : options.name})),
      in_phase_(1), outlook_(make_owned<detail::Outlook>(block)) {
    const std::string_view name = options.name.empty() ? flow.name() : options.name;
    declare::observable(detail::name_in(name, "to_come"), to_come_.bytes);
    start(name);
    const detail::KernelHeap unwatched;
    detail::core().engine->after_constructor(
        [this] { outlook_->drain_rate = detail::FlowForecast::of_this_model().spare_byte_rate(*this); });
}

Source::~Source() = default;

void Source::announce_burst() {
    const double bytes = std::rint(outlook_->burst());
    const double usual = std::max(1.0, law_.options.bytes.mean());
    const Occupancy before = std::exchange(to_come_, {static_cast<int>(std::min(1e6, bytes / usual)), bytes});
    flow_.bytes_to_come_ += to_come_.bytes - before.bytes;
    for (const detail::Hop& hop : std::span{flow_.hops_}.subspan(1)) {
        hop.node->inbound_.packets += to_come_.packets - before.packets;
        hop.node->inbound_.bytes += to_come_.bytes - before.bytes;
    }
}

Process Source::replay(std::uint32_t sender) {
    const detail::TraceBlocks& trace = *law_.blocks; // NOLINT(bugprone-unchecked-optional-access): it is run for these
    // Neither the place of time 0 in a block nor that of a block in its step is a `draw`: no value of them is rare.
    Generator& generator = detail::core().generator;
    for (Time begin = now() - trace.duration * generator.uniform();; begin += trace.duration) {
        const int drawn = draw(UniformInteger{0, static_cast<int>(trace.steps.size()) - 1});
        const Time start = trace.steps[static_cast<std::size_t>(drawn)] + trace.step * generator.uniform();
        detail::TraceBlocks::Block block = trace.block_at(start);
        for (std::size_t place = block.first; place != block.end; ++place) {
            const TracePacket packet = trace.packet(place);
            if (const Time time = begin + (packet.time - start); time >= now()) {
                outlook_->add(time, packet.bytes);
            } else {
                block.first = place + 1;
            }
        }
        announce_burst();
        for (; block.first != block.end; ++block.first) {
            const TracePacket packet = trace.packet(block.first);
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

} // namespace ramify::net
