#include "models/network/connection.hpp"

#include "models/network/parts.hpp"

#include <algorithm>
#include <numeric>

namespace ramify::detail {
namespace {

constexpr int duplicate_ack_threshold = 3;
constexpr double least_reduced_window = 2;

} // namespace

Connection::Connection(FlowState& flow, const net::Window& options, std::uint32_t sender, double& unsent)
    : flow_(flow), options_(options), sender_(sender), unsent_(unsent), window_(options.initial),
      timeout_(options.timeout), process_(spawn(run(), {.name = flow.name()})) {}

void Connection::add(std::uint32_t message, double bytes) {
    if (in_flight_ == 0 && now() - timer_start_ > timeout_.present()) {
        window_ = std::min<double>(window_, options_.initial);
    }
    waiting_.push({{message, 0}, bytes});
    process_.activate();
}

bool Connection::arrive(const net::Packet& packet, Time ack_delay) {
    const Place place{packet.message, packet.in_burst};
    const std::uint64_t sequence = flow_.sent() - (static_cast<std::uint32_t>(flow_.sent()) - packet.sequence);
    acks_.push({{place, sequence}, packet.sent, now() + ack_delay, packet.bytes, packet.ecn == net::Ecn::marked});
    int index = acks_.size() - 1;
    for (; index != 0 && acks_[index].due < acks_[index - 1].due; --index) { // it may have a shorter way
        std::swap(acks_[index], acks_[index - 1]);
    }
    if (index == 0) {
        process_.activate();
    }
    Segment* const segment = find(place);
    return segment != nullptr && !std::exchange(segment->is_delivered, true);
}

Connection::Segment* Connection::find(Place place) {
    int low = 0;
    for (int high = segments_.size(); low != high;) {
        const int middle = std::midpoint(low, high);
        if (segments_[middle].place < place) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low != segments_.size() && segments_[low].place == place ? &segments_[low] : nullptr;
}

Connection::Segment* Connection::in_flight(const Sending& sending) {
    Segment* const segment = find(sending.place);
    const bool is_it = segment != nullptr && segment->sequence == sending.sequence;
    return is_it && segment->state == Segment::State::in_flight ? segment : nullptr;
}

Time Connection::timer_end() const {
    return in_flight_ != 0 ? timer_start_ + timeout_.present() : never;
}

Process Connection::run() {
    for (;;) {
        while (!acks_.empty() && acks_.front().due <= now() + rounding_at(now())) {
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
    for (int index = 0; has_data() && in_flight_ + 1 <= window_;) {
        while (lost_ != 0 && segments_[index].state != Segment::State::lost) {
            ++index;
        }
        send(lost_ != 0 ? segments_[index] : next_segment());
    }
}

Connection::Segment& Connection::next_segment() {
    Rest& rest = waiting_.front();
    const double bytes = std::min(rest.bytes, flow_.options().packet_bytes);
    segments_.push({rest.place, 0, static_cast<float>(bytes)});
    ++rest.place.second;
    rest.bytes -= bytes;
    if (rest.bytes == 0) {
        waiting_.pop();
    }
    --unsent_;
    return segments_[segments_.size() - 1];
}

void Connection::send(Segment& segment) {
    lost_ -= std::exchange(segment.state, Segment::State::in_flight) == Segment::State::lost ? 1 : 0;
    timer_start_ = in_flight_++ == 0 ? now() : timer_start_;
    segment.sequence = flow_.sent();
    segment.overtaken = 0;
    sendings_.push({segment.place, segment.sequence});
    flow_.send_packet(segment.bytes, sender_, segment.place.second, segment.place.first);
}

void Connection::take(const Ack& ack) {
    // It names its own sending, as a timestamp does, so even that of a repeated packet gives a sound sample.
    if (ack.sequence >= sampled_before_) {
        timeout_.add_sample(now() - ack.sent);
        sampled_before_ = flow_.sent();
    }
    estimate_marks(ack);
    const bool is_new = acknowledge(ack.place);
    find_losses(ack.sequence);
    if (ack.is_marked) {
        if (ack.sequence >= reduced_before_) {
            reduce(alpha_ / 2);
        }
    } else if (is_new && has_data() && ack.sequence >= grows_from_) { // a window that is not used has proved nothing
        window_ = std::min<double>(options_.most, window_ + (window_ < slow_start_threshold_ ? 1 : 1 / window_));
    }
}

/// False if the data had been acknowledged before.
bool Connection::acknowledge(Place place) {
    using enum Segment::State;
    Segment* const segment = find(place);
    if (segment == nullptr || segment->state == acknowledged) {
        return false;
    }
    --(std::exchange(segment->state, acknowledged) == lost ? lost_ : in_flight_);
    timer_start_ = now();
    has_timed_out_ = false;
    while (!segments_.empty() && segments_.front().state == acknowledged) {
        segments_.pop();
    }
    return true;
}

/// The first loss of a window halves it, and that packet goes again at once. The others wait for room (RFC 6675).
void Connection::find_losses(std::uint64_t acknowledged) {
    for (int index = 0; index < sendings_.size() && sendings_[index].sequence < acknowledged; ++index) {
        Segment* const segment = in_flight(sendings_[index]);
        if (segment == nullptr || ++segment->overtaken < duplicate_ack_threshold) {
            continue;
        }
        give_up(*segment);
        if (segment->sequence >= halved_before_) {
            reduce(0.5);
            halved_before_ = flow_.sent();
            send(*segment);
        }
    }
    while (!sendings_.empty() && in_flight(sendings_.front()) == nullptr) {
        sendings_.pop();
    }
}

void Connection::estimate_marks(const Ack& ack) {
    bytes_acked_ += ack.bytes;
    bytes_marked_ += ack.is_marked ? ack.bytes : 0;
    if (ack.sequence >= round_end_ && bytes_acked_ > 0) {
        alpha_ += options_.gain * (bytes_marked_ / bytes_acked_ - alpha_);
        bytes_acked_ = bytes_marked_ = 0;
        round_end_ = flow_.sent();
    }
}

void Connection::reduce(double share) {
    slow_start_threshold_ = std::max(least_reduced_window, window_ * (1 - share));
    window_ = std::min(window_, slow_start_threshold_);
    reduced_before_ = grows_from_ = flow_.sent();
}

void Connection::give_up(Segment& segment) {
    segment.state = Segment::State::lost;
    --in_flight_;
    ++lost_;
}

void Connection::time_out() {
    if (!std::exchange(has_timed_out_, true)) {
        slow_start_threshold_ = std::max(least_reduced_window, in_flight_ / 2.0);
    }
    for (; !sendings_.empty(); sendings_.pop()) {
        if (Segment* const segment = in_flight(sendings_.front())) {
            give_up(*segment);
        }
    }
    window_ = 1;
    reduced_before_ = halved_before_ = flow_.sent();
    sampled_before_ = grows_from_ = 0; // a late acknowledgement counts for both
    timeout_.back_off();
}

} // namespace ramify::detail
