#pragma once

// Scheduler: decides which class a node sends next. The round robins are built on it.

#include <ramify/network/packet.hpp>

#include <array>
#include <optional>
#include <vector>

namespace ramify::net {

/// Derive from it for a discipline of your own. Make one for each node, as a member of the model.
class Scheduler : detail::InArena {
public:
    struct Candidate {
        const Packet* packet = nullptr; ///< The first of its class. Null if none waits, or a gate or shaper holds it.
        int waiting = 0;
    };

    template <class T>
    using ByClass = std::array<T, lowest_priority + 1>;

    Scheduler() : InArena("Scheduler") {}
    virtual ~Scheduler() = default;

    /// The class whose first packet is sent now. At least one candidate has a packet.
    virtual int pick(const ByClass<Candidate>& candidates) = 0;

    /// How much of the `work` that waits would go before a packet that joined this class now; by default all. It only
    /// steers the splitting, so a rough figure will do.
    [[nodiscard]] virtual Time work_ahead(int priority, const ByClass<Time>& work) const;
};

/// The classes take turns. In its turn a class sends as many packets as its weight, which is 1 if none is given.
class RoundRobin : public Scheduler {
public:
    explicit RoundRobin(const std::vector<int>& weights = {});

    int pick(const ByClass<Candidate>& candidates) override;
    [[nodiscard]] Time work_ahead(int priority, const ByClass<Time>& work) const override;

private:
    const ByClass<double>& weights_;
    std::size_t turn_ = lowest_priority;
    double left_ = 0; // packets, in this turn
};

/// Shares the link's bytes in proportion to the classes' quanta, whatever their packets' sizes (Shreedhar and
/// Varghese). The classes that have packets take turns, and one that wakes goes last. Each turn adds the quantum to
/// what a class may send, and a class that runs empty loses what it has left.
class DeficitRoundRobin : public Scheduler {
public:
    /// In bytes. A class beyond the list has the last.
    explicit DeficitRoundRobin(const std::vector<double>& quanta);

    int pick(const ByClass<Candidate>& candidates) override;
    [[nodiscard]] Time work_ahead(int priority, const ByClass<Time>& work) const override;

    [[nodiscard]] double quantum(int priority) const { return quanta_[static_cast<std::size_t>(priority)]; }

private:
    void list_woken(const ByClass<Candidate>& candidates);
    std::size_t begin_turn(const ByClass<Candidate>& candidates);

    const ByClass<double>& quanta_;
    ByClass<double> deficits_{};
    Vector<std::uint8_t> active_;     // the classes that wait for a turn, in order
    std::optional<std::size_t> turn_; // of the class that was sent last, if it had more
};

} // namespace ramify::net
