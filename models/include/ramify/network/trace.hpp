#pragma once

// Measured traffic and distributions, and the files that they come in.

#include <ramify/distributions.hpp>
#include <ramify/network/packet.hpp>

#include <optional>
#include <string>
#include <vector>

namespace ramify::net {

struct TracePacket {
    Time time;
    double bytes;
};

using Trace = std::vector<TracePacket>;

/// How to read a table whose columns are parted by commas, semicolons, tabs or spaces.
struct TableOptions {
    std::vector<std::string> columns{}; ///< Their names in the header, in any letter case.
    bool decimal_comma = false;

    // For a trace.
    std::optional<double> time_unit{}, size_unit{}; ///< In seconds and bytes, where the header does not say.
    bool sort = false;                              ///< Takes the times as they are, however far they step back.
};

// Each of these throws an InputError that names the file and the line. `Parameters::file` gives a path for them.
// The file may be compressed with gzip.

/// From a capture in pcap or pcapng, or a table of times and sizes. By default those columns are Time and Length, as
/// in Wireshark, or the two of a table that has no more. They are in seconds and bytes, unless their headings say
/// otherwise.
Trace read_trace(const std::string& path, const TableOptions& options = {});

/// From a table of measured values, each multiplied by `scale`. The column needs no name if it is the only one.
Empirical read_values(const std::string& path, double scale = 1, const TableOptions& options = {});

/// From a table of values and their cumulative chances, which end at 1 or at 100. The columns need no names if they are
/// the only two, or the first and the last of the three that ns-2 writes.
Empirical read_cumulative(const std::string& path, double scale = 1, const TableOptions& options = {});

} // namespace ramify::net
