#pragma once

// Keeps track of the copies of a replicated flow's packets, so that each packet arrives or is lost just once.

#include <ramify/network/packet.hpp>

#include <algorithm>
#include <bitset>

namespace ramify::detail {

class Copies {
public:
    static constexpr std::size_t most_routes = 8;
    using Routes = std::bitset<most_routes>;

    explicit Copies(std::size_t routes) : routes_(routes) {}

    void send(const net::Packet& packet) { lost_.emplace(packet.sequence, Routes{}); }

    /// True for the first copy to arrive.
    bool arrive(const net::Packet& packet) {
        const auto found = lost_.find(packet.sequence);
        if (found == lost_.end()) {
            return false;
        }
        forget(found);
        return true;
    }

    /// True if it was the packet's last chance.
    bool lose(const net::Packet& packet, std::size_t route) {
        const auto found = lost_.find(packet.sequence);
        if (found == lost_.end()) {
            return false;
        }
        endangered_ += found->second.none() ? 1 : 0;
        if (found->second.set(route).count() < routes_) {
            return false;
        }
        forget(found);
        return true;
    }

    /// The packets on their way that have lost a copy.
    [[nodiscard]] const int& endangered() const { return endangered_; }

    /// The greatest `rate(routes on which its copy is lost)` of a packet on its way, or of one sent now.
    [[nodiscard]] double worst(const auto& rate) const {
        double greatest = rate(Routes{});
        int left = endangered_;
        for (auto packet = lost_.begin(); left != 0; ++packet) {
            if (packet->second.any()) {
                greatest = std::max(greatest, rate(packet->second));
                --left;
            }
        }
        return greatest;
    }

private:
    using Packets = Map<std::uint32_t, Routes>;

    void forget(Packets::iterator packet) {
        endangered_ -= packet->second.any() ? 1 : 0;
        lost_.erase(packet);
    }

    std::size_t routes_;
    Packets lost_; // by sequence, for each packet that has neither arrived nor been lost
    int endangered_ = 0;
};

} // namespace ramify::detail
