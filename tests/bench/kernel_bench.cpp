// The calendar with many timers, and snapshots of many bytes.
#include "kernel/simulation/engine.hpp"
#include "tests/bench/comparison.hpp"

#include <ramify/kernel.hpp>

#include <array>
#include <queue>

namespace bench {
namespace {

using namespace ramify;

constexpr double timer_events = 4e6;

/// Snapshots are aligned so, and a fair baseline must be too.
struct alignas(64) CacheLine {
    std::array<std::byte, 64> bytes;

    static std::size_t covering(std::size_t size) { return (size + sizeof(CacheLine) - 1) / sizeof(CacheLine); }
};

struct Timers {
    explicit Timers(int count) {
        for (int timer = 0; timer < count; ++timer) {
            spawn(tick());
        }
    }

    static Process tick() {
        for (;;) {
            co_await hold(Exponential{1});
        }
    }
};

double nanoseconds_an_event(int timers, int seed) {
    Simulation<Timers> simulation{{.seed = static_cast<std::uint64_t>(seed)}, timers};
    simulation.run_until(1);
    const std::uint64_t before = simulation.events();
    const double seconds = cpu_seconds_of([&] { simulation.run_until(1 + timer_events / timers); });
    return 1e9 * seconds / static_cast<double>(simulation.events() - before);
}

/// The same seed gives it the same times. It only notes whose turn it is, and resumes nothing.
double nanoseconds_in_a_priority_queue(int timers, int seed) {
    struct Entry {
        Time time;
        int owner;
        bool operator<(const Entry& other) const { return time > other.time; }
    };
    Generator generator{static_cast<std::uint64_t>(seed)};
    const Exponential gap{1};
    std::priority_queue<Entry> queue;
    for (int timer = 0; timer < timers; ++timer) {
        queue.push({gap(generator), timer});
    }
    double events = 0;
    const auto run_until = [&](Time end) {
        for (events = 0; queue.top().time <= end; ++events) {
            const Entry next = queue.top();
            queue.pop();
            queue.push({next.time + gap(generator), next.owner});
        }
    };
    run_until(1);
    const double seconds = cpu_seconds_of([&] { run_until(1 + timer_events / timers); });
    return 1e9 * seconds / events;
}

struct Filled {
    Vector<std::byte> state;
    explicit Filled(std::size_t bytes) : state(bytes) {}
};

template <class Action>
double nanoseconds_of(std::size_t bytes, Action action) {
    action();
    const std::size_t rounds = 4'000'000'000 / (bytes + 1000);
    const double seconds = cpu_seconds_of([&] {
        for (std::size_t round = 0; round < rounds; ++round) {
            action();
            benchmark::ClobberMemory();
        }
    });
    return 1e9 * seconds / static_cast<double>(rounds);
}

/// As the controller does it. What the kernel keeps, and what the allocator wastes, counts against us.
double snapshot_and_restore(std::size_t bytes) {
    detail::Engine engine{{[bytes] { return detail::build_model<Filled>(bytes); }, {}, {}, {}}};
    const std::size_t size = engine.state().size();
    std::vector<CacheLine> image(CacheLine::covering(size));
    return nanoseconds_of(bytes, [&] {
        engine.save(image.data());
        benchmark::ClobberMemory();
        engine.load(std::as_bytes(std::span{image}).first(size));
    });
}

double copy_there_and_back(std::size_t bytes) {
    std::vector<CacheLine> state(CacheLine::covering(bytes));
    std::vector<CacheLine> image(state.size());
    benchmark::DoNotOptimize(state.data());
    benchmark::DoNotOptimize(image.data());
    return nanoseconds_of(bytes, [&] {
        std::memcpy(image.data(), state.data(), bytes);
        benchmark::ClobberMemory();
        std::memcpy(state.data(), image.data(), bytes);
    });
}

} // namespace

void add_kernel_comparisons() {
    for (const int timers : {10, 1000, 100'000}) {
        const std::string count = std::to_string(timers);
        add({"timers/" + count, "Nanoseconds an event, with " + count + " timers pending", "`std::priority_queue`",
             timers < 1000 ? "reported" : "1 or less; goal 0.5",
             [timers](int seed) { return nanoseconds_an_event(timers, seed); },
             [timers](int seed) { return nanoseconds_in_a_priority_queue(timers, seed); }});
    }
    for (const std::size_t kilobytes : {1U, 100U, 10'000U}) {
        const std::string size = std::to_string(kilobytes);
        add({"snapshot/" + size, "Nanoseconds to snapshot and restore " + size + " kB of a model's state",
             "`memcpy` there and back", "1.5 or less",
             [kilobytes](int /*seed*/) { return snapshot_and_restore(1000 * kilobytes); },
             [kilobytes](int /*seed*/) { return copy_there_and_back(1000 * kilobytes); }, 21});
    }
}

} // namespace bench
