#pragma once

// What importance functions and forecasts read off a Port. None of it bears on what happens to a packet.

#include "models/network/port.hpp"

namespace ramify::detail {

class PortView {
public:
    explicit PortView(const Port& port) : port_(port) {}

    [[nodiscard]] bool is_bounded(int priority) const;

    /// The share of the node's own buffer that is taken; 0 if it has no bound.
    [[nodiscard]] double fill() const { return fill_of(port_.queues().held(), port_.options()); }

    /// 1 where a packet of this priority, or of any, is lost here for any cause. Bursts count once they are known.
    [[nodiscard]] double nearness_to_loss(int priority) const;
    [[nodiscard]] double nearness_to_any_loss() const;

    /// The time that a packet of this priority would wait if it came now, as far as the packets here tell.
    [[nodiscard]] Time backlog(int priority) const;

    [[nodiscard]] Time rest_of_sending() const { return port_.queues().is_busy() ? port_.link().time_left() : 0; }

    /// The work that waits in a class, with its debt or less its credit.
    [[nodiscard]] Time own_work(int priority) const;

    /// The share of the link that its gate and its credit leave to a class.
    [[nodiscard]] double reserved_share(int priority) const;

    /// In the long run, the sendings that a packet takes, and the share of the packets that get through.
    [[nodiscard]] double usual_attempts(double bytes) const;
    [[nodiscard]] double usual_success(double bytes) const;

private:
    [[nodiscard]] const Selector::Class* shaped_class(int priority) const {
        return port_.selector() != nullptr ? port_.selector()->find(priority) : nullptr;
    }
    [[nodiscard]] double expected_fill() const;
    [[nodiscard]] Time work_in(std::size_t line) const;
    [[nodiscard]] Time work_ahead(int priority) const;

    const Port& port_;
};

} // namespace ramify::detail
