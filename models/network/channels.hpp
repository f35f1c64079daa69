#pragma once

// The places of the network's draws and timers. A result names each by the words of its function, as in `the messages
// of "answers"`, and a saved plan knows it by them too, so they must stay as they are.

#include <source_location>

namespace ramify::detail {

constexpr std::source_location channel_of_start() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_first_phase() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_time_in_phase() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_messages() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_sizes() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_sending() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_batch_sizes() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_changes_of_phase() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_large_batches() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_large_batch_sizes() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_next_phases() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_gaps() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_stays() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_service_times() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_errors() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_early_drops() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_routes() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_order_of_arrivals() {
    return std::source_location::current();
}

constexpr std::source_location channel_of_blocks() {
    return std::source_location::current();
}

} // namespace ramify::detail
