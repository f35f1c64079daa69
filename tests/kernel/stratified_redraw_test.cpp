#include "kernel/processes/stratified_redraw.hpp"
#include "kernel/simulation/engine.hpp"

#include <ramify/kernel.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

namespace {

using namespace ramify;
using detail::ProcessRecord;

constexpr int trials = 40'000;
constexpr std::size_t paths = 4;
constexpr double most_errors = 4.5; // a test makes up to a hundred comparisons

template <class D>
Process tick(D gap) {
    for (;;) {
        co_await hold(gap);
    }
}

/// The first three timers are the candidates for the next event. The fourth is exponential too, and the last is not.
struct Timers {
    explicit Timers(int idlers) {
        for (const double rate : {1, 2, 5, 3}) {
            spawn(tick(Exponential{rate}));
        }
        spawn(tick(Uniform{0, 2}));
        for (; idlers != 0; --idlers) {
            spawn(tick(1e9));
        }
    }
};

using Dues = std::array<Time, 5>;
using Family = std::array<Dues, paths>; // a path, then its copies

std::size_t selected(const Dues& dues) {
    return static_cast<std::size_t>(std::min_element(dues.begin(), dues.begin() + 3) - dues.begin());
}

Dues dues_of(const detail::State& state) {
    Dues dues{};
    for (ProcessRecord* process = state.made; process != nullptr; process = process->next_made) {
        process->moves_factor = process->id <= 3;
        if (process->id <= dues.size()) {
            dues.at(process->id - 1) = process->due;
        }
    }
    REQUIRE(state.calendar.next_time() == std::ranges::min(dues));
    return dues;
}

std::vector<Family> families(double spacing, int idlers = 0) {
    detail::Engine engine{{[idlers] { return detail::build_model<Timers>(idlers); }, {}, {}, {}}};
    const detail::Engine::Enter inside{engine};
    detail::Core& kernel = engine.core();
    const std::vector<std::byte> start(engine.state().begin(), engine.state().end());
    std::vector<Family> all(trials);
    for (Family& family : all) {
        engine.load(start);
        kernel.run_instant(0);
        family[0] = dues_of(kernel.state);
        const std::vector<std::byte> fork(engine.state().begin(), engine.state().end());
        detail::StratifiedRedraw sampling{kernel, spacing};
        for (std::size_t copy = 1; copy < paths; ++copy) {
            engine.load(fork);
            sampling.redraw(kernel);
            family.at(copy) = dues_of(kernel.state);
            REQUIRE(kernel.state.calendar.size() == sampling.size());
        }
    }
    return all;
}

void expect_share(const std::vector<Family>& all, const std::function<bool(const Family&)>& event, double chance) {
    const double share = static_cast<double>(std::ranges::count_if(all, event)) / trials;
    CHECK(std::abs(share - chance) < most_errors * std::sqrt(chance * (1 - chance) / trials));
}

TEST_CASE("under systematic sampling each copy has the law of independent timers") {
    for (const double spacing : {1.0 / paths, 0.37}) {
        const std::vector<Family> all = families(spacing);
        for (std::size_t copy = 1; copy < paths; ++copy) {
            CAPTURE(spacing);
            CAPTURE(copy);
            expect_share(all, [=](const Family& family) { return selected(family[copy]) == 0; }, 1.0 / 8);
            expect_share(all, [=](const Family& family) { return selected(family[copy]) == 1; }, 2.0 / 8);
            for (const Dues& after : {Dues{1}, Dues{0, 0.5}, Dues{0, 0, 0.3}, Dues{0, 0, 0, 0.4}, Dues{0, 0, 0, 0, 1.5},
                                      Dues{0.3, 0.05, 0.1, 0.1, 0.2}, Dues{0.1, 0.1, 0.1}}) {
                expect_share(
                    all, [&](const Family& family) { return std::ranges::equal(family[copy], after, std::greater{}); },
                    std::exp(-after[0] - 2 * after[1] - 5 * after[2] - 3 * after[3]) * (1 - after[4] / 2));
            }
        }
    }
}

bool second_is_selected_once(const Family& family) {
    return std::ranges::count(family, 1, selected) == 1;
}

TEST_CASE("a timer with a quarter of the rate ends first on just one of four paths") {
    CHECK(std::ranges::all_of(families(1.0 / paths, 11), second_is_selected_once));
}

TEST_CASE("copies are independent on request and among many processes") {
    const double binomial = 4 * 0.25 * std::pow(0.75, 3);
    expect_share(families(0), second_is_selected_once, binomial);
    expect_share(families(1.0 / paths, 12), second_is_selected_once, binomial);
}

TEST_CASE("the copies of an old timer cover its quantiles evenly, and each has the law of what remains") {
    detail::Engine engine{{[] { return detail::build_model<Timers>(0); }, {}, {}, {}}};
    const detail::Engine::Enter inside{engine};
    detail::Core& kernel = engine.core();
    const std::vector<std::byte> start(engine.state().begin(), engine.state().end());
    std::vector<Family> all;
    while (all.size() < trials) {
        engine.load(start);
        kernel.run_instant(0);
        while (kernel.state.calendar.next_time() < 1 && dues_of(kernel.state)[4] > 1) {
            kernel.run_instant(kernel.state.calendar.next_time());
        }
        Family family{dues_of(kernel.state)};
        if (family[0][4] <= 1) {
            continue;
        }
        kernel.state.now = 1;
        ProcessRecord* old_timer = kernel.state.made;
        while (old_timer->id != 5) {
            old_timer = old_timer->next_made;
        }
        const std::vector<std::byte> fork(engine.state().begin(), engine.state().end());
        detail::StratifiedRedraw sampling{kernel, 1.0 / paths, old_timer};
        for (std::size_t copy = 1; copy < paths; ++copy) {
            engine.load(fork);
            sampling.redraw(kernel);
            family.at(copy) = dues_of(kernel.state);
        }
        all.push_back(family);
    }
    // At age 1, the timer is due uniformly between 1 and 2.
    CHECK(std::ranges::all_of(all, [](const Family& family) {
        return std::ranges::count_if(family, [](const Dues& dues) { return dues[4] > 1.75; }) == 1;
    }));
    for (std::size_t copy = 1; copy < paths; ++copy) {
        expect_share(
            all, [=](const Family& family) { return family[copy][4] > 1.9 && family[copy][0] > 1.5; },
            0.1 * std::exp(-0.5));
    }
}

} // namespace
