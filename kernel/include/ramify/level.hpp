#pragma once

// Level: a continuous amount that processes wait to add to or take from.

#include <ramify/wait.hpp>

#include <limits>

namespace ramify {

/// An amount of something, such as fuel or credit. Those who add and those who take each wait first come first served.
class Level : detail::InArena {
    struct Request : detail::Waiter {
        Request(Level& of, double signed_amount) : level(&of), change(signed_amount) {}
        Request(Request&&) = default;
        ~Request();
        [[nodiscard]] bool try_now(detail::Core& /*kernel*/) const { return level->try_change(change); }
        void enlist(detail::Core& kernel);
        void take() const {}

        Level* level;
        double change;
        bool in_line = false;
    };

public:
    explicit Level(double capacity = std::numeric_limits<double>::infinity(), double initial = 0);
    ~Level();

    /// Waits until `amount` fits, and adds it.
    auto put(double amount) { return detail::Wait<Request>{Request{*this, possible(amount)}}; }

    /// Waits until there is `amount`, and takes it.
    auto get(double amount) { return detail::Wait<Request>{Request{*this, -possible(amount)}}; }

    /// The same without waiting. False means that nothing changed.
    bool try_put(double amount) { return try_change(valid(amount)); }
    bool try_get(double amount) { return try_change(-valid(amount)); }

    [[nodiscard]] double amount() const { return amount_; }
    [[nodiscard]] double capacity() const { return capacity_; }

private:
    static double valid(double amount) { return detail::checked(amount, amount >= 0, "an amount must be 0 or more"); }
    [[nodiscard]] double possible(double amount) const {
        return detail::checked(valid(amount), amount <= capacity_, "an amount must fit the Level's capacity");
    }

    detail::WaitList& line_for(double change) { return change > 0 ? putters_ : getters_; }
    [[nodiscard]] bool fits(double change) const { return amount_ + change >= 0 && amount_ + change <= capacity_; }
    bool try_change(double change);
    bool serve_first(detail::WaitList& line);
    void serve_lines();

    double capacity_;
    double amount_;
    detail::WaitList putters_, getters_;
};

} // namespace ramify
