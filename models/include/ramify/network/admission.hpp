#pragma once

// Admission: decides which packets a node takes in. Shared buffers, RED and ECN marking are built on it.

#include <ramify/network/packet.hpp>

#include <string_view>

namespace ramify::net {

/// What a node or one of its classes holds, with the packet that is being sent.
struct Occupancy {
    int packets = 0;
    double bytes = 0;

    [[nodiscard]] double in(Unit unit) const { return unit == Unit::packets ? packets : bytes; }
};

/// Derive from it for a policy of your own, and make it a member of the model. `held` is always that of the node or
/// class to which the policy was given.
class Admission : detail::InArena {
public:
    enum class Verdict : std::uint8_t { accept, mark, drop };

    Admission() : InArena("Admission") {}
    virtual ~Admission() = default;

    /// Called for each packet that arrives. The harshest verdict of all policies and buffers holds. A mark does nothing
    /// to a packet that is not capable of ECN.
    virtual Verdict judge(const Packet& packet, const Occupancy& held) = 0;

    virtual void on_entered(const Packet& /*packet*/) {}
    virtual void on_left(const Packet& /*packet*/, const Occupancy& /*held*/) {}

    /// How near it is to dropping every packet, from 0 to about 1. This is its share of the importance of a loss.
    [[nodiscard]] virtual double fill(const Occupancy& held) const = 0;
};

struct SharedBufferOptions {
    double size = 0;
    Unit unit = Unit::bytes;
    double alpha = 1;
};

/// One buffer for several nodes or classes, with dynamic thresholds (Choudhury and Hahne): each takes a packet that
/// fits if it holds less than `alpha` times what is free. Observable: NAME_used.
class SharedBuffer : public Admission {
public:
    SharedBuffer(std::string_view name, const SharedBufferOptions& options);

    Verdict judge(const Packet& packet, const Occupancy& held) override;
    void on_entered(const Packet& packet) override;
    void on_left(const Packet& packet, const Occupancy& held) override;
    [[nodiscard]] double fill(const Occupancy& held) const override;

private:
    SharedBufferOptions options_;
    double used_ = 0;
};

struct RedOptions {
    double min_threshold = 0; ///< Of the average occupancy.
    double max_threshold = 0;
    Unit unit = Unit::packets;
    double max_probability = 0.1;
    double weight = 0.002; ///< Of each arrival in the average.
    Time packet_time = 0;  ///< While the queue is empty, the average falls as if a packet came this often.
    bool marks = false;    ///< Between the thresholds, marks the packets that are capable of ECN, and drops the rest.
};

/// Random early detection (Floyd and Jacobson). Make one for each node or class. Observable: NAME_average.
class Red : public Admission {
public:
    Red(std::string_view name, const RedOptions& options);

    Verdict judge(const Packet& packet, const Occupancy& held) override;
    void on_left(const Packet& packet, const Occupancy& held) override;
    [[nodiscard]] double fill(const Occupancy& held) const override;

private:
    [[nodiscard]] double next_average(const Occupancy& held) const;

    const RedOptions& options_;
    double average_ = 0;
    Time idle_since_ = 0;
    int count_ = -1; // of the packets since the last one that was picked; -1 below the thresholds
};

/// Marks each packet that finds more than a threshold in the queue, as switches do for DCTCP (RFC 8257).
class EcnThreshold : public Admission {
public:
    EcnThreshold(double threshold, Unit unit) : threshold_(threshold), unit_(unit) {}

    Verdict judge(const Packet& /*packet*/, const Occupancy& held) override {
        return held.in(unit_) > threshold_ ? Verdict::mark : Verdict::accept;
    }
    [[nodiscard]] double fill(const Occupancy& /*held*/) const override { return 0; }

private:
    double threshold_;
    Unit unit_;
};

} // namespace ramify::net
