#pragma once

// Sources of packets, and the traffic patterns that they follow.

#include <ramify/network/admission.hpp>
#include <ramify/network/flow.hpp>
#include <ramify/network/trace.hpp>
#include <ramify/network/variable.hpp>

#include <memory>
#include <string_view>
#include <vector>

namespace ramify::detail {
class Senders;
struct TraceBlocks;
} // namespace ramify::detail

namespace ramify::net {

/// One state of a Markov-modulated source. It is silent without an `interval` or a `rate`.
struct Phase {
    Time stay = HUGE_VAL;            ///< The mean; exponential, or geometric if the source has slots.
    Time interval = 0;               ///< It sends once for each such time that it spends in the phase.
    double rate = 0;                 ///< Or it sends at the times of a Poisson process.
    std::vector<double> batch{0, 1}; ///< The chances of 0, 1, 2, ... packets each time.
    std::vector<double> next{};      ///< The chances of each phase to follow. By default they take turns.
    Variable duration{};             ///< A stay of any law, in place of `stay`.
    Variable gap{};                  ///< An interval of any law, in place of `interval`.
};

using Pattern = std::vector<Phase>;

inline Pattern deterministic(Time interval) {
    return {{.interval = interval}};
}
inline Pattern poisson(double rate) {
    return {{.rate = rate}};
}
inline Pattern batches(const std::vector<double>& chances, Time interval = 1) {
    return {{.interval = interval, .batch = chances}};
}
inline Pattern on_off(Time on, Time off, Time interval) {
    return {{.stay = on, .interval = interval}, {.stay = off}};
}
inline Pattern interrupted_bernoulli(Time on, Time off, double probability, Time interval = 1) {
    return {{.stay = on, .interval = interval, .batch = {1 - probability, probability}}, {.stay = off}};
}

struct SourceOptions {
    Variable bytes = 1;
    int count = 1;           ///< Of independent sources like this one.
    Time slot = 0;           ///< If not 0, stays are whole slots, as intervals must be.
    Variable start{};        ///< When a source of one phase first sends. Others start in their steady state.
    int turn = 0;            ///< Within an instant, as a process's priority.
    std::string_view name{}; ///< By default, the flow's.
    /// A phase with an interval sends as soon as it begins, and so more than once an interval if its stays are short.
    bool sends_as_stay_begins = false;
};

/// Feeds a flow. It sleeps until its next packet or change of phase.
///
/// Observables, which count the sources in a phase: NAME_high for the first of two, or NAME_phaseK for each of more.
class Source : detail::InArena {
public:
    Source(Flow& flow, const Pattern& pattern, const SourceOptions& options = {});

    /// Sends pieces of the trace, each of the duration `block` and from a random place in it, one after another. So it
    /// brings bursts together as the recording never did. Of the options, `bytes`, `slot` and `start` do not apply.
    /// Observable: NAME_to_come, the backlog in bytes that the rest of the pieces under way will build.
    Source(Flow& flow, const Trace& trace, Time block, const SourceOptions& options = {});

    /// The same with a block that is chosen from the trace.
    Source(Flow& flow, const Trace& trace, const SourceOptions& options = {});

    /// For the built-in models, whose sources share their blocks.
    Source(Flow& flow, const std::shared_ptr<const detail::TraceBlocks>& blocks, const SourceOptions& options);
    ~Source();

private:
    Owned<detail::Senders> senders_;
};

} // namespace ramify::net
