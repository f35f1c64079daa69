#include "splitting/paths/worker_pool.hpp"

#include "kernel/values/text.hpp"
#include "splitting/paths/signal_stack.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <ctime>
#include <exception>
#include <map>
#include <mutex>
#include <thread>

namespace ramify::detail {

double thread_cpu_seconds() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

/// One call of WorkerPool::run.
class WorkerPool::Dispatch {
public:
    Dispatch(WorkerPool& pool, std::size_t lanes, std::uint64_t count, const Job& job)
        : pool_(pool), job_(job), lanes_(lanes), count_(count) {}

    bool run(double time_share) {
        const std::size_t threads = std::min<std::uint64_t>(lanes_, count_);
        const bool in_time = pool_.supervisor_.time_spent() < time_share;
        if (!in_time) {
            return false;
        }
        pool_.cancelled_ = false;
        std::vector<std::jthread> running;
        std::unique_lock lock{mutex_};
        try {
            for (std::size_t index = 0; index < threads; ++index) {
                running.emplace_back([this, index] { work(index); });
                busy_.push_back(index);
            }
        } catch (const std::system_error&) {
            if (running.empty()) { // fewer threads give the same result
                throw;
            }
        }
        const bool finished = supervise(lock, time_share);
        if (error_) {
            std::rethrow_exception(error_);
        }
        return finished;
    }

private:
    /// The event that a lane was last seen in.
    struct Sighting {
        std::uint64_t events = 0;
        int looks = 0;
    };

    // Patience is counted in looks, so that a program which was suspended does not seem stuck.
    bool supervise(std::unique_lock<std::mutex>& lock, double time_share) {
        constexpr int looks_a_second = 50;
        constexpr int to_stop = 10 * looks_a_second;
        constexpr int for_an_event = 30 * looks_a_second;
        constexpr int for_both = 3 * looks_a_second;
        bool in_time = true;
        std::vector<Sighting> sightings(lanes_);
        for (int stopping = 0; !all_left_.wait_for(lock, std::chrono::milliseconds{1000 / looks_a_second},
                                                   [this] { return busy_.empty(); });) {
            pool_.supervisor_.tick();
            if (pool_.cancelled_) {
                ++stopping;
            } else if (pool_.supervisor_.time_spent() >= time_share) {
                in_time = false;
                cancel();
            }
            for (const std::size_t lane : busy_) {
                const int in_event = lane < pool_.size() ? looks_in_event(lane, sightings[lane]) : 0;
                if (stopping > to_stop || in_event > for_an_event || std::min(stopping, in_event) > for_both) {
                    closed_ = true;
                    cancel();
                    report_stuck(lane);
                }
            }
        }
        return in_time;
    }

    int looks_in_event(std::size_t lane, Sighting& last) const {
        const Core& kernel = pool_.worker(lane).engine().core();
        const std::uint64_t events = kernel.events;
        last = {events, kernel.running != nullptr && events == last.events ? last.looks + 1 : 0};
        return last.looks;
    }

    [[noreturn]] void report_stuck(std::size_t lane) const {
        const ProcessRecord* const process = lane < pool_.size() ? pool_.worker(lane).engine().core().running : nullptr;
        pool_.supervisor_.abort_stuck(
            (process != nullptr ? "process " + in_quotes(readable_name(process->name)) : "the model") +
            " does not return from its event; look for a loop without co_await");
        std::terminate();
    }

    void cancel() {
        pool_.cancelled_ = true;
        room_.notify_all();
    }

    void work(std::size_t lane) {
        std::unique_lock lock{mutex_};
        double counted_seconds = 0;
        try {
            const SignalStack signal_stack;
            while (wait_for_room(lock)) {
                const std::uint64_t index = started_++;
                lock.unlock();
                std::function<bool()> result = job_(lane, index);
                const double seconds = thread_cpu_seconds();
                pool_.cpu_seconds_ += seconds - std::exchange(counted_seconds, seconds);
                lock.lock();
                waiting_.emplace(index, std::move(result));
                take_in_order();
            }
        } catch (...) {
            if (!lock.owns_lock()) {
                lock.lock();
            }
            error_ = error_ ? error_ : std::current_exception();
            closed_ = true;
            cancel();
        }
        std::erase(busy_, lane);
        all_left_.notify_one();
    }

    /// Results wait for those before them, so running far ahead of a slow job would fill the memory.
    bool wait_for_room(std::unique_lock<std::mutex>& lock) {
        const auto done = [this] { return pool_.cancelled_ || started_ == count_; };
        room_.wait(lock, [&] { return done() || started_ - taken_ < 8 * lanes_; });
        return !done();
    }

    void take_in_order() {
        while (!closed_ && !waiting_.empty() && waiting_.begin()->first == taken_) {
            closed_ = !waiting_.extract(waiting_.begin()).mapped()();
            ++taken_;
        }
        if (closed_) {
            pool_.cancelled_ = true;
        }
        room_.notify_all();
    }

    WorkerPool& pool_;
    const Job& job_;
    std::size_t lanes_;
    std::uint64_t count_;
    std::mutex mutex_;
    std::condition_variable room_, all_left_;
    std::vector<std::size_t> busy_; // lanes
    std::map<std::uint64_t, std::function<bool()>> waiting_;
    std::uint64_t started_ = 0, taken_ = 0;
    bool closed_ = false;
    std::exception_ptr error_;
};

WorkerPool::WorkerPool(Problem problem, int threads, Supervisor& supervisor)
    : problem_(std::move(problem)), supervisor_(supervisor) {
    for (int thread = 0; thread < threads; ++thread) {
        workers_.push_back(std::make_unique<Worker>(problem_, cancelled_));
    }
}

void WorkerPool::set_importance(const std::string& expression) {
    problem_.importance = expression;
    rebuild();
}

void WorkerPool::set_bias_parameters(const Value& parameters) {
    problem_.model.bias_parameters = parameters;
    rebuild();
}

void WorkerPool::rebuild() {
    for (std::unique_ptr<Worker>& worker : workers_) {
        worker = std::make_unique<Worker>(problem_, cancelled_);
    }
}

bool WorkerPool::run_jobs(std::size_t lanes, std::uint64_t count, double time_share, const Job& job) {
    return Dispatch{*this, lanes, count, job}.run(time_share);
}

} // namespace ramify::detail
