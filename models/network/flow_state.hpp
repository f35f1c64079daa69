#pragma once

// What becomes of a flow's packets between its nodes, from their sending to the sink.

#include <ramify/network/flow.hpp>

#include <span>

namespace ramify::detail {

class Bucket;
class Copies;
class FlowImportance;
class FlowStatistics;
class Messages;

class FlowState {
public:
    /// `name` and `options` must outlive it.
    FlowState(net::Flow& owner, std::string_view name, const net::Route& route, const net::FlowOptions& options);
    ~FlowState();
    FlowState(const FlowState&) = delete;
    FlowState& operator=(const FlowState&) = delete;

    // For sources.

    /// Gives the number of the first.
    std::uint32_t add_senders(int count);

    /// Throws an InputError if packets or messages of these sizes could never get past the policer or a node.
    void require_sendable(double usual_bytes, double greatest_bytes) const;

    void send(double bytes, std::uint32_t sender, std::uint32_t in_burst);
    void send_packet(double bytes, std::uint32_t sender, std::uint32_t in_burst, std::uint32_t message);

    // For ports, which tell what has happened to a packet.

    void dropped(const net::Packet& packet);
    void marked(const net::Packet& packet);
    void entered(const net::Packet& packet);
    void transmitted(const net::Packet& packet);
    void failed(const net::Packet& packet); // on the link
    void left(const net::Packet& packet);   // at the link's far end

    [[nodiscard]] std::string_view name() const { return name_; }
    [[nodiscard]] const net::FlowOptions& options() const { return options_; }

    /// The sequence of the next packet, without the wrapping of a packet's own.
    [[nodiscard]] std::uint64_t sent() const { return sent_; }

    /// The first is the source, and the others are at `ports`.
    [[nodiscard]] const Vector<Hop>& hops() const { return hops_; }
    [[nodiscard]] std::span<const Hop> ports() const { return std::span{hops_}.subspan(1); }
    [[nodiscard]] std::size_t place_of(const net::Packet& packet) const {
        return static_cast<std::size_t>(packet.hop - hops_.data());
    }
    [[nodiscard]] bool branches() const { return branches_; }

    /// The places in `hops` of one of the routes that copies take, or of all if there are no copies.
    struct Places {
        std::size_t first, end;
    };
    [[nodiscard]] std::size_t routes() const { return copies_ ? hops_.front().stop->next.size() : 1; }
    [[nodiscard]] Places places_of(std::size_t route) const;
    [[nodiscard]] std::size_t route_at(std::size_t place) const;
    [[nodiscard]] std::size_t route_of(const net::Packet& packet) const { return route_at(place_of(packet)); }

    /// Each is null if the flow has none.
    [[nodiscard]] const Bucket* policer() const { return policer_.get(); }
    [[nodiscard]] const Copies* copies() const { return copies_.get(); }
    [[nodiscard]] const Messages* messages() const { return messages_.get(); }
    [[nodiscard]] FlowStatistics* statistics() const { return statistics_.get(); }

    /// The backlog that its traces are about to build. Only importance functions read it.
    double bytes_to_come = 0;

private:
    void declare_links() const;
    void require_passable(double bytes) const;
    void police_and_copy(const net::Packet& packet);
    void end_at_node(const net::Packet& packet);
    void lose(const net::Packet& packet);
    bool is_first_to_arrive(const net::Packet& packet);
    void forward(const net::Packet& from);

    net::Flow& owner_;
    const net::FlowOptions& options_;
    std::string_view name_;
    Vector<Hop> hops_;
    Owned<Bucket> policer_;
    Owned<Copies> copies_;
    Owned<Messages> messages_;
    Owned<FlowImportance> importance_;
    Owned<FlowStatistics> statistics_;
    std::uint64_t sent_ = 0;
    std::uint32_t senders_ = 0;
    float largest_checked_ = HUGE_VALF; // larger packets need `require_passable`
    bool branches_ = false;
};

} // namespace ramify::detail
