#pragma once

// Keeps track of the copies of a replicated flow's packets, so that each packet arrives, is lost or is marked just
// once.

#include <ramify/network/packet.hpp>

#include <algorithm>
#include <bitset>

namespace ramify::detail {

class Copies {
public:
    static constexpr std::size_t most_routes = 8;
    using Routes = std::bitset<most_routes>;

    explicit Copies(std::size_t routes) : routes_(static_cast<std::uint8_t>(routes)) {}

    void send(const net::Packet& packet) { packets_.emplace(packet.sequence, Fate{.on_the_way = routes_}); }

    /// True for the first copy to be marked.
    bool mark(const net::Packet& packet) { return !std::exchange(packets_.at(packet.sequence).is_marked, true); }

    /// True for the first copy to arrive.
    bool arrive(const net::Packet& packet) {
        return !end_copy(packet, [](Fate& fate) { fate.has_arrived = true; }).has_arrived;
    }

    /// True if it was the packet's last chance.
    bool lose(const net::Packet& packet, std::size_t route) {
        const Fate before = end_copy(packet, [&](Fate& fate) { fate.lost.set(route); });
        return before.on_the_way == 1 && !before.has_arrived;
    }

    /// The packets on their way that have lost a copy.
    [[nodiscard]] const int& endangered() const { return endangered_; }

    /// The greatest `rate(routes on which its copy is lost)` of a packet on its way, or of one sent now.
    [[nodiscard]] double worst(const auto& rate) const {
        double greatest = rate(Routes{});
        int left = endangered_;
        for (auto packet = packets_.begin(); left != 0; ++packet) {
            if (packet->second.is_endangered()) {
                greatest = std::max(greatest, rate(packet->second.lost));
                --left;
            }
        }
        return greatest;
    }

private:
    struct Fate {
        Routes lost{};
        std::uint8_t on_the_way = 0;
        bool has_arrived = false, is_marked = false;

        [[nodiscard]] bool is_endangered() const { return lost.any() && on_the_way != 0 && !has_arrived; }
    };

    /// Gives the packet's fate as it was before.
    Fate end_copy(const net::Packet& packet, const auto& change) {
        const auto found = packets_.find(packet.sequence);
        Fate& fate = found->second;
        const Fate before = fate;
        change(fate);
        --fate.on_the_way;
        endangered_ += (fate.is_endangered() ? 1 : 0) - (before.is_endangered() ? 1 : 0);
        if (fate.on_the_way == 0) {
            packets_.erase(found);
        }
        return before;
    }

    std::uint8_t routes_;
    Map<std::uint32_t, Fate> packets_; // by sequence, while a copy is on its way
    int endangered_ = 0;
};

} // namespace ramify::detail
