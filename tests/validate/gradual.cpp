#include "tests/support/exact.hpp"
#include "tests/validate/problems.hpp"

#include <ramify/models/network_model.hpp>
#include <ramify/models/tandem.hpp>

#include <cmath>

namespace validation {
namespace {

using namespace ramify;
using namespace testing;

Problem single_queue_loss() {
    constexpr double load = 0.5;
    return {"M/M/1/30, loss", Experiment::of<models::Network>(),
            (1 - load) * std::pow(load, 30) / (1 - std::pow(load, 31)),
            R"({"measure": "data_loss", "parameters": {
                "nodes": [{"name": "port", "service": {"distribution": "exponential", "mean": 1},
                           "buffer": "30 packets"}],
                "flows": [{"name": "data", "route": ["port"], "source": {"rate": "0.5 packets/s"}}]}})"};
}

/// The delay is exponential, at the service rate less the arrival rate.
Problem single_queue_delay() {
    return {"M/M/1, delay", Experiment::of<models::Network>(), std::exp(-(1 - 0.4) * 25),
            R"({"measure": "data_delay", "above": 25, "parameters": {
                "nodes": [{"name": "port", "service": {"distribution": "exponential", "mean": 1}}],
                "flows": [{"name": "data", "route": ["port"], "source": {"rate": "0.4 packets/s"}}]}})"};
}

/// By Jackson's theorem, the queue of the core is that of M/M/1 at the load of both flows.
Problem merging_flows() {
    return {"two flows that merge, occupancy", Experiment::of<models::Network>(), std::pow(0.25 + 0.15, 13 + 1),
            R"({"measure": "core_occupancy", "above": 13, "parameters": {
                "nodes": [{"name": "east", "service": {"distribution": "exponential", "mean": 0.5}},
                          {"name": "west", "service": {"distribution": "exponential", "mean": 0.8}},
                          {"name": "core", "service": {"distribution": "exponential", "mean": 1}}],
                "flows": [{"name": "a", "route": ["east", "core"], "source": {"rate": "0.25 packets/s"}},
                          {"name": "b", "route": ["west", "core"], "source": {"rate": "0.15 packets/s"}}]}})"};
}

/// In each slot one cell leaves, and then each of eight inputs may bring one. Does a busy period fill the buffer?
struct Multiplexer {
    static constexpr int inputs = 8;
    static constexpr int buffer = 16;
    static constexpr double activity = 0.07;

    int cells = 1;

    Multiplexer() {
        declare::hit_probability("overflow", [this] { return cells >= buffer; },
                                 {.stop = [this] { return cells == 0; }});
        declare::observable("cells", cells);
        spawn(slots());
    }

    Process slots() {
        for (;;) {
            co_await hold(1);
            cells += static_cast<int>(draw(Binomial{inputs, activity})) - 1;
        }
    }

    [[nodiscard]] double importance() const { return cells; }

    /// A chain with the chances of a slot as its rates visits the same states in the same order.
    static double exact() {
        const auto moves = [](const State& state, const AddMove& add) {
            double chance = std::pow(1 - activity, inputs);
            for (int arrivals = 0; arrivals <= inputs; ++arrivals) {
                add({std::clamp(state[0] - 1 + arrivals, 0, buffer)}, chance);
                chance *= (inputs - arrivals) * activity / (1 - activity) / (arrivals + 1);
            }
        };
        return MarkovChain{{1}, moves}.hit_probability([](const State& state) { return state[0] == buffer; },
                                                       [](const State& state) { return state[0] == 0; });
    }
};

} // namespace

std::vector<Problem> gradual_problems() {
    return {single_queue_loss(),
            single_queue_delay(),
            {"tandem 3; 2, 6, share of time full", Experiment::of<models::Tandem>(), tandem_last_full(3, {2, 6}, 12),
             R"({"measure": "last_full", "parameters": {"arrival_rate": 3, "service_rates": [2, 6], "capacity": 12}})"},
            {"tandem 1; 4, 2, overflow", Experiment::of<models::Tandem>(), tandem_last_overflow(1, {4, 2}, 22, {0, 1}),
             R"({"measure": "last_overflow",
                 "parameters": {"arrival_rate": 1, "service_rates": [4, 2], "capacity": 22, "initial": [0, 1]}})"},
            merging_flows(),
            problem_of<Multiplexer>("slotted multiplexer, overflow")};
}

} // namespace validation
