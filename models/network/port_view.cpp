#include "models/network/port_view.hpp"

namespace ramify::detail {

bool PortView::is_bounded(int priority) const {
    return has_bound(port_.options()) || (port_.buffers() != nullptr && port_.buffers()->bound(priority));
}

double PortView::expected_fill() const {
    return fill_of(together(port_.queues().held(), port_.inbound), port_.options());
}

double PortView::nearness_to_loss(int priority) const {
    double nearness = expected_fill();
    if (const Buffers* const buffers = port_.buffers()) {
        nearness = std::max(nearness, buffers->fill(priority, port_.inbound));
    }
    const LinkFaults* const faults = port_.link().faults();
    const bool is_being_sent = std::cmp_equal(port_.queues().sending().priority, priority);
    return faults != nullptr && is_being_sent ? std::max(nearness, faults->nearness_to_loss()) : nearness;
}

double PortView::nearness_to_any_loss() const {
    double nearness = expected_fill();
    if (port_.buffers() != nullptr || port_.link().faults() != nullptr) {
        for (int priority = 0; priority <= net::lowest_priority; ++priority) {
            nearness = port_.has_class(priority) ? std::max(nearness, nearness_to_loss(priority)) : nearness;
        }
    }
    return nearness;
}

Time PortView::work_in(std::size_t line) const {
    const Queues::Line* const waiting = port_.queues().lines()[line].get();
    return waiting != nullptr ? port_.link().mean_time(waiting->waiting()) : 0;
}

Time PortView::own_work(int priority) const {
    const Selector::Class* const own = shaped_class(priority);
    const Time credit = own != nullptr && own->credit ? own->credit->present() : 0;
    return std::max(0.0, work_in(port_.queues().index_of(priority)) - credit);
}

double PortView::reserved_share(int priority) const {
    const Selector::Class* const own = shaped_class(priority);
    return own != nullptr ? own->share() : 1;
}

Time PortView::backlog(int priority) const {
    const Queues& queues = port_.queues();
    Time work = rest_of_sending();
    if (port_.selector() != nullptr || port_.link().faults() != nullptr) [[unlikely]] {
        const auto& outages = port_.options().outages;
        return work + work_ahead(priority) + (outages && port_.link().holds_packets() ? outages->down.mean() : 0);
    }
    for (std::size_t line = 0; line < queues.lines().size() && line <= queues.index_of(priority); ++line) {
        work += work_in(line);
    }
    return work;
}

// Gates count by their share of the time. Their windows would make the importance swing in every cycle, to no purpose.
[[gnu::noinline]] Time PortView::work_ahead(int priority) const {
    const Queues& queues = port_.queues();
    const double attempts = port_.link().faults() != nullptr ? port_.link().faults()->present_attempts() : 1;
    net::Scheduler::ByClass<Time> work{};
    for (std::size_t line = 0; line < queues.lines().size(); ++line) {
        work[line] = work_in(line) * attempts;
    }
    const net::Scheduler* const scheduler = port_.options().scheduler;
    Time ahead = scheduler != nullptr ? scheduler->work_ahead(priority, work)
                                      : std::accumulate(work.data(), work.data() + queues.index_of(priority) + 1, 0.0);
    if (const Selector::Class* const own = shaped_class(priority)) {
        ahead = std::max(ahead, own_work(priority) / own->share());
        if (const std::optional<Bucket>& bucket = own->bucket) {
            ahead = std::max(ahead, bucket->wait_for(queues.line_of(priority).waiting().in(bucket->unit())));
        }
    }
    if (port_.selector() == nullptr) {
        return ahead;
    }
    const std::optional<Bucket>& bucket = port_.selector()->shared_bucket();
    const Time all = bucket ? std::accumulate(work.begin(), work.end(), 0.0) : 0;
    return bucket && all > 0
               ? std::max(ahead, bucket->wait_for(queues.held().in(bucket->unit()) * std::min(1.0, ahead / all)))
               : ahead;
}

double PortView::usual_attempts(double bytes) const {
    return port_.link().faults() != nullptr ? port_.link().faults()->usual_attempts(bytes) : 1;
}

double PortView::usual_success(double bytes) const {
    return port_.link().faults() != nullptr ? port_.link().faults()->usual_success(bytes) : 1;
}

} // namespace ramify::detail
