#pragma once

#include <ramify/network/source.hpp>

namespace ramify::net {

/// A source's pattern, in the form that its process draws from. It never changes, and lives outside the arena.
struct Source::Law {
    struct State {
        Time interval = 0;        // 0 unless it sends on a beat
        double send_chance = 0;   // at a beat
        double change_chance = 0; // given that something happens at a time when it could send
        Geometric beats{0};       // until one that sends
        Geometric slots{0};       // until the phase ends
        Exponential wait{0};      // until the phase ends or, at a Poisson rate, it sends
        Discrete batch{1};        // the size less one, given that there is a packet
        bool is_single = true;    // a batch is always one packet
        bool is_one_burst = false;
        Discrete next{1};
    };

    Law(const Pattern& pattern, const SourceOptions& given, std::string_view name);

    SourceOptions options;
    std::vector<State> states;
    Discrete first{1};      // the phase at time 0
    double packet_rate = 0; // of one source
};

} // namespace ramify::net
