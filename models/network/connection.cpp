#include "models/network/connection.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

constexpr int duplicate_ack_threshold = 3;
constexpr double least_reduced_window = 2;
constexpr double most_back_off = 64;

} // namespace

Connection::Connection(net::Flow& flow, const net::Window& options, std::uint32_t sender, Time ack_delay,
                       double& unsent)
    : flow_(flow), options_(options), sender_(sender), ack_delay_(ack_delay), unsent_(unsent), window_(options.initial),
      process_(spawn(run(), {.name = flow.name()})) {}

void Connection::add(std::uint32_t message, double bytes) {
    if (in_flight_ == 0 && now() - timer_start_ > options_.timeout) {
        window_ = std::min<double>(window_, options_.initial);
    }
    waiting_.push({message, 0, bytes});
    process_.activate();
}

bool Connection::arrive(const net::Packet& packet) {
    acks_.push({now() + ack_delay_, packet.sequence, packet.ecn == net::Ecn::marked});
    if (acks_.size() == 1) {
        process_.activate();
    }
    return undelivered_.erase({packet.message, packet.in_burst}) != 0;
}

Time Connection::timer_end() const {
    return in_flight_ != 0 ? timer_start_ + back_off_ * options_.timeout : never;
}

Process Connection::run() {
    for (;;) {
        while (!acks_.empty() && acks_.front().due <= now()) {
            take(acks_.pop());
        }
        if (timer_end() <= now()) {
            time_out();
        }
        send_allowed();
        if (const Time next = std::min(timer_end(), acks_.empty() ? never : acks_.front().due); next == never) {
            co_await passivate();
        } else {
            co_await passivate().within(next - now());
        }
    }
}

void Connection::send_allowed() {
    while (has_data() && in_flight_ + 1 <= window_) {
        const Segment segment = lost_.empty() ? next_segment() : lost_.pop();
        timer_start_ = in_flight_++ == 0 ? now() : timer_start_;
        sendings_.push({segment, sent_++, flow_.sent_});
        flow_.send_packet(segment.bytes, sender_, segment.place, segment.message);
    }
}

Connection::Segment Connection::next_segment() {
    Segment& rest = waiting_.front();
    const Segment segment{rest.message, rest.place++, std::min(rest.bytes, flow_.options_.packet_bytes)};
    rest.bytes -= segment.bytes;
    if (rest.bytes == 0) {
        waiting_.pop();
    }
    --unsent_;
    undelivered_.emplace(segment.message, segment.place);
    return segment;
}

void Connection::take(const Ack& ack) {
    int place = 0;
    while (place < sendings_.size() && sendings_[place].sequence != ack.sequence) {
        ++place;
    }
    if (place == sendings_.size() || sendings_[place].is_settled) {
        return; // it was given up too soon
    }
    Sending& sending = sendings_[place];
    sending.is_settled = true;
    --in_flight_;
    timer_start_ = now();
    back_off_ = 1;
    estimate_marks(sending, ack.is_marked);
    for (int earlier = 0; earlier < place; ++earlier) {
        if (Sending& other = sendings_[earlier]; !other.is_settled && ++other.overtaken == duplicate_ack_threshold) {
            give_up(other);
            reduce(other, 0.5);
        }
    }
    if (ack.is_marked) {
        reduce(sending, alpha_ / 2);
    } else if (has_data() && sending.number >= reduced_before_) { // a window that is not used has proved nothing
        window_ = std::min<double>(options_.most, window_ + (window_ < slow_start_threshold_ ? 1 : 1 / window_));
    }
    while (!sendings_.empty() && sendings_.front().is_settled) {
        sendings_.pop();
    }
}

void Connection::estimate_marks(const Sending& sending, bool is_marked) {
    bytes_acked_ += sending.segment.bytes;
    bytes_marked_ += is_marked ? sending.segment.bytes : 0;
    if (sending.number >= round_end_ && bytes_acked_ > 0) {
        alpha_ += options_.gain * (bytes_marked_ / bytes_acked_ - alpha_);
        bytes_acked_ = bytes_marked_ = 0;
        round_end_ = sent_;
    }
}

/// Once for each window of data.
void Connection::reduce(const Sending& cause, double share) {
    if (cause.number >= reduced_before_) {
        slow_start_threshold_ = std::max(least_reduced_window, window_ * (1 - share));
        window_ = std::min(window_, slow_start_threshold_);
        reduced_before_ = sent_;
    }
}

void Connection::give_up(Sending& sending) {
    sending.is_settled = true;
    --in_flight_;
    lost_.push(sending.segment);
}

void Connection::time_out() {
    if (back_off_ == 1) {
        slow_start_threshold_ = std::max(least_reduced_window, in_flight_ / 2.0);
    }
    for (; !sendings_.empty(); sendings_.pop()) {
        if (!sendings_.front().is_settled) {
            give_up(sendings_.front());
        }
    }
    window_ = 1;
    reduced_before_ = sent_;
    back_off_ = std::min(most_back_off, 2 * back_off_);
}

} // namespace ramify::detail
