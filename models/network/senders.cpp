#include "models/network/senders.hpp"

#include "models/network/channels.hpp"
#include "models/network/network_parts.hpp"
#include "models/network/outlook.hpp"
#include "models/network/parts.hpp"
#include "models/network/sleep.hpp"

namespace ramify::detail {
namespace {

/// The packets that a source sends on a beat that it does not wait for.
int batch_at_once(const SourceLaw::State& state) {
    return draw(Bernoulli{state.send_chance}, channel_of_sending()) ? 1 + draw(state.batch, channel_of_batch_sizes())
                                                                    : 0;
}

/// Keeps a source's beats. A sum of many intervals would drift against gates, links and other sources, and at last
/// break their ties, so they are counted from an origin.
class Metronome {
public:
    /// For a source of one phase, whose first beat is now.
    void start() { origin_ = now(); }

    /// For a source of several phases, at time 0. No place in an interval is rare, so it is not a `draw`.
    void start_anywhere() { to_go_ = 1 - core().generator.uniform(); }

    /// Gives the time until the first beat of a phase that begins now, or that is this old if it `sends_at_once`.
    Time enter(const Sleep& sleep, bool sends_at_once, Time age = 0) {
        const Time interval = sleep.state->interval;
        const Time slot = sleep.slot;
        Time wait = 0;
        if (sends_at_once) {
            wait = age != 0 ? interval - std::fmod(age + slot / 2, interval) + slot / 2 : 0;
        } else {
            wait = slot > 0 ? slot * (std::ceil(to_go_ * interval / slot) - 1) : to_go_ * interval;
        }
        entered_ = now();
        origin_ = slot > 0 ? origin_ : now() + wait;
        return wait;
    }

    /// What is left of an interval carries over to the next phase that has beats, so each sends at its rate.
    void leave(Time interval) {
        to_go_ -= (now() - entered_) / interval;
        to_go_ -= std::ceil(to_go_) - 1;
    }

    /// By how much the present is after the nearest time that lies whole `steps` from the origin.
    [[nodiscard]] Time lag(Time step) const { return now() - (origin_ + std::rint((now() - origin_) / step) * step); }

private:
    Time origin_ = 0, entered_ = 0;
    double to_go_ = 1; // the share of an interval until the next beat
};

} // namespace

Senders::Senders(FlowState& flow, const SourceLaw& law, std::string_view name)
    : flow_(flow), law_(law), in_phase_(law.states.size()) {
    const net::SourceOptions& options = law.options;
    if (law.blocks) {
        set_up_trace(name);
    } else if (in_phase_.size() == 2) {
        declare::observable(name_in(name, "high"), in_phase_[0]);
    }
    for (std::size_t phase = 0; in_phase_.size() > 2 && phase < in_phase_.size(); ++phase) {
        declare::observable(name_in(name, "phase" + std::to_string(phase + 1)), in_phase_[phase]);
    }
    flow.require_sendable(options.bytes.mean(), std::rint(VariableAccess::greatest(options.bytes)));
    NetworkParts::add(*this);
    const bool has_start = in_phase_.size() == 1 && options.start.mean() > 0;
    for (int index = 0; index < options.count; index += law.merged) {
        const std::uint32_t sender = flow.add_senders(law.merged);
        spawn(law.blocks   ? follow_trace(sender)
              : !law.stays ? follow_markov(sender)
              : has_start  ? send_in(0, sender, nullptr)
                           : follow_any_law(sender),
              {.name = name, .priority = options.turn, .in_equilibrium = true});
    }
}

Senders::~Senders() = default;

Process Senders::follow_markov(std::uint32_t first_sender) {
    Sleep sleep{law_.states.data(), law_.options.slot};
    Metronome metronome;
    Time until_beat = 0; // 0 if it is now
    if (law_.states.size() == 1) {
        // The warm-up must wait for a start that is more than a place in the period.
        core().running->in_equilibrium = law_.options.start.mean() <= sleep.state->interval;
        co_await hold(draw(law_.options.start, channel_of_start()));
        core().running->in_equilibrium = true;
        metronome.start();
    } else {
        sleep.state += draw(law_.first, channel_of_first_phase());
        // Looking back, the age of a stay has the law of a whole one.
        const Time stay = sleep.state->stay;
        const Time age = sleep.slot > 0
                             ? sleep.slot * (draw(Geometric{sleep.slot / stay}, channel_of_time_in_phase()) - 1)
                             : draw(Exponential::with_mean(stay), channel_of_time_in_phase());
        if (!law_.options.sends_as_stay_begins && std::ranges::any_of(law_.states, &SourceLaw::State::has_beats)) {
            metronome.start_anywhere();
        }
        until_beat = sleep.state->has_beats ? metronome.enter(sleep, law_.options.sends_as_stay_begins, age) : 0;
    }
    in_phase_[sleep.state->index] += law_.merged;
    int packets = until_beat == 0 ? batch_at_once(*sleep.state) : 0;
    for (std::uint32_t in_burst = 0;;) {
        in_burst = sleep.state->is_one_burst ? in_burst : 0;
        // Not a `draw`, since no sender is rarer than another and there is nothing to force.
        const int other = law_.merged > 1 ? UniformInteger{0, law_.merged - 1}(core().generator) : 0;
        for (; packets != 0; --packets) {
            flow_.send(draw(law_.options.bytes, channel_of_sizes()), first_sender + static_cast<std::uint32_t>(other),
                       in_burst++);
        }
        sleep.start = now();
        if (sleep.slot > 0) {
            sleep.lag = metronome.lag(sleep.slot);
            sleep.first_beat = (until_beat != 0 ? until_beat : sleep.state->interval) - sleep.lag;
        } else if (const Time interval = sleep.state->interval; interval > 0) {
            sleep.first_beat = until_beat != 0 ? until_beat : interval - metronome.lag(interval);
        }
        co_await hold(SleepRef{&sleep}, channel_of_messages());
        until_beat = 0;
        if (sleep.could_send() && !draw(Bernoulli{sleep.state->change_chance}, channel_of_changes_of_phase())) {
            const double large = sleep.state->large_chance;
            packets = large > 0 && draw(Bernoulli{large}, channel_of_large_batches())
                          ? 2 + draw(sleep.state->large_batch, channel_of_large_batch_sizes())
                          : 1;
            continue;
        }
        if (sleep.state->has_beats) {
            metronome.leave(sleep.state->interval);
        }
        --in_phase_[sleep.state->index];
        sleep.state = &law_.states[static_cast<std::size_t>(draw(sleep.state->next, channel_of_next_phases()))];
        ++in_phase_[sleep.state->index];
        until_beat = sleep.state->has_beats ? metronome.enter(sleep, law_.options.sends_as_stay_begins) : 0;
        packets = until_beat == 0 ? batch_at_once(*sleep.state) : 0;
        in_burst = 0;
    }
}

} // namespace ramify::detail
