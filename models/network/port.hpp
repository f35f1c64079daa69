#pragma once

// What a node does with a packet, from its arrival to the far end of the link. The rules stand in port.cpp.

#include "models/network/buffers.hpp"
#include "models/network/selector.hpp"
#include "models/network/ties.hpp"

namespace ramify::detail {

class NodeStatistics;

/// Queues, admission, a scheduler and a link. Importance functions read them through a PortView.
class Port {
public:
    /// Both must outlive it.
    Port(std::string_view name, const net::NodeOptions& options);
    ~Port();
    Port(const Port&) = delete;
    Port& operator=(const Port&) = delete;

    /// For each flow that passes.
    void add_class(int priority);

    /// Admits the packet now, or else when all of its instant or its slot have come.
    void receive(net::Packet& packet);
    void admit(net::Packet& packet);

    [[nodiscard]] std::string_view name() const { return name_; }
    [[nodiscard]] const net::NodeOptions& options() const { return options_; }
    [[nodiscard]] const Queues& queues() const { return queues_; }
    [[nodiscard]] const Link& link() const { return link_; }
    [[nodiscard]] bool has_class(int priority) const { return classes_[static_cast<std::size_t>(priority)]; }

    /// A plain node has neither, and pays nothing for them.
    [[nodiscard]] const Buffers* buffers() const { return buffers_.get(); }
    [[nodiscard]] const Selector* selector() const { return selector_.get(); }

    /// The bursts that are known to be coming, of messages and of traces. Only importance functions read it.
    net::Occupancy inbound;

private:
    void admit_slot();
    Selector::Choice choose();
    Time start_attempt();
    bool must_repeat();
    void finish();
    Process serve();

    std::string_view name_;
    const net::NodeOptions& options_;
    Queues queues_;
    ProcessRef server_;
    Link link_;
    Owned<Buffers> buffers_;
    Owned<Selector> selector_;
    Owned<NodeStatistics> statistics_;
    Owned<Ties> own_ties_;
    Ties& ties_ = Ties::of_this_model(own_ties_);
    Vector<net::Packet> arrivals_; // of this slot
    net::Scheduler::ByClass<bool> classes_{};
    bool has_got_through_ = true; // the last attempt
};

} // namespace ramify::detail
