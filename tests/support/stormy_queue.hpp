#pragma once

// A family of small models with every kind of rare step, and their exact chains.

#include "tests/support/markov_chain.hpp"

#include <ramify/kernel.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace testing {

/// The numbers of a StormyQueue. In slotted time, each rate is the chance for a slot.
struct StormyDesign {
    static constexpr int capacity = 7;
    static constexpr double deadline = 12;

    bool is_slotted = false;
    double arrival_rate = 0, service_rate = 0, calming_rate = 0;
    double storm_rate = 0, shock_rate = 0, burst_chance = 0, surge_chance = 0;
    std::array<double, 3> batch_chances{};
    int shock_size = 0, burst_size = 0;

    static StormyDesign at_random(ramify::Generator& generator, bool is_slotted) {
        const auto between = [&](double low, double high) { return low * std::pow(high / low, generator.uniform()); };
        const double pair = between(3e-3, 3e-2);
        const double triple = between(1e-4, 2e-3);
        return {is_slotted,
                between(0.1, 0.2),
                between(0.6, 0.9),
                between(0.1, 0.4),
                between(1e-3, 1e-2),
                between(2e-4, 5e-3),
                between(1e-3, 2e-2),
                between(1e-3, 2e-2),
                {1 - pair - triple, pair, triple},
                ramify::UniformInteger{3, 5}(generator),
                ramify::UniformInteger{3, 6}(generator)};
    }
};

/// A queue that begins with one customer. Two rare timers add shocks, a third begins a storm that the importance does
/// not show, and each arrival makes three draws that can have rare outcomes.
struct StormyQueue {
    static constexpr int capacity = StormyDesign::capacity;

    StormyDesign design;
    ramify::Discrete batch{design.batch_chances};
    int length = 1;
    bool is_stormy = false;
    ramify::Counter lost;

    explicit StormyQueue(const StormyDesign& given) : design(given) {
        const auto is_full = [this] { return length == capacity; };
        ramify::declare::time_share("full", is_full);
        ramify::declare::rate("lost", lost);
        ramify::declare::hit_probability("fills", is_full, {.stop = [this] { return length == 0; }});
        ramify::declare::hit_probability("fills_in_time", is_full, {.deadline = StormyDesign::deadline});
        design.is_slotted ? start<ramify::Geometric>() : start<ramify::Exponential>();
    }

    template <class Timer>
    void start() {
        ramify::spawn(server<Timer>(), {.priority = 0});
        ramify::spawn(weather<Timer>(), {.priority = 1});
        ramify::spawn(shocks<Timer>(), {.priority = 2});
        ramify::spawn(arrivals<Timer>(), {.priority = 3});
        ramify::spawn(shocks<Timer>(), {.priority = 4});
    }

    void admit(int customers) {
        lost.add(std::max(0, length + customers - capacity));
        length = std::min(capacity, length + customers);
    }

    template <class Timer>
    ramify::Process server() {
        for (;;) {
            co_await ramify::hold(Timer{design.service_rate});
            length = std::max(0, length - 1);
        }
    }

    template <class Timer>
    ramify::Process weather() {
        for (;;) {
            co_await ramify::hold(Timer{design.storm_rate});
            is_stormy = true;
            co_await ramify::hold(Timer{design.calming_rate});
            is_stormy = false;
        }
    }

    template <class Timer>
    ramify::Process shocks() {
        for (;;) {
            co_await ramify::hold(Timer{design.shock_rate});
            admit(design.shock_size);
        }
    }

    // Losses are counted between the draws, where a replay could count them twice.
    template <class Timer>
    ramify::Process arrivals() {
        for (;;) {
            co_await ramify::hold(Timer{design.arrival_rate});
            admit(is_stormy ? 3 : 1);
            admit(ramify::draw(ramify::Bernoulli{1 - design.burst_chance}) ? 0 : design.burst_size);
            admit(2 * ramify::draw(batch));
            admit(ramify::draw(ramify::Exponential{1}) > -std::log(design.surge_chance) ? 3 : 0);
        }
    }

    [[nodiscard]] double importance() const { return length; }
};

/// The exact measures of a StormyQueue. A chain with the chances of a slot as its rates has the same stationary law,
/// and the same chance to reach one state before another.
class StormyChain {
public:
    explicit StormyChain(const StormyDesign& design)
        : design_(design), chain_({1, 0}, [this](const State& from, const AddMove& add) {
              for (const auto& [to, rate] : moves_from(from)) {
                  add({std::min(to[0], StormyDesign::capacity), to[1]}, rate);
              }
          }) {}

    [[nodiscard]] double full() const { return chain_.mean(is_full); }

    [[nodiscard]] double lost() const {
        return chain_.mean([this](const State& from) {
            double sum = 0;
            for (const auto& [to, rate] : moves_from(from)) {
                sum += rate * std::max(0, to[0] - StormyDesign::capacity);
            }
            return sum;
        });
    }

    [[nodiscard]] double fills() const {
        return chain_.hit_probability(is_full, [](const State& state) { return state[0] == 0; });
    }

    [[nodiscard]] double fills_in_time() const {
        if (!design_.is_slotted) {
            return chain_.hit_by(is_full, StormyDesign::deadline);
        }
        double hit = 0;
        Weights going{{{1, 0}, 1}};
        for (int slot = 1; slot <= StormyDesign::deadline; ++slot) {
            Weights next;
            for (const auto& [from, weight] : going) {
                for (const auto& [to, chance] : moves_from(from)) {
                    (is_full(to) ? hit : next[to]) += weight * chance;
                }
            }
            going = next;
        }
        return hit;
    }

private:
    /// A state is the length, with those who are about to be lost, and whether there is a storm.
    using Weights = std::map<State, double>;
    enum class Part : std::uint8_t { server, weather, shocks, arrivals };

    static bool is_full(const State& state) { return state[0] >= StormyDesign::capacity; }

    void moves_of(Part part, const State& from, const AddMove& add) const {
        if (part == Part::server) {
            return add({std::max(0, from[0] - 1), from[1]}, design_.service_rate);
        }
        if (part == Part::weather) {
            return add({from[0], 1 - from[1]}, from[1] == 1 ? design_.calming_rate : design_.storm_rate);
        }
        if (part == Part::shocks) {
            return add(changed(from, 0, design_.shock_size), design_.shock_rate);
        }
        for (const int burst : {0, 1}) {
            for (const int surge : {0, 1}) {
                for (const int batch : {0, 1, 2}) {
                    add(changed(from, 0, 1 + 2 * from[1] + burst * design_.burst_size + 2 * batch + 3 * surge),
                        design_.arrival_rate * (burst == 1 ? design_.burst_chance : 1 - design_.burst_chance) *
                            (surge == 1 ? design_.surge_chance : 1 - design_.surge_chance) *
                            design_.batch_chances.at(static_cast<std::size_t>(batch)));
                }
            }
        }
    }

    [[nodiscard]] Weights moves_from(const State& start) const {
        Weights moves;
        if (design_.is_slotted) {
            moves[start] = 1;
        }
        for (const Part part : {Part::server, Part::weather, Part::shocks, Part::arrivals, Part::shocks}) {
            if (!design_.is_slotted) {
                moves_of(part, start, [&](const State& to, double rate) { moves[to] += rate; });
                continue;
            }
            for (const auto& before : Weights{moves}) {
                moves_of(part, before.first, [&](const State& to, double chance) {
                    moves[before.first] -= before.second * chance;
                    moves[to] += before.second * chance;
                });
            }
        }
        return moves;
    }

    StormyDesign design_;
    MarkovChain chain_;
};

} // namespace testing
