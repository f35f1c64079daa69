#pragma once

// Resource: units that processes queue for, hold and give back.

#include <ramify/detail/use.hpp>
#include <ramify/process.hpp>

#include <cmath>
#include <utility>

namespace ramify {

namespace detail {
struct WaitDescriber;
} // namespace detail

struct Claim {
    int priority = 0; ///< Lower goes first; equal claims are first come first served.
    bool preempt =
        false;     ///< With too few units free, take them from the holders of the highest priority numbers above ours.
    int units = 1; ///< They are granted together, and lost together. A claim that must wait holds up those behind it.
};

/// Identical units, such as servers or repairers, that processes hold.
class Resource : detail::InArena {
    struct Work;

    struct Claimant : detail::Waiter {
        static constexpr auto status = detail::Status::for_units;
        static constexpr bool changes_model = true;

        Claimant(Resource& from, Claim asked) : resource(&from), claim(asked) {}
        void take() const {}

        Resource* resource;
        Claim claim;
    };

    struct Request : Claimant {
        Request(Resource& from, Claim asked) : Claimant(from, asked) {
            detail::checked(asked.units, asked.units >= 1, "a claim must be for 1 unit or more");
        }
        Request(Request&&) = default;
        ~Request() {
            if (counted) {
                withdraw();
            }
        }
        bool try_now(detail::Core& kernel) const;
        void enlist(detail::Core& kernel);
        void withdraw();

        Work* work = nullptr; // null for `acquire()`
        bool resumes = false; // goes ahead of equal claims
        bool counted = false; // in `waiting_`
    };

public:
    struct Cut {
        bool preempt; ///< Take the units above the new capacity from their holders, who otherwise keep them.
    };

    explicit Resource(int capacity = 1);
    ~Resource();

    /// Waits for the units. Preemption interrupts their holder, which then no longer holds them.
    auto acquire(Claim claim = {}) { return detail::Wait<Request>{Request{*this, claim}}; }

    /// Gives back the units of the running process's newest claim. A process that ends gives back all of its units.
    void release();

    /// Gives back that many of its units, the newest first.
    void release(int units);

    /// Makes `heir` the holder of the running process's newest claim, with no moment in which the units are free.
    void hand_over(ProcessRef heir);

    /// Acquires the units, holds them for `duration` and releases them. Preempted work waits for them again, ahead of
    /// equal claims, and goes on where it stopped. If the process loses another resource meanwhile, its next wait is
    /// told.
    template <detail::GivenDuration D>
    detail::Use use(D&& duration, Claim claim = {}, std::source_location site = std::source_location::current()) {
        return detail::Use{use_for(detail::limit_from(std::forward<D>(duration), site), claim)};
    }

    /// For shifts and breakdowns. It may be 0.
    void set_capacity(int capacity, Cut cut = {});

    [[nodiscard]] int capacity() const { return capacity_; }
    [[nodiscard]] int busy() const { return busy_; }       ///< Units. After a cut, they may be more than the capacity.
    [[nodiscard]] int waiting() const { return waiting_; } ///< Claims.

private:
    friend detail::WaitDescriber;

    /// One that was taken from a holder who has not noticed yet stays among its holdings, but not in `holders_`.
    struct Grant : detail::Holding, detail::Hook<Resource> {
        Resource* resource = nullptr;
        detail::ProcessRecord* holder = nullptr;
        Work* work = nullptr; // if set, the grant is a part of it, and is not among the holdings
        int priority = 0;
        int units = 0;
    };

    /// A `use()`. Its request is its own, so that preemption can put it back in line before the process runs again.
    struct Work {
        struct Turn : Claimant {
            explicit Turn(Work& of) : Claimant(*of.request.resource, of.request.claim), work(&of) {}
            [[nodiscard]] bool try_now(detail::Core& /*kernel*/) const { return false; }
            void enlist(detail::Core& /*kernel*/) { work->sleeper.push_back(*this); }

            Work* work;
        };

        Work(Resource& resource, Claim claim);
        ~Work();
        Work(const Work&) = delete;
        Work& operator=(const Work&) = delete;

        [[nodiscard]] bool has_units() const { return grant.detail::Hook<Resource>::is_linked(); }
        auto turn() { return detail::Wait<Turn, detail::NoTimer, true>{Turn{*this}}; }

        Request request;
        Grant grant;
        detail::WaitList sleeper; // its process, while that waits for the units
        bool was_stopped = false; // its hold was cut short by preemption, and not by an interrupt
    };

    /// What is left of work that has lasted `done`, as a distribution, so that it is still redrawn at a split.
    template <class D>
    struct Rest {
        const D* whole;
        Time done;

        double operator()(Generator& generator) const { return beyond(generator, 0); }
        double beyond(Generator& generator, double age) const {
            return std::fmax(whole->beyond(generator, done + age) - done, age);
        }
        [[nodiscard]] double log_survival(double x) const
            requires detail::HasSurvival<D>
        {
            return x > 0 ? whole->log_survival(done + x) - whole->log_survival(done) : 0;
        }
        [[nodiscard]] detail::LawView law_view() const
            requires std::same_as<D, Exponential>
        {
            return detail::view_of(*whole);
        }
    };

    template <class Limit>
    static auto hold_all(const Limit& duration) {
        return detail::Wait<detail::Idle<detail::Status::holding>, Limit, true>{{}, duration};
    }

    template <class Limit>
    static auto hold_rest(const Limit& duration, Time done, Time left) {
        if constexpr (requires { requires detail::DrawsBeyond<decltype(duration.distribution)>; }) {
            return hold(Rest<decltype(duration.distribution)>{&duration.distribution, done}, duration.site)
                .interruptible();
        } else {
            return hold(left).interruptible();
        }
    }

    template <class Limit>
    Task<> use_for(Limit duration, Claim claim) {
        const detail::UseInProgress use;
        Work work{*this, claim};
        Time done = 0;
        for (Time left = -1; left != 0;) { // negative until it has begun
            while (!work.has_units()) {
                const Outcome<> turn = co_await work.turn();
                if (!turn) {
                    co_return use.report_interrupt(left < 0 ? detail::whole_work(duration) : left);
                }
            }
            const Time started = now();
            Outcome<> stint{detail::Ending::completed, 0};
            if (left < 0) {
                stint = co_await hold_all(duration);
            } else {
                stint = co_await hold_rest(duration, done, left);
            }
            done += now() - started;
            left = stint.remaining();
            if (!stint && !std::exchange(work.was_stopped, false)) {
                co_return use.report_interrupt(left);
            }
        }
    }

    /// Takes at least that many units from holders who rank below `priority`, or else none.
    bool preempt_for(int units, int priority, const detail::ProcessRecord* claimant);
    void grant(const Request& request, detail::ProcessRecord& process);
    void preempt(Grant& grant);
    void serve_line();
    [[nodiscard]] Grant& newest_grant(const char* action) const;
    static void give_back(detail::Holding& holding);

    int capacity_;
    int busy_ = 0;
    int waiting_ = 0;
    detail::HookedList<Grant, Resource> holders_; // by priority, then by age: the last is the first to be preempted
    detail::WaitList line_;
};

} // namespace ramify
