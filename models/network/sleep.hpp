#pragma once

// The time until a Markov source next sends or changes phase. It is one timer, which each copy of a path draws anew.

#include "models/network/source_law.hpp"

namespace ramify::detail {

struct Sleep {
    const SourceLaw::State* state;
    Time slot;
    Time start = 0;
    Time first_beat = 0; // from the start
    Time lag = 0;        // by which rounding has put the start after its slot

    double operator()(Generator& generator) const {
        return slot > 0 && !state->has_beats ? slot * state->slots(generator) - lag : beyond(generator, 0);
    }

    double beyond(Generator& generator, double age) const {
        const Time other =
            slot > 0 ? slot * state->slots.beyond(generator, slots_by(age)) - lag : state->wait.beyond(generator, age);
        if (!state->has_beats) {
            return other;
        }
        const double passed = beats_by(age);
        return std::min(other, beat(state->send_chance < 1 ? passed + state->beats(generator) - 1 : passed));
    }

    // These let the end of a long phase be forced.
    [[nodiscard]] double log_survival(double age) const {
        const double other = slot > 0 ? state->slots.log_survival(slots_by(age)) : state->wait.log_survival(age);
        return other + (state->has_beats ? state->beats.log_survival(beats_by(age)) : 0);
    }
    [[nodiscard]] double mean() const {
        const Time other = slot > 0 ? slot * state->slots.mean() : state->wait.mean();
        return state->has_beats ? std::min(other, state->interval / state->send_chance) : other;
    }
    [[nodiscard]] Time slot_length() const { return slot; }
    [[nodiscard]] LawView law_view() const {
        return slot > 0 || state->has_beats ? LawView{&law_of<Sleep>, this} : view_of(state->wait);
    }

    /// True if it has ended where the source could send.
    [[nodiscard]] bool could_send() const {
        if (!state->has_beats) {
            return true;
        }
        // The kernel adds the duration to the start just so, and a continuous stay never ends on a beat.
        const Time nearest = start + beat(std::max(0.0, std::round((now() - start - first_beat) / state->interval)));
        return std::abs(now() - nearest) <= slot / 2;
    }

private:
    [[nodiscard]] Time beat(double index) const { return first_beat + index * state->interval; }

    /// As the kernel would tell it. Another event of the same instant may come a rounding error earlier or later.
    [[nodiscard]] bool is_over(Time duration, Time age) const { return start + duration <= start + age; }

    [[nodiscard]] double slots_by(Time age) const {
        const double nearest = std::round((age + lag) / slot);
        return nearest == 0 || is_over(slot * nearest - lag, age) ? nearest : nearest - 1;
    }

    [[nodiscard]] double beats_by(Time age) const {
        if (age < first_beat) {
            return 0;
        }
        const double nearest = std::round((age - first_beat) / state->interval);
        return is_over(beat(nearest), age) ? nearest + 1 : nearest;
    }
};

/// What a source holds for. A wait copies its duration several times, and a whole Sleep is slow to copy.
struct SleepRef {
    const Sleep* sleep;

    double operator()(Generator& generator) const { return (*sleep)(generator); }
    double beyond(Generator& generator, double age) const { return sleep->beyond(generator, age); }
    [[nodiscard]] LawView law_view() const { return sleep->law_view(); }
};

} // namespace ramify::detail
