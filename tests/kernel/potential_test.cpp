#include <doctest/doctest.h>
#include <ramify/kernel.hpp>

#include <algorithm>

namespace {

using namespace ramify;

struct Labels {
    Potential potential;
};

TEST_CASE("a potential gives the largest label in its line") {
    Simulation<Labels> simulation;
    simulation.modify([](Labels& model) {
        Deque<double> line;
        int wrong = 0;
        for (int step = 0; step < 20'000; ++step) {
            if (line.empty() || draw(Bernoulli{0.48})) {
                model.potential.enter(line.emplace_back(draw(UniformInteger{-5, 20})));
            } else {
                model.potential.leave();
                line.pop_front();
            }
            wrong += model.potential.largest() == (line.empty() ? -HUGE_VAL : std::ranges::max(line)) ? 0 : 1;
        }
        CHECK(wrong == 0);
    });
    CHECK_THROWS_AS(Simulation<Labels>{}.modify([](Labels& model) { model.potential.leave(); }), ModelError);
}

} // namespace
