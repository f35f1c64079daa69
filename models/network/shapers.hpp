#pragma once

// The states of a token bucket and of a credit-based shaper. Each is brought up to date only when it is used.

#include "models/network/gate.hpp"
#include "models/network/parts.hpp"

#include <optional>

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
/// closed. As in INET, it also rises no further than 0 in the guard band, where the first packet could not start.
class Credit {
public:
    /// `slope` is the idle slope over the link's rate.
    Credit(double slope, const Gate& gate) : slope_(slope), gate_(gate) {}

    [[nodiscard]] double slope() const { return slope_; }

    /// A class with nothing to send can repay a debt, but cannot save.
    [[nodiscard]] Time present() const {
        if (is_sending_) {
            return credit_;
        }
        if (credit_ < 0) {
            if (const Time repaid = credit_ + slope_ * (gate_.clock(now()) - gate_.clock(since_)); repaid <= 0) {
                return repaid;
            }
        }
        const Time saving_from = std::min(now(), debt_end());
        return needed_ ? std::max(0.0, credit_) + slope_ * gate_.time_to_start(saving_from, now(), *needed_) : 0;
    }

    /// From when the class owes nothing, unless it sends before.
    [[nodiscard]] Time debt_end() const {
        const bool owes = credit_ < -rounding_at(since_) * slope_;
        return owes ? gate_.time_of(gate_.clock(since_) - credit_ / slope_ - rounding_at(since_) / 16) : since_;
    }

    /// `needed` is for how long the gate must stay open for the first packet that waits; nothing if none does.
    void set_first(std::optional<Time> needed) {
        credit_ = present();
        since_ = now();
        needed_ = needed;
    }

    void start_sending(std::optional<Time> needed_by_next) {
        set_first(needed_by_next);
        is_sending_ = true;
    }

    void finish_sending(Time duration) {
        credit_ -= (1 - slope_) * duration;
        since_ = now();
        is_sending_ = false;
    }

private:
    double slope_;
    const Gate& gate_;
    Time credit_ = 0, since_ = 0;
    std::optional<Time> needed_;
    bool is_sending_ = false;
};

} // namespace ramify::detail
