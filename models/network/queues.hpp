#pragma once

// The packets that a node holds: those that wait, in lines, and the one that is being sent.

#include <ramify/network/admission.hpp>

namespace ramify::detail {

class Queues {
public:
    struct Line {
        Ring<net::Packet> packets;
        double bytes = 0;
        Time work_joined = 0; // the mean times to send all that have come so far

        [[nodiscard]] net::Occupancy waiting() const { return {packets.size(), bytes}; }
    };

    /// Each class has a line, or else all share one.
    explicit Queues(bool is_by_class) : is_by_class_(is_by_class) {}

    /// True if the class is the first in its line.
    bool add_class(int priority) {
        lines_.resize(std::max(lines_.size(), index_of(priority) + 1));
        Owned<Line>& line = lines_[index_of(priority)];
        return !line && (line = make_owned<Line>());
    }

    void push(const net::Packet& packet, Time work) {
        Line& line = *lines_[index_of(packet.priority)];
        ++waiting_;
        bytes_ += packet.bytes;
        line.bytes += packet.bytes;
        line.work_joined += work;
        line.packets.push(packet);
    }

    /// The first packet of a line becomes the one that is being sent. It keeps its room until `release`.
    void take_from(std::size_t index) {
        Line& line = *lines_[index];
        line.bytes -= line.packets.front().bytes;
        sending_ = line.packets.front();
        line.packets.pop();
        --waiting_;
        is_busy_ = true;
    }

    void release() {
        is_busy_ = false;
        bytes_ -= sending_.bytes;
    }

    [[nodiscard]] bool is_by_class() const { return is_by_class_; }
    [[nodiscard]] std::size_t index_of(int priority) const {
        return is_by_class_ ? static_cast<std::size_t>(priority) : 0;
    }
    [[nodiscard]] const Line& line_of(int priority) const { return *lines_[index_of(priority)]; }

    /// Null where no flow has the class.
    [[nodiscard]] const Vector<Owned<Line>>& lines() const { return lines_; }

    /// Some packet must be waiting.
    [[nodiscard]] std::size_t first_waiting() const {
        std::size_t index = 0;
        while (!lines_[index] || lines_[index]->packets.empty()) {
            ++index;
        }
        return index;
    }

    [[nodiscard]] const int& waiting() const { return waiting_; }
    [[nodiscard]] const double& bytes() const { return bytes_; }
    [[nodiscard]] net::Occupancy held() const { return {waiting_ + (is_busy_ ? 1 : 0), bytes_}; }
    [[nodiscard]] bool is_busy() const { return is_busy_; }

    /// After `release`, the one that was sent last.
    [[nodiscard]] const net::Packet& sending() const { return sending_; }

private:
    Vector<Owned<Line>> lines_;
    net::Packet sending_;
    double bytes_ = 0;
    int waiting_ = 0;
    bool is_busy_ = false, is_by_class_;
};

} // namespace ramify::detail
