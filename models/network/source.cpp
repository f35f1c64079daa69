#include "models/network/parts.hpp"
#include "models/network/source_law.hpp"

namespace ramify::detail {

/// The time until a source next sends or changes phase. It is one timer, which each copy of a path draws anew.
template <class State>
struct Sleep {
    const State* state;
    Time slot;
    Time first_beat;

    double operator()(Generator& generator) const {
        return slot > 0 && !state->has_beats ? slot * state->slots(generator) : beyond(generator, 0);
    }

    double beyond(Generator& generator, double age) const {
        const Time other =
            slot > 0 ? slot * state->slots.beyond(generator, age / slot) : state->wait.beyond(generator, age);
        if (!state->has_beats) {
            return other;
        }
        const double passed = age < first_beat ? 0 : std::floor((age - first_beat) / state->interval) + 1;
        return std::min(other, beat(state->send_chance < 1 ? passed + state->beats(generator) - 1 : passed));
    }

    [[nodiscard]] Time beat(double index) const { return first_beat + index * state->interval; }

    /// True if the sleep that began at `start` has ended where the source could send.
    [[nodiscard]] bool could_send(Time start) const {
        if (!state->has_beats) {
            return true;
        }
        // The kernel adds the duration to the start just so, and a continuous stay never ends on a beat.
        const Time nearest = start + beat(std::max(0.0, std::round((now() - start - first_beat) / state->interval)));
        return std::abs(now() - nearest) <= slot / 2;
    }
};

/// A geometric number of slots, less `lead`.
struct Early {
    Geometric slots;
    Time slot, lead;

    double operator()(Generator& generator) const { return beyond(generator, 0); }
    double beyond(Generator& generator, double age) const {
        return slot * slots.beyond(generator, (age + lead) / slot) - lead;
    }
};

} // namespace ramify::detail

namespace ramify::net {
namespace {

/// The packets that a source sends as its phase begins.
template <class State>
int first_batch(const State& state) {
    return draw(Bernoulli{state.send_chance}) ? 1 + draw(state.batch) : 0;
}

} // namespace

Source::Source(Flow& flow, const Pattern& pattern, const SourceOptions& options)
    : InArena("Source"), flow_(flow),
      law_(constant(Law{pattern, options, options.name.empty() ? flow.name() : options.name})),
      in_phase_(pattern.size()) {
    const std::string_view name = options.name.empty() ? flow.name() : options.name;
    if (pattern.size() == 2) {
        declare::observable(detail::name_in(name, "high"), in_phase_[0],
                            law_.alarms_per_rise == 0 ? Learn::yes : Learn::no);
    }
    if (law_.alarms_per_rise != 0) {
        declare::observable(detail::name_in(name, "rising"), [this] { return in_phase_[0] + alarmed_; });
    }
    for (std::size_t phase = 0; pattern.size() > 2 && phase < pattern.size(); ++phase) {
        declare::observable(detail::name_in(name, "phase" + std::to_string(phase + 1)), in_phase_[phase]);
    }
    for (int index = 0; index < options.count; ++index) {
        spawn(run(flow.add_sender()), {.name = name, .priority = options.turn, .in_equilibrium = true});
    }
}

Process Source::run(std::uint32_t sender) {
    detail::Sleep<Law::State> sleep{law_.states.data(), law_.options.slot, 0};
    int packets = 0;
    if (law_.states.size() == 1) {
        co_await hold(draw(law_.options.start));
        packets = first_batch(*sleep.state);
        sleep.first_beat = sleep.state->interval;
    } else {
        sleep.state += draw(law_.first);
        // Looking back, the age of a stay has the law of a whole one.
        const Time stay = sleep.state->stay;
        const Time age =
            sleep.slot > 0 ? sleep.slot * (draw(Geometric{sleep.slot / stay}) - 1) : draw(Exponential::with_mean(stay));
        const Time interval = sleep.state->interval;
        sleep.first_beat = interval > 0 ? interval - std::fmod(age + sleep.slot / 2, interval) + sleep.slot / 2 : 0;
    }
    ++in_phase_[sleep.state->index];
    bool is_low = false;
    if (law_.alarms_per_rise != 0) {
        spawn(watch(this_process(), is_low), {.name = "alarm", .in_equilibrium = true});
    }
    for (std::uint32_t in_burst = 0;; sleep.first_beat = sleep.state->interval) {
        in_burst = sleep.state->is_one_burst ? in_burst : 0;
        for (; packets != 0; --packets) {
            flow_.send(draw(law_.options.bytes), sender, in_burst++);
        }
        const Time start = now();
        is_low = sleep.state != law_.states.data();
        const Outcome<> slept = co_await hold(sleep).interruptible();
        if (!slept) {
            co_await hold(sleep.slot / 4);
            --alarmed_;
        }
        const double outcome = slept && sleep.could_send(start) ? draw(Uniform{0, 1}) : -1;
        if (outcome >= sleep.state->change_chance) {
            packets = outcome < sleep.state->single_chance ? 1 : 2 + draw(sleep.state->large_batch);
        } else {
            --in_phase_[sleep.state->index];
            sleep.state = &law_.states[static_cast<std::size_t>(draw(sleep.state->next))];
            ++in_phase_[sleep.state->index];
            packets = first_batch(*sleep.state);
            in_burst = 0;
        }
    }
}

/// Ends the long phase in two steps: an alarm, and a moment later a draw that seldom confirms it.
///
/// Splitting cannot make a single rare draw more frequent. But it can make copies at each alarm, of which a few rise.
Process Source::watch(ProcessRef source, const bool& is_low) {
    const Time slot = law_.options.slot;
    const double pace = law_.alarms_per_rise / law_.states[1].stay;
    const Geometric slots{slot * pace};
    // With slots, the alarm comes half a slot before the change, and the draw a quarter.
    for (Time lead = slot / 2;; lead = slot / 4) {
        if (slot > 0) {
            co_await hold(detail::Early{slots, slot, lead});
        } else {
            co_await hold(Exponential{pace});
        }
        const bool armed = is_low;
        alarmed_ += armed ? 1 : 0;
        co_await hold_until(std::max(now() + slot / 4, std::nextafter(now(), HUGE_VAL)));
        if (armed && draw(Bernoulli{1 / law_.alarms_per_rise})) {
            source.interrupt();
        } else {
            alarmed_ -= armed ? 1 : 0;
        }
    }
}

} // namespace ramify::net
