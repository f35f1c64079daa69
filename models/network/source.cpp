#include "models/network/part_access.hpp"
#include "models/network/senders.hpp"

namespace ramify::net {
namespace {

std::string_view name_of(const Flow& flow, const SourceOptions& options) {
    return options.name.empty() ? flow.name() : options.name;
}

Owned<detail::Senders> senders_of(Flow& flow, const auto& traffic, const SourceOptions& options) {
    const std::string_view name = name_of(flow, options);
    return make_owned<detail::Senders>(detail::PartAccess::state(flow),
                                       constant(detail::SourceLaw{traffic, options, name}), name);
}

/// Chosen from the trace unless it is given.
std::shared_ptr<const detail::TraceBlocks> blocks_of(const Trace& trace, std::optional<Time> block,
                                                     std::string_view name) {
    const detail::KernelHeap unwatched;
    auto recording = std::make_shared<const detail::Recording>(trace);
    const Time duration = block ? *block : detail::fitting_block(*recording);
    if (!block) {
        detail::note_chosen_block(duration, name);
    }
    return std::make_shared<const detail::TraceBlocks>(std::move(recording), duration);
}

} // namespace

Source::Source(Flow& flow, const Pattern& pattern, const SourceOptions& options)
    : InArena("Source"), senders_(senders_of(flow, pattern, options)) {}

Source::Source(Flow& flow, const Trace& trace, Time block, const SourceOptions& options)
    : Source(flow, blocks_of(trace, block, {}), options) {}

Source::Source(Flow& flow, const Trace& trace, const SourceOptions& options)
    : Source(flow, blocks_of(trace, std::nullopt, name_of(flow, options)), options) {}

Source::Source(Flow& flow, const std::shared_ptr<const detail::TraceBlocks>& blocks, const SourceOptions& options)
    : InArena("Source"), senders_(senders_of(flow, blocks, options)) {}

Source::~Source() = default;

} // namespace ramify::net
