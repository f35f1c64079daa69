#pragma once

// Jobs pass three machines in a row. How often does one take longer than `above`?

#include <ramify/kernel.hpp>

#include <array>

namespace examples {

using namespace ramify;

struct LateJobs {
    static constexpr double arrival_rate = 0.5;

    struct Machine {
        Store<Time> jobs; // when each came to the first machine
        double joined = 0;
    };

    std::array<Machine, 3> machines;
    Tally time_taken{"time_taken"};
    DelayForecast forecast{queues(), aim().above.value_or(HUGE_VAL)};

    LateJobs() {
        spawn(arrivals());
        for (std::size_t number = 0; number < machines.size(); ++number) {
            spawn(serve(number));
        }
    }

    // A job's mean work is 1, so a count of jobs is an amount of work too.
    [[nodiscard]] std::vector<DelayForecast::Queue> queues() const {
        std::vector<DelayForecast::Queue> all;
        all.reserve(machines.size());
        for (const Machine& machine : machines) {
            all.push_back({.backlog = machine.jobs,
                           .traffic = {{.work = Exponential{1}, .phases = {{.rate = arrival_rate}}}},
                           .joined = machine.joined,
                           .draws_work_late = true});
        }
        return all;
    }

    void join(std::size_t number, Time came) {
        machines.at(number).jobs.try_put(came);
        machines.at(number).joined += 1;
        forecast.enter(number, came);
    }

    Process arrivals() {
        for (;;) {
            co_await hold(Exponential{arrival_rate});
            join(0, now());
        }
    }

    Process serve(std::size_t number) {
        for (Store<Time>& jobs = machines.at(number).jobs;;) {
            co_await jobs.peek();
            co_await hold(Exponential{1});
            const Time came = jobs.pop();
            forecast.leave(number);
            number + 1 < machines.size() ? join(number + 1, came) : time_taken.observe(now() - came);
        }
    }

    [[nodiscard]] double importance() const { return forecast.importance(); }
};

} // namespace examples
