#pragma once

// Exact values for the statistical tests, from code that shares nothing with the simulator.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <numeric>
#include <vector>

namespace testing {

using State = std::vector<int>;
using Condition = std::function<bool(const State&)>;
using AddMove = std::function<void(const State& to, double rate)>;
using Moves = std::function<void(const State& from, const AddMove& add)>;

/// A continuous-time Markov chain on the states that `moves` reaches from `initial`, which is state 0.
class MarkovChain {
public:
    MarkovChain(const State& initial, const Moves& moves) {
        std::map<State, std::size_t> numbers{{initial, 0}};
        states_.push_back(initial);
        for (std::size_t from = 0; from < states_.size(); ++from) {
            moves(State{states_[from]}, [&](const State& to, double rate) {
                if (rate > 0) {
                    const auto [place, is_new] = numbers.emplace(to, states_.size());
                    if (is_new) {
                        states_.push_back(to);
                    }
                    moves_.push_back({from, place->second, rate});
                }
            });
        }
    }

    /// The long-run average of `value`.
    [[nodiscard]] double mean(const std::function<double(const State&)>& value) const {
        const std::vector<double> shares = stationary(moves_);
        double sum = 0;
        for (std::size_t state = 0; state < states_.size(); ++state) {
            sum += shares[state] * value(states_[state]);
        }
        return sum;
    }

    /// P(`target` before `stop`) from the initial state.
    [[nodiscard]] double hit_probability(const Condition& target, const Condition& stop) const {
        const Condition ends = [&](const State& state) { return target(state) || stop(state); };
        return share_in_trials(target, ends) / share_in_trials(ends, ends);
    }

    /// From the initial state.
    [[nodiscard]] double mean_time_to(const Condition& target) const { return 1 / share_in_trials(target, target) - 1; }

    /// P(`target` by `deadline`).
    [[nodiscard]] double hit_by(const Condition& target, double deadline) const {
        return transient(target, deadline, true);
    }

    /// The share of [0, `horizon`] in which `condition` holds.
    [[nodiscard]] double share_until(const Condition& condition, double horizon) const {
        return transient(condition, horizon, false);
    }

private:
    struct Move {
        std::size_t from, to;
        double rate;
    };

    /// The long-run share of `condition` if trials follow each other, with a pause of mean 1 in the state that ends
    /// each.
    [[nodiscard]] double share_in_trials(const Condition& condition, const Condition& ends) const {
        std::vector<Move> renewed;
        std::ranges::copy_if(moves_, std::back_inserter(renewed),
                             [&](const Move& move) { return !ends(states_[move.from]); });
        for (std::size_t state = 0; state < states_.size(); ++state) {
            if (ends(states_[state])) {
                renewed.push_back({state, 0, 1});
            }
        }
        const std::vector<double> shares = stationary(renewed);
        double share = 0;
        for (std::size_t state = 0; state < states_.size(); ++state) {
            share += condition(states_[state]) ? shares[state] : 0;
        }
        return share;
    }

    /// The state reduction of Grassmann, Taksar and Heyman, which never subtracts and so is exact at 1e-30 too.
    [[nodiscard]] std::vector<double> stationary(const std::vector<Move>& moves) const {
        const std::size_t count = states_.size();
        std::vector<std::vector<double>> rates(count, std::vector<double>(count));
        for (const Move& move : moves) {
            rates[move.from][move.to] += move.rate;
        }
        for (std::size_t last = count - 1; last > 0; --last) {
            const double out = std::accumulate(rates[last].data(), rates[last].data() + last, 0.0);
            for (std::size_t from = 0; from < last; ++from) {
                const double via = rates[from][last] /= out;
                for (std::size_t to = 0; via != 0 && to < last; ++to) {
                    rates[from][to] += via * rates[last][to];
                }
            }
        }
        std::vector<double> shares{1};
        for (std::size_t to = 1; to < count; ++to) {
            double share = 0;
            for (std::size_t from = 0; from < to; ++from) {
                share += shares[from] * rates[from][to];
            }
            shares.push_back(share);
        }
        const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
        std::ranges::transform(shares, shares.begin(), [&](double share) { return share / total; });
        return shares;
    }

    /// Uniformisation: the chain jumps at the times of a Poisson process.
    [[nodiscard]] double transient(const Condition& condition, double time, bool absorbs) const {
        std::vector<double> out(states_.size());
        for (const Move& move : moves_) {
            out[move.from] += move.rate;
        }
        const double pace = std::ranges::max(out);
        const double jumps = pace * time;
        std::vector<bool> holds;
        std::ranges::transform(states_, std::back_inserter(holds), condition);
        std::vector<double> shares(states_.size());
        shares[0] = 1;
        double sum = 0;
        double more_jumps = 1;
        for (int jump = 0; jump < jumps + 12 * std::sqrt(jumps) + 60; ++jump) {
            const double chance = std::exp(jump * std::log(jumps) - jumps - std::lgamma(jump + 1.0));
            more_jumps = std::max(0.0, more_jumps - chance);
            std::vector<double> next = shares;
            for (std::size_t state = 0; state < shares.size(); ++state) {
                sum += holds[state] ? shares[state] * (absorbs ? chance : more_jumps / jumps) : 0;
            }
            for (const Move& move : moves_) {
                const double flow = absorbs && holds[move.from] ? 0 : shares[move.from] * move.rate / pace;
                next[move.from] -= flow;
                next[move.to] += flow;
            }
            shares = next;
        }
        return sum;
    }

    std::vector<State> states_;
    std::vector<Move> moves_;
};

/// `state` with `change` added to one of its numbers.
inline State changed(State state, std::size_t index, int change) {
    state[index] += change;
    return state;
}

} // namespace testing
