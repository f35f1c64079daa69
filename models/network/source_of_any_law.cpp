// The processes of a source whose stays or gaps have laws of their own. One follows its phases, and another sends.

#include "models/network/parts.hpp"
#include "models/network/source_law.hpp"

namespace ramify::net {

using detail::VariableAccess;

void Source::send_batch(std::size_t phase, std::uint32_t sender, std::uint32_t& in_burst) {
    const Law::State& state = law_.states[phase];
    in_burst = state.is_one_burst ? in_burst : 0;
    for (int packets = draw(Bernoulli{state.filled}) ? 1 + draw(state.batch) : 0; packets != 0; --packets) {
        flow_.send(draw(law_.options.bytes), sender, in_burst++);
    }
}

Process Source::send_in(std::size_t phase, std::uint32_t sender) {
    if (law_.states.size() == 1) {
        detail::core().running->in_equilibrium = false;
        co_await hold(draw(law_.options.start));
    }
    const Law::Sending& sending = law_.sendings[phase];
    const Time begin = now();
    std::uint32_t in_burst = 0;
    for (double beat = 1;; ++beat) {
        if (beat > 1 || !sending.waits_first) {
            send_batch(phase, sender, in_burst);
        }
        if (VariableAccess::is_timer(sending.gap)) {
            co_await hold(VariableAccess::Timer{&sending.gap});
        } else if (VariableAccess::is_fixed(sending.gap)) {
            // A beat that falls on the end of the phase comes just after it, and not on either side by rounding.
            const Time time = begin + beat * sending.gap.mean();
            co_await hold_until(time + detail::rounding_at(time) / 16);
        } else {
            co_await hold(draw(sending.gap));
        }
    }
}

Process Source::run_any_law(std::uint32_t sender) {
    const detail::Stays& stays = *law_.stays; // NOLINT(bugprone-unchecked-optional-access): it is run for these
    if (law_.states.size() == 1) {            // its stays are its gaps
        for (detail::Walk walk{stays};;) {
            co_await walk.move_on();
            std::uint32_t in_burst = 0;
            send_batch(0, sender, in_burst);
        }
    }
    for (detail::Walk walk{stays};;) {
        const std::size_t phase = walk.state();
        ProcessRef sending;
        if (law_.sendings[phase].gap.mean() > 0) {
            sending = spawn(send_in(phase, sender),
                            {.name = flow_.name(), .priority = law_.options.turn, .in_equilibrium = true});
        }
        ++in_phase_[phase];
        co_await walk.move_on();
        --in_phase_[phase];
        sending.cancel();
    }
}

} // namespace ramify::net
