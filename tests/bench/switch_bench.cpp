// Two switches of Akyamaç and Townsend's system 1.
#include "tests/bench/comparison.hpp"
#include "tests/support/running.hpp"

#include <ramify/models/atm_tandem.hpp>

#include <array>

namespace bench {
namespace {

using namespace ramify;
using namespace testing;

Sampler slots_a_second(const std::string& method) {
    return [=](int seed) {
        const Value result =
            run(registry_of<models::AtmTandem>(),
                scenario_from(R"({"model": "test", "above": 400, "stop": {"events": 3e7}})",
                              {"method=" + method, method == "dpr" ? "importance=eif2" : "importance=forecast",
                               "seed=" + std::to_string(seed)}));
        return number(result, "simulated_time") / number(result, "cpu_seconds");
    };
}

/// The count of sources that are on, which sleeps until its next change. It takes the changes one source at a time,
/// which is nearly the model's law and cheaper.
class Sources {
public:
    Sources(int count, double mean_rate) : count_(count), turn_on_(0.1 * mean_rate / (1 - mean_rate)) {}

    int step(Generator& generator) {
        if (--slots_left_ <= 0) {
            on_ += generator.uniform() * pace() < on_ * 0.1 ? -1 : 1;
            slots_left_ = static_cast<int>(Exponential{pace()}(generator)) + 1;
        }
        return on_;
    }

private:
    [[nodiscard]] double pace() const { return on_ * 0.1 + (count_ - on_) * turn_on_; }

    int count_, on_ = 0, slots_left_ = 0;
    double turn_on_;
};

/// Without splitting, labels or a tail, so it is faster than any loop that does the whole job.
double bare_loop(int seed) {
    constexpr std::size_t slots = 50'000'000;
    return slots / cpu_seconds_of([seed] {
               Generator generator{static_cast<std::uint64_t>(seed)};
               Sources tagged{1, 0.1};
               std::array<Sources, 2> background{{{7, 0.4 / 7}, {7, 0.4 / 7}}};
               std::array<int, 512> delay_so_far{}; // by the slot in which the cell reaches the second switch
               int first = 0;
               int second = 0;
               std::int64_t delays = 0;
               for (std::size_t slot = 0; slot < slots; ++slot) {
                   if (const int delay = std::exchange(delay_so_far[slot % 512], 0); delay != 0) {
                       delays += delay + ++second;
                   }
                   if (tagged.step(generator) != 0) {
                       ++first;
                       delay_so_far[(slot + static_cast<std::size_t>(first)) % 512] = first;
                   }
                   first = std::max(0, std::min(500, first + background[0].step(generator)) - 1);
                   second = std::max(0, std::min(500, second + background[1].step(generator)) - 1);
               }
               benchmark::DoNotOptimize(delays);
           });
}

} // namespace

void add_switch_comparisons() {
    add({"switches/dpr", "Slots a second, two switches under `dpr` on `eif2`", "a bare loop without splitting",
         "1e7 slots, or 0.25", slots_a_second("dpr"), bare_loop, 3});
    add({"switches/auto", "The same under `auto`", "the same", "reported", slots_a_second("auto"), bare_loop, 3});
}

} // namespace bench
