#pragma once

// A test model that fails in two ways of about equal shares.

#include "tests/support/markov_chain.hpp"

#include <ramify/kernel.hpp>

#include <array>

namespace testing {

/// Five fans, of which three must not be down at once, and three pumps, of which two must not. Each bank has a
/// repairer.
struct TwoBanks {
    struct Bank {
        int units, fatal;
        double failure_rate;
    };
    static constexpr std::array<Bank, 2> banks{{{5, 3, 1e-4}, {3, 2, 3e-6}}};
    static constexpr double mission = 1000;

    std::array<int, 2> failed{};
    std::array<ramify::Resource, 2> repairers;
    ramify::Counter outages;

    TwoBanks() {
        const auto is_down = [this] { return bank_is_down(0) || bank_is_down(1); };
        ramify::declare::mean_time_to("failure", is_down);
        ramify::declare::hit_probability("unreliability", is_down, {.deadline = mission});
        ramify::declare::time_share("unavailability", is_down);
        ramify::declare::rate("outages", outages);
        ramify::declare::observable("fans", failed[0]);
        ramify::declare::observable("pumps", failed[1]);
        for (const std::size_t bank : {0U, 1U}) {
            for (int count = 0; count < banks[bank].units; ++count) {
                ramify::spawn(unit(bank));
            }
        }
    }

    ramify::Process unit(std::size_t bank) {
        for (;;) {
            co_await ramify::hold(ramify::Exponential{banks[bank].failure_rate});
            outages.add(++failed[bank] == banks[bank].fatal ? 1 : 0);
            co_await repairers[bank].use(ramify::Exponential{1});
            --failed[bank];
        }
    }

    [[nodiscard]] bool bank_is_down(std::size_t bank) const { return failed[bank] >= banks[bank].fatal; }
    [[nodiscard]] double importance() const { return failed[0] + failed[1]; }

    static MarkovChain chain() {
        return {{0, 0}, [](const State& state, const AddMove& add) {
                    for (const std::size_t bank : {0U, 1U}) {
                        add(changed(state, bank, 1), (banks[bank].units - state[bank]) * banks[bank].failure_rate);
                        add(changed(state, bank, -1), state[bank] > 0 ? 1 : 0);
                    }
                }};
    }

    static bool fans_are_down(const State& state) { return state[0] >= banks[0].fatal; }
    static bool is_down(const State& state) { return fans_are_down(state) || state[1] >= banks[1].fatal; }
};

} // namespace testing
