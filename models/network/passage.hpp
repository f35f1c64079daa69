#pragma once

// Measures the loss, delay, jitter and occupancy of the packets that pass a node or a flow.

#include "models/network/parts.hpp"

#include <ramify/network/packet.hpp>

namespace ramify::detail {

/// The measures that nodes and flows have in common.
class Passage {
public:
    /// `name` must outlive it.
    Passage(std::string_view name, net::Measures measures, bool slotted, std::string_view occupancy_unit)
        : name_(name),
          loss_(declare::ratio(name_in(name, "loss"), lost_, offered_).about("packets lost over packets offered")),
          delay_(name_in(name, "delay"), time_options(measures, slotted, "of the packets that get through")),
          jitter_(name_in(name, "jitter"),
                  time_options(measures, slotted, "the absolute difference between successive delays")),
          occupancy_(name_in(name, "occupancy"), {.unit = occupancy_unit,
                                                  .step = occupancy_unit == "packets" ? 1.0 : 0,
                                                  .tail = measures == net::Measures::tails}) {
        declare::time_unit(slotted ? "slots" : "s");
    }

    void offer() const { offered_.add(); }
    void lose() {
        lost_.add();
        has_lost_ = true;
    }
    void occupy(double change) { occupancy_.add(change); }
    [[nodiscard]] double occupancy() const { return occupancy_.value(); }

    /// Declares the ratio of `part` to the packets offered.
    [[nodiscard]] Measure share(std::string_view name, const Counter& part) const {
        return declare::ratio(name_in(name_, name), part, offered_);
    }

    /// One that is at the aimed threshold but for rounding is not above it.
    [[nodiscard]] Time delay_since(Time start) const {
        const Time delay = now() - start;
        return std::abs(delay - threshold_) <= rounding_at(now()) ? threshold_ : delay;
    }

    /// `last` is the delay of the packet before, or NaN.
    void observe(Time delay, Time& last) const {
        delay_.observe(delay);
        if (!std::isnan(last)) {
            jitter_.observe(std::abs(delay - last));
        }
        last = delay;
    }

    [[nodiscard]] bool is_aim(std::string_view name) const { return aim().measure == name_in(name_, name); }
    [[nodiscard]] bool is_aim_a_loss() const { return is_aim("loss") || is_aim("time_to_loss"); }
    [[nodiscard]] bool is_aim_a_delay() const { return is_aim("delay") || is_aim("jitter"); }

    /// Gives `measure`, which has this `name` within the part, an importance function if the run aims at it.
    void guide(Measure measure, std::string_view name, std::string_view function, const Reading& importance) const {
        if (is_aim(name)) {
            declare::importance(function, importance);
            measure.importance(function);
        }
    }

    /// Also declares the time to the first loss. No other run measures that, so it is left out of them.
    void guide_loss(const Reading& importance) const {
        guide(loss_, "loss", "fill", importance);
        if (is_aim("time_to_loss") || aim().measure.empty()) {
            guide(declare::mean_time_to(name_in(name_, "time_to_loss"), has_lost_).about("from an empty network"),
                  "time_to_loss", "fill", importance);
        }
    }

    void guide_delay(const Reading& importance) const {
        guide(delay_, "delay", "potential", importance);
        guide(jitter_, "jitter", "potential", importance);
    }

    void guide_occupancy() const {
        guide(occupancy_, "occupancy", "occupancy", [this] { return occupancy_.value(); });
    }

protected:
    static QuantityOptions time_options(net::Measures measures, bool slotted, std::string_view about) {
        return {.unit = slotted ? "slots" : "s",
                .step = slotted ? 1.0 : 0,
                .tail = measures == net::Measures::tails,
                .about = about};
    }

private:
    std::string_view name_;
    Counter offered_, lost_;
    Measure loss_;
    Tally delay_, jitter_;
    Gauge occupancy_;
    Time threshold_ = is_aim("delay") || is_aim("completion") ? aim().above.value_or(HUGE_VAL) : HUGE_VAL;
    bool has_lost_ = false;
};

} // namespace ramify::detail
