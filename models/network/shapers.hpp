#pragma once

// The states of a token bucket and of a credit-based shaper. Each is brought up to date only when it is used.

#include "models/network/parts.hpp"

namespace ramify::detail {

class Bucket {
public:
    explicit Bucket(const net::TokenBucket& options) : options_(options), tokens_(options.burst) {}

    static bool is_valid(const net::TokenBucket& options) {
        return options.rate > 0 && options.burst >= 1 && std::isfinite(options.rate + options.burst);
    }

    [[nodiscard]] net::Unit unit() const { return options_.unit; }
    [[nodiscard]] double tokens() const { return std::min(options_.burst, tokens_ + (now() - since_) * options_.rate); }

    /// 1 where it runs dry, with `bytes` that are about to come beyond its rate.
    [[nodiscard]] double emptiness(double bytes) const {
        return 1 - (tokens() - (options_.unit == net::Unit::bytes ? bytes : 0)) / options_.burst;
    }

    /// How long it takes to gather this many, if they are used as they come.
    [[nodiscard]] Time wait_for(double amount) const { return std::max(0.0, amount - tokens()) / options_.rate; }

    [[nodiscard]] bool allows(const net::Packet& packet) const {
        const double amount = amount_of(packet, options_.unit);
        return amount <= options_.burst && wait_for(amount) <= rounding_at(now());
    }

    void take(const net::Packet& packet) {
        tokens_ = std::max(0.0, tokens() - amount_of(packet, options_.unit));
        since_ = now();
    }

private:
    net::TokenBucket options_;
    double tokens_;
    Time since_ = 0;
};

/// The credit of IEEE 802.1Qav, in the time that the link takes for that many bits. It rests while the class's gate is
/// closed, so its `clock` is the time for which the gate has been open.
class Credit {
public:
    /// `slope` is the idle slope over the link's rate.
    explicit Credit(double slope) : slope_(slope) {}

    [[nodiscard]] double slope() const { return slope_; }

    /// A class with nothing to send can repay a debt, but cannot save.
    [[nodiscard]] Time at(Time clock, bool has_waiting) const {
        const Time gathered = credit_ + slope_ * (clock - clock_);
        return is_sending_ ? credit_ : (has_waiting ? gathered : std::min(gathered, 0.0));
    }

    /// Call before the class's queue changes.
    void update(Time clock, bool has_waiting) {
        credit_ = at(clock, has_waiting);
        clock_ = clock;
    }

    void start_sending(Time clock) {
        update(clock, true);
        is_sending_ = true;
    }

    void finish_sending(Time clock, Time duration) {
        credit_ -= (1 - slope_) * duration;
        clock_ = clock;
        is_sending_ = false;
    }

private:
    double slope_;
    Time credit_ = 0, clock_ = 0;
    bool is_sending_ = false;
};

} // namespace ramify::detail
