#include "tests/kernel/world.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <vector>

namespace ramify::test {
namespace {

/// A calendar, and a sorted map that is given the same timers.
class CheckedCalendar {
public:
    explicit CheckedCalendar(std::size_t processes) : records_(processes) {}

    [[nodiscard]] std::size_t pending() const { return reference_.size(); }
    [[nodiscard]] bool has(std::size_t process) const { return records_[process].order != 0; }
    [[nodiscard]] bool can_pop() const { return pending() != 0 && reference_.begin()->first.first != detail::never; }

    void add(std::size_t process, Time delay, std::uint64_t priority) {
        detail::ProcessRecord& record = records_[process];
        record.timer_type = process % 2 == 0 ? &adds_one : nullptr;
        record.timer = &origin;
        record.since = clock_;
        const detail::Timer timer{clock_ + delay, priority << 48U | ++added_, &record};
        calendar_.add(record, timer.time, timer.order);
        reference_[{timer.time, timer.order}] = process;
    }

    void remove(std::size_t process) {
        reference_.erase({records_[process].due, records_[process].order});
        calendar_.remove(records_[process]);
    }

    std::size_t pop() {
        const auto first = reference_.extract(reference_.begin());
        clock_ = first.key().first;
        REQUIRE(&calendar_.pop() == &records_[first.mapped()]);
        return first.mapped();
    }

    void redraw(Generator& generator) {
        calendar_.redraw(generator, clock_);
        for (const auto& [key, process] : std::exchange(reference_, {})) {
            const detail::ProcessRecord& record = records_[process];
            const bool moves = record.timer_type != nullptr && key.first > clock_ && key.first != detail::never;
            REQUIRE((record.due != key.first) == moves);
            reference_[{record.due, key.second}] = process;
        }
    }

    [[nodiscard]] bool agrees() const {
        return calendar_.size() == pending() &&
               calendar_.next_time() == (pending() == 0 ? detail::never : reference_.begin()->first.first);
    }

private:
    static Time add_one(const detail::TimerOrigin& /*timer*/, Generator& /*generator*/, Time /*age*/, Time present) {
        return present + 1;
    }
    static constexpr detail::TimerType adds_one{nullptr, &add_one, nullptr};
    static constexpr detail::TimerOrigin origin{};

    Bare bare_;
    detail::Calendar calendar_{bare_.arena};
    std::vector<detail::ProcessRecord> records_;
    std::map<std::pair<Time, std::uint64_t>, std::size_t> reference_;
    Time clock_ = 0;
    std::uint64_t added_ = 0;
};

using Delay = std::function<Time(Generator&, int step)>;

/// Fills the calendar and drains it, twice. It stays full for long enough that wheels are fitted, and fitted again.
void compare_calendar(std::size_t processes, const Delay& delay, std::uint64_t priorities) {
    constexpr int period = 30'000;
    CheckedCalendar calendar{processes};
    Generator generator{processes};
    std::size_t most_pending = 0;
    for (int step = 0; step < 2 * period; ++step) {
        const bool draining = step % period > period * 4 / 5;
        const auto add = [&](std::size_t process) {
            if (!draining || generator() % 10 == 0) {
                calendar.add(process, delay(generator, step), generator() % priorities);
            }
        };
        const std::size_t process = generator() % processes;
        if (generator() % (step % period < 3000 ? 100 : 10'000) == 0) {
            calendar.redraw(generator);
        } else if (!calendar.has(process)) {
            add(process);
        } else if (generator() % 5 == 0) {
            calendar.remove(process);
        } else if (calendar.can_pop()) {
            add(calendar.pop());
        }
        if (!calendar.agrees()) {
            FAIL("the calendar is wrong after step ", step);
        }
        most_pending = std::max(most_pending, calendar.pending());
    }
    CHECK(most_pending > processes / 2);
}

TEST_CASE("the calendar agrees with a sorted map") {
    const std::map<std::string, Delay> delays{
        {"smooth", [](Generator& generator, int /*step*/) { return Exponential{1}(generator); }},
        {"tied", [](Generator& generator, int /*step*/) { return Geometric{0.1}(generator)-1; }},
        {"heavy-tailed", [](Generator& generator, int /*step*/) { return 1 / (1 - generator.uniform()) - 1; }},
        {"changing pace",
         [](Generator& generator, int step) { return Exponential{step / 7000 % 2 == 0 ? 1 : 1e3}(generator); }},
        {"some never due", [](Generator& generator, int /*step*/) {
             return generator() % 8 == 0 ? detail::never : generator.uniform();
         }}};
    for (const auto& delay : delays) {
        for (const std::size_t processes : {3U, 16U, 24U, 40U, 600U}) {
            INFO(delay.first, " with ", processes, " processes");
            compare_calendar(processes, delay.second, 1);
            compare_calendar(processes, delay.second, 3);
        }
    }
}

struct Tickers {
    Time last = 0;
    int out_of_order = 0;
    double digest = 0;

    explicit Tickers(int count) {
        for (int ticker = 0; ticker < count; ++ticker) {
            spawn(tick(ticker));
        }
    }

    Process tick(int number) {
        for (;;) {
            if (number % 2 == 0) {
                co_await hold(Exponential{1});
            } else {
                co_await hold(Geometric{0.7});
            }
            out_of_order += std::exchange(last, now()) > now() ? 1 : 0;
            digest = digest * 0.999 + number;
        }
    }
};

TEST_CASE("running to a time gives what single steps give, for few timers and for thousands") {
    for (const int count : {1, 2, 3, 20, 6000}) {
        CAPTURE(count);
        const Time end = 30'000.0 / count;
        Simulation<Tickers> running{{}, count};
        running.run_until(end);
        Simulation<Tickers> stepping{{}, count};
        while (stepping.events() < running.events()) {
            stepping.step();
        }
        CHECK(running.model().out_of_order == 0);
        CHECK(running.model().last == stepping.now());
        CHECK(running.model().digest == stepping.model().digest);
        CHECK(stepping.now() <= end);
        stepping.step();
        CHECK(stepping.now() > end);
    }
}

TEST_CASE("a restored crowd of timers runs as it did before") {
    Simulation<Tickers> simulation{{}, 300};
    simulation.run_until(20);
    const Snapshot snapshot = simulation.snapshot();
    simulation.run_until(40);
    const double digest = simulation.model().digest;
    simulation.restore(snapshot);
    simulation.run_until(40);
    CHECK(simulation.model().digest == digest);
}

TEST_CASE("a crowd of timers that fills the arena at any point gives an error") {
    const auto bytes_at = [](Time time) {
        Simulation<Tickers> simulation{{}, 100};
        simulation.run_until(time);
        return simulation.snapshot().bytes();
    };
    const std::size_t needed = bytes_at(40);
    REQUIRE(needed > bytes_at(1)); // a wheel has opened since
    int refused = 0;
    int ran = 0;
    for (std::size_t bytes = needed - 12'000; bytes <= needed; bytes += 64) {
        try {
            Simulation<Tickers>{{.arena_bytes = bytes}, 100}.run_until(40);
            ++ran;
        } catch (const ModelError& error) {
            refused += std::string_view{error.what()}.find("arena") != std::string_view::npos ? 1 : 0;
        }
    }
    CHECK(ran > 0);
    CHECK(ran + refused == 12'000 / 64 + 1);
    CHECK(refused > 100);
}

} // namespace
} // namespace ramify::test
