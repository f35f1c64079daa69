#pragma once

// The Markov chains of the models that the tests and the studies run.

#include "tests/support/markov_chain.hpp"

namespace testing {

inline MarkovChain tandem_chain(double arrival_rate, const std::vector<double>& rates, int capacity,
                                const State& initial) {
    return {initial, [=](const State& queues, const AddMove& add) {
                add(changed(queues, 0, 1), queues[0] < capacity ? arrival_rate : 0);
                for (std::size_t station = 0; station < rates.size(); ++station) {
                    const State left = changed(queues, station, -1);
                    const bool enters_next = station + 1 < rates.size() && queues[station + 1] < capacity;
                    add(enters_next ? changed(left, station + 1, 1) : left, queues[station] > 0 ? rates[station] : 0);
                }
            }};
}

inline double tandem_last_full(double arrival_rate, const std::vector<double>& rates, int capacity) {
    return tandem_chain(arrival_rate, rates, capacity, State(rates.size())).mean([&](const State& queues) {
        return queues.back() == capacity ? 1 : 0;
    });
}

/// The last queue must not start empty.
inline double tandem_last_overflow(double arrival_rate, const std::vector<double>& rates, int capacity,
                                   const State& initial) {
    return tandem_chain(arrival_rate, rates, capacity, initial)
        .hit_probability([&](const State& queues) { return queues.back() == capacity; },
                         [](const State& queues) { return queues.back() == 0; });
}

/// The cell loss of one output of `output-switch`. A chain with the chances of a slot as its rates has the same law.
inline double output_switch_loss(int ports, double load, int speedup, int buffer) {
    const auto for_arrivals = [&](const State& queue,
                                  const std::function<void(int held, int lost, double chance)>& next) {
        double chance = std::pow(1 - load / ports, ports);
        for (int cells = 0; cells <= ports; ++cells) {
            const int left = std::max(0, queue[0] - 1);
            const int held = std::min(buffer, left + std::min(cells, speedup));
            next(held, left + cells - held, chance);
            chance *= (ports - cells) * load / (ports - load) / (cells + 1);
        }
    };
    const MarkovChain chain{{0}, [&](const State& queue, const AddMove& add) {
                                for_arrivals(queue,
                                             [&](int held, int /*lost*/, double chance) { add({held}, chance); });
                            }};
    return chain.mean([&](const State& queue) {
        double losses = 0;
        for_arrivals(queue, [&](int /*held*/, int lost, double chance) { losses += lost * chance; });
        return losses / load;
    });
}

struct MachineKind {
    int machines, tolerated;
    double lifetime, repair_time;
};

/// The machine-repair example with exponential lifetimes. The repairer is at the first kind that has a failure.
struct Plant {
    std::vector<MachineKind> kinds;
    double spare_time = 8;

    [[nodiscard]] MarkovChain chain() const {
        return {State(kinds.size()), [this](const State& failed, const AddMove& add) {
                    bool repairer_free = true;
                    for (std::size_t index = 0; index < kinds.size(); ++index) {
                        const MachineKind& kind = kinds[index];
                        const int in_repair = repairer_free && failed[index] > 0 ? 1 : 0;
                        repairer_free = repairer_free && in_repair == 0;
                        add(changed(failed, index, 1), (kind.machines - failed[index]) / kind.lifetime);
                        add(changed(failed, index, -1),
                            in_repair / kind.repair_time + (failed[index] - in_repair) / spare_time);
                    }
                }};
    }

    [[nodiscard]] Condition is_down() const {
        return [this](const State& failed) {
            return !std::ranges::equal(failed, kinds, std::less_equal{}, {}, &MachineKind::tolerated);
        };
    }

    [[nodiscard]] double unavailability() const { return chain().mean(is_down()); }
    [[nodiscard]] double mission_failure(double mission) const { return chain().hit_by(is_down(), mission); }
};

} // namespace testing
