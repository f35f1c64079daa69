// The processes of a source whose stays or gaps have laws of their own. One follows its phases, and another sends.

#include "models/network/channels.hpp"
#include "models/network/parts.hpp"
#include "models/network/senders.hpp"

namespace ramify::detail {

void Senders::send_batch(std::size_t phase, std::uint32_t sender, std::uint32_t& in_burst) {
    const SourceLaw::State& state = law_.states[phase];
    in_burst = state.is_one_burst ? in_burst : 0;
    for (int packets =
             draw(Bernoulli{state.filled}, channel_of_sending()) ? 1 + draw(state.batch, channel_of_batch_sizes()) : 0;
         packets != 0; --packets) {
        flow_.send(draw(law_.options.bytes, channel_of_sizes()), sender, in_burst++);
    }
}

/// Until it is interrupted. If there is a `gap_left`, it goes on from that, and leaves there what is then left.
Process Senders::send_in(std::size_t phase, std::uint32_t sender, Time* gap_left) {
    if (law_.states.size() == 1) {
        core().running->in_equilibrium = false;
        co_await hold(draw(law_.options.start, channel_of_start()));
    }
    const SourceLaw::Sending& sending = law_.sendings[phase];
    const Time first_beat = now() + (gap_left != nullptr ? *gap_left : 0);
    std::uint32_t in_burst = 0;
    Outcome<> gap{Ending::completed, 0};
    if (gap_left != nullptr) {
        gap = co_await hold(*gap_left).interruptible();
    }
    for (double beat = 1; gap; ++beat) {
        if (beat > 1 || !sending.is_poisson) {
            send_batch(phase, sender, in_burst);
        }
        if (VariableAccess::is_timer(sending.gap)) {
            gap = co_await hold(VariableAccess::Timer{&sending.gap}, channel_of_gaps()).interruptible();
        } else if (VariableAccess::is_fixed(sending.gap)) {
            // A beat that falls on the end of the phase comes just after it, and not on either side by rounding.
            const Time time = first_beat + beat * sending.gap.mean();
            gap = co_await hold_until(time + rounding_at(time) / 16).interruptible();
        } else {
            gap = co_await hold(draw(sending.gap, channel_of_gaps())).interruptible();
        }
    }
    if (gap_left != nullptr) {
        *gap_left = gap.remaining();
    }
}

Process Senders::follow_any_law(std::uint32_t sender) {
    const Stays& stays = *law_.stays; // NOLINT(bugprone-unchecked-optional-access): it is run for these
    if (law_.states.size() == 1) {    // its stays are its gaps
        for (Walk walk{stays};;) {
            co_await walk.move_on();
            std::uint32_t in_burst = 0;
            send_batch(0, sender, in_burst);
        }
    }
    Vector<Time> gaps_left; // by phase
    for (const SourceLaw::Sending& sending : law_.sendings) {
        gaps_left.push_back(sending.first_gap(core().generator));
    }
    for (Walk walk{stays};;) {
        const std::size_t phase = walk.state();
        const bool resumes = !law_.options.sends_as_stay_begins && !law_.sendings[phase].is_poisson;
        ProcessRef sending;
        if (law_.sendings[phase].gap.mean() > 0) {
            sending = spawn(send_in(phase, sender, resumes ? &gaps_left[phase] : nullptr),
                            {.name = flow_.name(), .priority = law_.options.turn, .in_equilibrium = true});
        }
        ++in_phase_[phase];
        co_await walk.move_on();
        --in_phase_[phase];
        resumes ? sending.interrupt() : sending.cancel();
    }
}

} // namespace ramify::detail
