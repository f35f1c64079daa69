#pragma once

// Reads the times and the sizes on the wire from a capture in pcap or pcapng.

#include <ramify/network/trace.hpp>

#include <cstdint>
#include <optional>

namespace ramify::detail {

struct Capture {
    net::Trace packets;                    // in the order of the file, with times from its first whole second
    std::vector<std::uint32_t> interfaces; // of each packet
};

/// Nothing if the `bytes` of the file are no capture. Throws InputError.
std::optional<Capture> read_capture(const std::string& path, std::string& bytes);

} // namespace ramify::detail
