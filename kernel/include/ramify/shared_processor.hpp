#pragma once

// SharedProcessor: a server that works on all of its jobs at once.

#include <ramify/detail/use.hpp>
#include <ramify/process.hpp>
#include <ramify/random.hpp>
#include <ramify/reading.hpp>

#include <algorithm>

namespace ramify {

/// Processor sharing. The jobs have equal shares of the cores, and at most one core each. Each job that comes or goes
/// costs an event for every other.
class SharedProcessor : detail::InArena {
public:
    explicit SharedProcessor(int cores = 1) : InArena("SharedProcessor"), cores_(cores) {
        detail::checked(cores, cores >= 1, "a SharedProcessor needs 1 core or more");
        detail::offer_observable("jobs", jobs_);
    }

    /// Waits until `work` is done, which is the time that the job would take on a core of its own.
    template <detail::GivenDuration D>
    detail::Use use(D&& work, std::source_location site = std::source_location::current()) {
        return detail::Use{use_for(detail::limit_from(std::forward<D>(work), site))};
    }

    /// A reference, so that a declaration can take it as a variable.
    [[nodiscard]] const int& jobs() const { return jobs_; }

private:
    class Job {
    public:
        explicit Job(SharedProcessor& processor) : processor_(processor) { processor_.add_jobs(1); }
        ~Job() { processor_.add_jobs(-1); }
        Job(const Job&) = delete;
        Job& operator=(const Job&) = delete;

    private:
        SharedProcessor& processor_;
    };

    [[nodiscard]] double slowdown() const { return std::max(1.0, static_cast<double>(jobs_) / cores_); }

    void add_jobs(int count) {
        const double before = slowdown();
        jobs_ += count;
        if (slowdown() != before) {
            change_.notify_all();
        }
    }

    // Such work has no memory, so it stays a timer that each copy of a path redraws.
    Task<> use_for(detail::Drawn<Exponential> work) {
        const detail::UseInProgress use;
        const Job job{*this};
        for (;;) {
            const Exponential rest = Exponential::with_mean(work.distribution.mean() * slowdown());
            const Outcome<> change = co_await change_.wait().within(rest, work.site).interruptible();
            if (!change) {
                co_return change.interrupted() ? use.report_interrupt(detail::whole_work(work)) : void();
            }
        }
    }

    // Other work is drawn whole, so that forcing sees a huge job as one rare outcome.
    template <class Limit>
    Task<> use_for(Limit work) {
        const detail::UseInProgress use;
        const Job job{*this};
        Time left = 0;
        if constexpr (detail::is_drawn<Limit>) {
            left = static_cast<Time>(draw(work.distribution, work.site));
        } else {
            left = static_cast<Time>(work);
        }
        do {
            const double factor = slowdown();
            const Time end = now() + left * factor;
            const Outcome<> change = co_await change_.wait().within(left * factor).interruptible();
            left = (end - now()) / factor;
            if (change.interrupted()) {
                co_return use.report_interrupt(left);
            }
        } while (left > 0);
    }

    int cores_;
    int jobs_ = 0;
    Signal change_;
};

} // namespace ramify
