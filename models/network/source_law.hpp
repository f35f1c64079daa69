#pragma once

// The tables that a source draws from, kept out of its public header.

#include "models/network/stays.hpp"
#include "models/network/trace_blocks.hpp"

#include <ramify/network/source.hpp>

namespace ramify::detail {

/// A source's pattern, in the form that its process draws from. It never changes, and lives outside the arena.
struct SourceLaw {
    struct State {
        std::size_t index = 0;
        Time stay = 0;
        Time interval = 0;        // 0 unless it sends on a beat
        bool has_beats = false;   // and these are not simply all of its slots
        double filled = 0;        // the chance that a batch has a packet
        double send_chance = 0;   // at a beat
        Geometric beats{0};       // until one that sends
        Geometric slots{0};       // until the phase ends or, without beats, it sends
        Exponential wait{0};      // the same without slots
        double change_chance = 0; // given that something happens at a time when it could send
        double large_chance = 0;  // of more than one packet, given that it sends
        Discrete batch{1};        // the size less one, given that there is a packet
        Discrete large_batch{1};  // the size less two, given that there are more
        bool is_one_burst = false;
        Discrete next{1};
    };

    /// How a phase sends, where stays or gaps have laws of their own.
    struct Sending {
        net::Variable gap;       // 0 if it is silent
        net::Variable first_gap; // what is left of one at time 0
        bool is_poisson;
    };

    SourceLaw(const net::Pattern& given_pattern, const net::SourceOptions& given, std::string_view name);
    SourceLaw(std::shared_ptr<const TraceBlocks> trace, const net::SourceOptions& given, std::string_view name);

    void add_own_laws(const net::Pattern& pattern);

    net::SourceOptions options;
    std::vector<State> states;
    Discrete first{1}; // the phase at time 0

    std::vector<DelayForecast::Phase> phases; // without their counts of sources
    int merged = 1;                           // how many sources one process stands for
    double packet_rate = 0;                   // of one source

    // With either of these, the above describe a Markov source with the same means.
    std::optional<Stays> stays; // the phases', or the gaps of the only one
    std::vector<Sending> sendings;
    std::shared_ptr<const TraceBlocks> blocks;
};

} // namespace ramify::detail
