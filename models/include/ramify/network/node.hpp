#pragma once

// Node: a place in a network where packets queue and are sent on.

#include <ramify/network/port.hpp>
#include <ramify/network/scheduler.hpp>

#include <optional>
#include <string_view>

namespace ramify::net {

/// Who enters a slotted node first, of the packets that arrive in one slot.
enum class SlotOrder : std::uint8_t { random, forwarded_first, forwarded_last };

struct NodeOptions {
    double rate = HUGE_VAL; ///< Of the link, in bits per unit of time. Give this or `service`.
    Variable service{};     ///< The time to send a packet of any size.
    int packets =
        unbounded; ///< The buffer. A packet takes space until it is wholly sent, and is dropped if it does not fit.
    double bytes = HUGE_VAL;
    bool priorities =
        false;      ///< Send flows of lower priority number first, without preemption; else first come first served.
    Time delay = 0; ///< On the link, after sending.
    /// Makes the node work in whole slots: first a packet leaves, then those that arrived enter in this order.
    std::optional<SlotOrder> slotted{};
    int turn =
        1; ///< Of a slotted node within a slot. It must be later than that of the sources and nodes that feed it.
    Measures measures = Measures::tails;
    std::string_view observable{}; ///< Another name for NAME_queue.

    // A slotted node takes none of the following.
    std::vector<ClassOptions> classes{}; ///< By priority. If there are any, each flow's must be among them.
    Scheduler* scheduler = nullptr;      ///< In place of `priorities`.
    std::vector<Admission*> admission{};
    std::optional<TokenBucket> shaper{}; ///< For all classes together. A packet may start when it has its tokens.
    Gates gates{};
    LinkErrors errors{};
    std::optional<Outages> outages{};
};

/// A buffer and the link that drains it.
///
/// Measures: NAME_loss, NAME_delay, NAME_jitter, NAME_occupancy. Observables: NAME_queue (packets waiting), NAME_bytes
/// if it has a rate, NAME_classK for each priority K that it meets, and the states of its shapers and its link.
class Node : detail::InArena {
public:
    Node(std::string_view name, const NodeOptions& options);
    ~Node();

    [[nodiscard]] std::string_view name() const { return name_; }
    [[nodiscard]] int packets() const { return waiting_ + (busy_ ? 1 : 0); }
    [[nodiscard]] int waiting() const { return waiting_; }
    [[nodiscard]] double bytes() const { return bytes_; }
    /// The share of the buffer that is taken; 0 if it has no bound.
    [[nodiscard]] double fill() const;
    /// The time that a packet of this priority would wait if it came now, as far as the packets here tell.
    [[nodiscard]] Time backlog(int priority) const;

private:
    friend Flow;
    friend class Source;
    friend detail::FlowForecast;
    friend detail::Messages;
    friend detail::Port;
    struct Line;
    struct Statistics;

    void add_class(int priority);
    [[nodiscard]] bool is_bounded(int priority) const;
    [[nodiscard]] double expected_fill() const;
    /// 1 where a packet of this priority is lost here, for any cause.
    [[nodiscard]] double nearness_to_loss(int priority) const;
    [[nodiscard]] Time mean_service(double bytes) const { return bytes * time_per_byte_ + options_.service.mean(); }
    [[nodiscard]] std::size_t line_of(int priority) const {
        return has_lines_ ? static_cast<std::size_t>(priority) : 0;
    }

    /// The mean work that has joined the line of this priority so far.
    [[nodiscard]] Reading work_joined(int priority) const;

    [[nodiscard]] Time work_in(std::size_t line) const;
    [[nodiscard]] Time rest_of_sending() const;

    void receive(Packet& packet);
    void admit(Packet& packet);
    void admit_slot();
    void take_from(Line& line);
    Line& first_line();
    Time start_sending();
    void release(bool has_got_through);
    void finish_sending();
    Process serve();
    Process serve_slots();
    Process carry();

    const NodeOptions& options_;
    std::string_view name_;
    double time_per_byte_;
    int waiting_ = 0;
    bool busy_ = false;
    bool has_lines_; // one for each class
    double bytes_ = 0;
    Occupancy inbound_;   // the bursts that are known to be coming, of messages and of traces
    Time busy_until_ = 0; // if the service time is known
    Packet sending_;
    Vector<Owned<Line>> lines_;
    Vector<Packet> arrivals_; // of this slot
    Owned<Store<Packet>> link_;
    Owned<Statistics> statistics_;
    Owned<detail::Port> port_; // null unless the options ask for more than a buffer and priorities
    ProcessRef server_;
};

} // namespace ramify::net
