#pragma once

// Resource: units that processes queue for, hold and give back.

#include <ramify/process.hpp>

#include <cmath>
#include <utility>

namespace ramify {

struct Claim {
    int priority = 0;     ///< Lower goes first; equal claims are first come first served.
    bool preempt = false; ///< With no unit free, take one from the holder of the highest priority number above ours.
};

/// Identical units, such as servers or repairers, that processes hold one at a time.
class Resource : detail::InArena {
    struct Request : detail::Waiter {
        Request(Resource& from, Claim asked, bool was_preempted)
            : resource(&from), claim(asked), resumes(was_preempted) {}
        Request(Request&&) = default;
        ~Request();
        bool try_now(detail::Core& kernel) const;
        void enlist(detail::Core& kernel);
        void take() const {}

        Resource* resource;
        Claim claim;
        bool resumes;         // goes ahead of equal claims
        bool counted = false; // in `waiting_`
    };

public:
    explicit Resource(int capacity = 1);
    ~Resource();

    /// Waits for a unit. Preemption interrupts its holder, which then no longer holds it.
    auto acquire(Claim claim = {}) { return detail::Wait<Request>{Request{*this, claim, false}}; }

    /// Gives back a unit that the running process holds. A process that ends gives back all of its units.
    void release();

    /// Acquires a unit, holds it for `duration` and releases it. Preempted work waits for a unit, ahead of equal
    /// claims, and goes on where it stopped.
    template <detail::Duration D>
    Task<> use(D duration, Claim claim = {}, std::source_location site = std::source_location::current()) {
        co_await acquire(claim);
        Time started = now();
        Time done = 0;
        Outcome<> work = co_await hold(duration, site).interruptible();
        while (!work) {
            require_preempted();
            done += now() - started;
            if (work.remaining() == 0) {
                co_return;
            }
            co_await resume(claim);
            started = now();
            if constexpr (detail::DrawsBeyond<D>) {
                work = co_await hold(Rest<D>{duration, done}, site).interruptible();
            } else {
                work = co_await hold(work.remaining()).interruptible();
            }
        }
        release();
    }

    [[nodiscard]] int capacity() const { return capacity_; }
    [[nodiscard]] int busy() const { return busy_; }
    [[nodiscard]] int waiting() const { return waiting_; }

private:
    struct Unit;
    using Holders = detail::HookedList<Unit, Resource>;

    /// A unit that was taken from a holder who has not noticed yet stays among its holdings, but not in `holders_`.
    struct Unit : detail::Holding, detail::Hook<Resource> {
        Resource* resource = nullptr;
        detail::ProcessRecord* holder = nullptr;
        int priority = 0;
    };

    /// What is left of work that has lasted `done`, as a distribution, so that it is still redrawn at a split.
    template <class D>
    struct Rest {
        D whole;
        Time done;

        double operator()(Generator& generator) const { return beyond(generator, 0); }
        double beyond(Generator& generator, double age) const {
            return std::fmax(whole.beyond(generator, done + age) - done, age);
        }
        [[nodiscard]] double log_survival(double x) const
            requires detail::HasSurvival<D>
        {
            return x > 0 ? whole.log_survival(done + x) - whole.log_survival(done) : 0;
        }
        [[nodiscard]] detail::LawView law_view() const
            requires std::same_as<D, Exponential>
        {
            return detail::view_of(whole);
        }
    };

    detail::Wait<Request> resume(Claim claim) { return detail::Wait<Request>{Request{*this, claim, true}}; }

    void grant(detail::ProcessRecord& process, int priority);
    void preempt(Unit& unit);
    void require_preempted() const;
    [[nodiscard]] Unit* unit_of(detail::ProcessRecord& process) const;
    static void give_back(detail::Holding& holding);

    int capacity_;
    int busy_ = 0;
    int waiting_ = 0;
    Holders holders_; // by priority, then by age: the last is the first to be preempted
    detail::WaitList line_;
};

} // namespace ramify
