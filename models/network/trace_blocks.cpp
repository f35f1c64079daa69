#include "models/network/trace_blocks.hpp"

#include "kernel/simulation/engine.hpp"
#include "kernel/values/display_unit.hpp"
#include "kernel/values/text.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// The greatest backlog that a block builds at the trace's mean rate.
double burst_at(const TraceBlocks& trace, Time start) {
    const auto [first, end] = trace.block_at(start);
    const double byte_rate = trace.recording->packet_rate() * trace.recording->sizes.mean();
    double backlog = 0;
    double greatest = 0;
    for (std::size_t place = first; place != end; ++place) {
        const net::TracePacket packet = trace.recording->packet(place);
        backlog = std::max(0.0, backlog - byte_rate * (packet.time - start)) + packet.bytes;
        greatest = std::max(greatest, backlog);
        start = packet.time;
    }
    return greatest;
}

} // namespace

TraceBlocks::TraceBlocks(std::shared_ptr<const Recording> recorded, Time block_duration)
    : recording(std::move(recorded)), duration(block_duration) {
    const Time whole = recording->duration;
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

void note_chosen_block(Time block, std::string_view name) {
    const KernelHeap unwatched;
    core().engine->declaring("a trace").notes.push_back("The blocks of " + in_quotes(name) + " last " +
                                                        exact_text(block, "s") + ", as chosen from its recording.");
}

} // namespace ramify::detail
