#pragma once

// Level: a continuous amount that processes wait to add to or take from.

#include <ramify/wait.hpp>

#include <limits>

namespace ramify {

namespace detail {
struct WaitDescriber;
} // namespace detail

/// An amount of something, such as fuel or credit. Those who add and those who take each wait in a line, whose first
/// holds up the rest. An amount fits if it misses by no more than rounding explains, so ten tenths fill a tank of 1.
class Level : detail::InArena {
    struct Request : detail::Waiter {
        static constexpr auto status = detail::Status::for_amount;
        static constexpr bool changes_model = true;

        Request(Level& of, double signed_amount, int turn) : level(&of), change(signed_amount), priority(turn) {}
        Request(Request&&) = default;
        ~Request();
        [[nodiscard]] bool try_now(detail::Core& /*kernel*/) const { return level->try_change(change, priority); }
        void enlist(detail::Core& kernel);
        void take() const {}

        Level* level;
        double change;
        int priority;
        bool in_line = false;
    };

public:
    struct Turn {
        int priority; ///< Lower goes first; equal ones are first come first served. Without a Turn, it is 0.
    };

    explicit Level(double capacity = std::numeric_limits<double>::infinity(), double initial = 0);
    ~Level();

    /// Waits until `amount` fits, and adds it.
    auto put(double amount, Turn turn = {}) {
        return detail::Wait<Request>{Request{*this, possible(amount), turn.priority}};
    }

    /// Waits until there is `amount`, and takes it.
    auto get(double amount, Turn turn = {}) {
        return detail::Wait<Request>{Request{*this, -possible(amount), turn.priority}};
    }

    /// The same without waiting. False means that nothing changed.
    bool try_put(double amount, Turn turn = {}) { return try_change(valid(amount), turn.priority); }
    bool try_get(double amount, Turn turn = {}) { return try_change(-valid(amount), turn.priority); }

    [[nodiscard]] double amount() const { return amount_; }
    [[nodiscard]] double capacity() const { return capacity_; }

private:
    friend detail::WaitDescriber;

    static double valid(double amount) { return detail::checked(amount, amount >= 0, "an amount must be 0 or more"); }
    [[nodiscard]] double possible(double amount) const;

    detail::WaitList& line_for(double change) { return change > 0 ? putters_ : getters_; }
    bool change_if_it_fits(double change);
    bool try_change(double change, int priority);
    bool serve_first(detail::WaitList& line);
    void serve_lines();

    double capacity_;
    double amount_;
    double rounding_ = 0; // a bound on the error of the amount, since it was last 0 or the capacity
    detail::WaitList putters_, getters_;
};

} // namespace ramify
