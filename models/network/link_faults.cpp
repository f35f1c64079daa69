#include "models/network/link_faults.hpp"

#include "models/network/channels.hpp"
#include "models/network/parts.hpp"
#include "models/network/stays.hpp"

namespace ramify::detail {
namespace {

double chance_of_failure(const net::LinkState& state, double bytes) {
    const double by_bits = state.bit_error_rate > 0 ? -std::expm1(8 * bytes * std::log1p(-state.bit_error_rate)) : 0;
    return state.probability + (1 - state.probability) * by_bits;
}

double mean_attempts(double chance, int most) {
    return chance == 1 ? most : (1 - std::pow(chance, most)) / (1 - chance);
}

/// The time average of `value(chance of failure)`.
double over_states(const net::LinkErrors& errors, double bytes, const auto& value) {
    double sum = 0;
    double time = 0;
    for (const net::LinkState& state : errors.states) {
        const double stay = errors.states.size() > 1 ? state.stay : 1;
        sum += stay * value(chance_of_failure(state, bytes));
        time += stay;
    }
    return errors.states.empty() ? value(0.0) : sum / time;
}

Process follow(const Stays& stays, int& state, const ProcessRef& server) {
    for (Walk walk{stays};; co_await walk.move_on()) {
        state = static_cast<int>(walk.state());
        server.activate();
    }
}

} // namespace

LinkFaults::LinkFaults(std::string_view name, const net::NodeOptions& options, const ProcessRef& server)
    : options_(options) {
    const auto is_a_stay = [](Time mean) { return mean > 0 && std::isfinite(mean); };
    const std::vector<net::LinkState>& states = options.errors.states;
    std::vector<net::Variable> stays;
    for (const net::LinkState& state : states) {
        require(state.probability >= 0 && state.probability <= 1 && state.bit_error_rate >= 0 &&
                    state.bit_error_rate < 1,
                "node", name, "needs a probability of errors from 0 to 1, and a bit error rate under 1");
        require(states.size() == 1 || is_a_stay(state.stay), "node", name,
                "needs a mean stay for each state of its link");
        stays.emplace_back(Exponential::with_mean(state.stay));
    }
    require(options.errors.attempts >= 1, "node", name, "needs at least one attempt for a packet");
    if (options.errors.attempts > 1) {
        declare::observable(name_in(name, "failures"), failures_);
    }
    if (states.size() > 1) {
        declare::observable(name_in(name, "state"), state_);
        spawn(follow(constant(Stays{stays}), state_, server), {.name = name_in(name, "states")});
    }
    if (const auto& outages = options.outages) {
        require(is_a_stay(outages->up.mean()) && is_a_stay(outages->down.mean()), "node", name,
                "needs times up and down for its outages, with finite means above 0");
        declare::observable(name_in(name, "down"), is_down_);
        spawn(follow(constant(Stays{{outages->up, outages->down}}), is_down_, server),
              {.name = name_in(name, "outages")});
    }
}

LinkFaults::Outcome LinkFaults::end_sending(const net::Packet& packet) {
    const std::vector<net::LinkState>& states = options_.errors.states;
    const double chance =
        states.empty() ? 0 : chance_of_failure(states[static_cast<std::size_t>(state_)], packet.bytes);
    const bool has_failed =
        (is_down_ != 0 && loses_when_down()) || (chance > 0 && draw(Bernoulli{chance}, channel_of_errors()));
    failures_ = has_failed ? (failures_ + 1) % options_.errors.attempts : 0;
    return !has_failed ? Outcome::got_through : (failures_ != 0 ? Outcome::repeated : Outcome::lost);
}

double LinkFaults::present_attempts() const {
    const net::LinkErrors& errors = options_.errors;
    return errors.attempts == 1 || errors.states.empty()
               ? 1
               : mean_attempts(errors.states[static_cast<std::size_t>(state_)].probability, errors.attempts);
}

// A state with many repeats sends few packets, so it is the rates that are averaged.
double LinkFaults::usual_attempts(double bytes) const {
    const net::LinkErrors& errors = options_.errors;
    return 1 / over_states(errors, bytes, [&](double chance) { return 1 / mean_attempts(chance, errors.attempts); });
}

double LinkFaults::usual_success(double bytes) const {
    const net::LinkErrors& errors = options_.errors;
    return (loses_when_down() ? up_share() : 1) *
           over_states(errors, bytes, [&](double chance) { return 1 - std::pow(chance, errors.attempts); });
}

double LinkFaults::availability() const {
    return loses_when_down() ? 1 : up_share();
}

double LinkFaults::up_share() const {
    const auto& outages = options_.outages;
    return outages ? outages->up.mean() / (outages->up.mean() + outages->down.mean()) : 1;
}

} // namespace ramify::detail
