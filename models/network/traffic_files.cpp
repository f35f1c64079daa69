// Reads traces and distributions from tables and from packet captures.

#include "kernel/values/input_file.hpp"
#include "kernel/values/text.hpp"
#include "models/network/table_file.hpp"

#include <pcap/pcap.h>

#include <algorithm>
#include <array>
#include <memory>

namespace ramify::net {
namespace {

using detail::number_text;

/// Nothing if the file is no capture.
std::optional<Trace> read_capture(const std::string& path) {
    std::array<char, PCAP_ERRBUF_SIZE> problem{};
    const std::unique_ptr<pcap_t, void (*)(pcap_t*)> capture{
        pcap_open_offline_with_tstamp_precision(path.c_str(), PCAP_TSTAMP_PRECISION_NANO, problem.data()), pcap_close};
    if (!capture) {
        if (path.ends_with(".pcap") || path.ends_with(".pcapng")) {
            throw InputError{path + " cannot be read as a capture: " + problem.data()};
        }
        return std::nullopt;
    }
    Trace trace;
    pcap_pkthdr* header = nullptr;
    const u_char* data = nullptr;
    std::optional<time_t> first_second; // a double could not hold the nanoseconds since 1970
    for (int status = 0; (status = pcap_next_ex(capture.get(), &header, &data)) != PCAP_ERROR_BREAK;) {
        if (status != 1) {
            throw InputError{path + ", packet " + std::to_string(trace.size() + 1) + ": " + pcap_geterr(capture.get())};
        }
        first_second = first_second.value_or(header->ts.tv_sec);
        const auto seconds = static_cast<double>(header->ts.tv_sec - *first_second);
        trace.push_back({seconds + 1e-9 * static_cast<double>(header->ts.tv_usec), static_cast<double>(header->len)});
    }
    return trace;
}

double not_negative(double value) {
    if (value < 0) {
        throw InputError{"the value " + number_text(value) + " is below 0"};
    }
    return value;
}

} // namespace

Trace read_trace(const std::string& path, const TableOptions& options) {
    const std::string text = detail::read_input_file(path);
    if (std::optional<Trace> captured = read_capture(path)) {
        return *std::move(captured);
    }
    Trace trace;
    std::size_t steps_back = 0;
    detail::read_table(path, text, options, {"Time", "Length"}, [&](std::span<const double> row) {
        if (not_negative(row[1]) != std::floor(row[1])) {
            throw InputError{"the size " + number_text(row[1]) + " is not a whole number of bytes"};
        }
        steps_back += !trace.empty() && row[0] < trace.back().time ? 1U : 0U;
        trace.push_back({row[0], row[1]});
    });
    // A capture has a few. Gaps, sorted as if they were times, would give a wrong trace and no sign of it.
    if (steps_back > 1 + trace.size() / 10) {
        throw InputError{path + ": the time falls in " + std::to_string(steps_back) + " of " +
                         std::to_string(trace.size()) +
                         " rows; give the time of each packet and not the gap before it, and sort the rows by it"};
    }
    return trace;
}

Empirical read_values(const std::string& path, double scale, const TableOptions& options) {
    std::vector<double> values;
    detail::read_table(path, detail::read_input_file(path), options, {"Value"},
                       [&](std::span<const double> row) { values.push_back(scale * not_negative(row[0])); });
    return Empirical{values};
}

Empirical read_cumulative(const std::string& path, double scale, const TableOptions& options) {
    std::vector<double> values;
    std::vector<double> chances;
    detail::read_table(
        path, detail::read_input_file(path), options, {"Value", "Probability"}, [&](std::span<const double> row) {
            const double value = scale * not_negative(row[0]);
            if (!values.empty() && (value < values.back() || row[1] < chances.back())) {
                throw InputError{"the values and the chances of a cumulative distribution must not fall"};
            }
            values.push_back(value);
            chances.push_back(not_negative(row[1]));
        });
    const double last = chances.back();
    if (last != 1 && last != 100) {
        throw InputError{path + ": the cumulative chances must end at 1 or at 100, not at " + number_text(last)};
    }
    std::ranges::transform(chances, chances.begin(), [&](double chance) { return chance / last; });
    return Empirical::from_cumulative(values, chances);
}

} // namespace ramify::net
