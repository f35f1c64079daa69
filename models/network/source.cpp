#include "models/network/parts.hpp"
#include "models/network/source_law.hpp"

namespace ramify::net {
namespace {

/// The time until a source next sends or changes phase. It is one timer, which each copy of a path draws anew.
template <class State>
struct Sleep {
    const State* state;
    Time slot;
    Time first_beat;

    double operator()(Generator& generator) const { return beyond(generator, 0); }

    double beyond(Generator& generator, double age) const {
        const Time other =
            slot > 0 ? slot * state->slots.beyond(generator, age / slot) : state->wait.beyond(generator, age);
        if (state->interval == 0) {
            return other;
        }
        const double passed = age < first_beat ? 0 : std::floor((age - first_beat) / state->interval) + 1;
        return std::min(other, beat(state->send_chance < 1 ? passed + state->beats(generator) - 1 : passed));
    }

    [[nodiscard]] Time beat(double index) const { return first_beat + index * state->interval; }

    /// True if the sleep that began at `start` has ended where the source could send.
    [[nodiscard]] bool could_send(Time start) const {
        if (state->interval == 0 || state->interval == slot) {
            return true;
        }
        // The kernel adds the duration to the start just so, and a continuous stay never ends on a beat.
        const Time nearest = start + beat(std::max(0.0, std::round((now() - start - first_beat) / state->interval)));
        return std::abs(now() - nearest) <= slot / 2;
    }
};

bool happens(double chance) {
    return chance >= 1 || (chance > 0 && draw(Bernoulli{chance}));
}

} // namespace

Source::Source(Flow& flow, const Pattern& pattern, const SourceOptions& options)
    : InArena("Source"), flow_(flow),
      law_(constant(Law{pattern, options, options.name.empty() ? flow.name() : options.name})),
      in_phase_(pattern.size()) {
    const std::string_view name = options.name.empty() ? flow.name() : options.name;
    if (pattern.size() == 2) {
        declare::observable(detail::name_in(name, "high"), in_phase_[0]);
    }
    for (std::size_t phase = 0; pattern.size() > 2 && phase < pattern.size(); ++phase) {
        declare::observable(detail::name_in(name, "phase" + std::to_string(phase + 1)), in_phase_[phase]);
    }
    for (int index = 0; index < options.count; ++index) {
        spawn(run(flow.add_sender()), {.name = name, .priority = options.turn, .in_equilibrium = true});
    }
}

Process Source::run(std::uint32_t sender) {
    Sleep<Law::State> sleep{law_.states.data(), law_.options.slot, 0};
    bool sends = false;
    if (law_.states.size() == 1) {
        co_await hold(draw(law_.options.start));
        sends = happens(sleep.state->send_chance);
        sleep.first_beat = sleep.state->interval;
    } else {
        sleep.state += draw(law_.first);
        // Looking back, the age of a stay has the law of a whole one.
        const Time age = sleep.slot > 0 ? sleep.slot * (draw(sleep.state->slots) - 1) : draw(sleep.state->wait);
        const Time interval = sleep.state->interval;
        sleep.first_beat = interval > 0 ? interval - std::fmod(age + sleep.slot / 2, interval) + sleep.slot / 2 : 0;
    }
    const auto count_in = [this](const Law::State* state) -> int& {
        return in_phase_[static_cast<std::size_t>(state - law_.states.data())];
    };
    ++count_in(sleep.state);
    for (std::uint32_t in_burst = 0;; sleep.first_beat = sleep.state->interval) {
        if (sends) {
            in_burst = sleep.state->is_one_burst ? in_burst : 0;
            for (int left = sleep.state->is_single ? 0 : draw(sleep.state->batch); left >= 0; --left) {
                flow_.send(draw(law_.options.bytes), sender, in_burst++);
            }
        }
        const Time start = now();
        co_await hold(sleep);
        sends = sleep.could_send(start) && !happens(sleep.state->change_chance);
        if (!sends) {
            --count_in(sleep.state);
            sleep.state = &law_.states[static_cast<std::size_t>(draw(sleep.state->next))];
            ++count_in(sleep.state);
            sends = happens(sleep.state->send_chance);
            in_burst = 0;
        }
    }
}

} // namespace ramify::net
