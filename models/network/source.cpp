#include "models/network/flow_forecast.hpp"
#include "models/network/outlook.hpp"
#include "models/network/parts.hpp"
#include "models/network/port.hpp"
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
        const double passed = beats_by(age);
        return std::min(other, beat(state->send_chance < 1 ? passed + state->beats(generator) - 1 : passed));
    }

    // These let the end of a long phase be forced.
    [[nodiscard]] double log_survival(double age) const {
        const double other = slot > 0 ? state->slots.log_survival(age / slot) : state->wait.log_survival(age);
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

    [[nodiscard]] double beats_by(double age) const {
        return age < first_beat ? 0 : std::floor((age - first_beat) / state->interval) + 1;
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
    // Of two phases, the count of the first tells that of the second.
    //
    // A saved plan knows a draw or a timer by its file and line, so to move one below takes a new revision of the
    // checkpoints and a step in their migration.
    if (pattern.size() == 2) {
        declare::observable(detail::name_in(name, "high"), in_phase_[0]);
    }
    for (std::size_t phase = 0; pattern.size() > 2 && phase < pattern.size(); ++phase) {
        declare::observable(detail::name_in(name, "phase" + std::to_string(phase + 1)), in_phase_[phase]);
    }
    start(name);
}

void Source::start(std::string_view name) {
    const SourceOptions& options = law_.options;
    flow_.require_sendable(std::rint(detail::VariableAccess::greatest(options.bytes)));
    const auto& policer = flow_.options_.policer;
    const double usual_bytes =
        flow_.messages_ ? std::min(options.bytes.mean(), flow_.options_.packet_bytes) : options.bytes.mean();
    detail::require(!policer || policer->unit == Unit::packets || usual_bytes <= policer->burst, "flow", flow_.name(),
                    "has a policer whose burst is smaller than its packets");
    meets_gates_ = std::ranges::any_of(std::span{flow_.hops_}.subspan(1), [](const detail::Hop& hop) {
        return hop.node->port_ && hop.node->port_->has_gates();
    });
    detail::FlowForecast::note(*this);
    for (int index = 0; index < options.count; index += law_.merged) {
        const std::uint32_t sender = flow_.add_senders(law_.merged);
        const bool has_start = law_.states.size() == 1 && options.start.mean() > 0;
        spawn(law_.blocks ? replay(sender)
                          : (!law_.stays ? run(sender) : (has_start ? send_in(0, sender) : run_any_law(sender))),
              {.name = name, .priority = options.turn, .in_equilibrium = true});
    }
}

Process Source::run(std::uint32_t first_sender) {
    detail::Sleep<Law::State> sleep{law_.states.data(), law_.options.slot, 0};
    int packets = 0;
    if (law_.states.size() == 1) {
        // The warm-up must wait for a start that is more than a place in the period.
        bool& in_equilibrium = detail::core().running->in_equilibrium;
        in_equilibrium = law_.options.start.mean() <= sleep.state->interval;
        co_await hold(draw(law_.options.start));
        in_equilibrium = true;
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
    in_phase_[sleep.state->index] += law_.merged;
    const Time first_sending = now();
    const bool keeps_step = meets_gates_ && law_.states.size() == 1 && sleep.state->has_beats;
    for (std::uint32_t in_burst = 0;; sleep.first_beat = sleep.state->interval) {
        in_burst = sleep.state->is_one_burst ? in_burst : 0;
        // Not a `draw`, since no sender is rarer than another and there is nothing to force.
        const int other = law_.merged > 1 ? UniformInteger{0, law_.merged - 1}(detail::core().generator) : 0;
        const std::uint32_t sender = first_sender + static_cast<std::uint32_t>(other);
        for (; packets != 0; --packets) {
            flow_.send(draw(law_.options.bytes), sender, in_burst++);
        }
        const Time start = now();
        if (keeps_step) [[unlikely]] {
            // A sum of many intervals would drift against the gates, and at last miss a window that just fits.
            const Time interval = sleep.state->interval;
            sleep.first_beat = first_sending + (std::round((start - first_sending) / interval) + 1) * interval - start;
        }
        co_await hold(sleep);
        if (sleep.could_send(start) && !draw(Bernoulli{sleep.state->change_chance})) {
            const double large = sleep.state->large_chance;
            packets = large > 0 && draw(Bernoulli{large}) ? 2 + draw(sleep.state->large_batch) : 1;
        } else {
            --in_phase_[sleep.state->index];
            sleep.state = &law_.states[static_cast<std::size_t>(draw(sleep.state->next))];
            ++in_phase_[sleep.state->index];
            packets = first_batch(*sleep.state);
            in_burst = 0;
        }
    }
}

} // namespace ramify::net
