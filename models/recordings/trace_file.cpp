// Reads a trace from a capture or a table, and refuses one whose times cannot be taken as they are.

#include "kernel/values/text.hpp"
#include "models/recordings/capture_file.hpp"
#include "models/recordings/table_file.hpp"
#include "models/recordings/unzipped.hpp"

#include <algorithm>
#include <map>

namespace ramify {
namespace detail {
namespace {

/// Captures have packets that are a little out of order. Where the time steps back and goes on from there, sorting
/// would lay two stretches of traffic over each other. Throws with the packet's `place_of(index)`.
void require_one_clock(const Capture& capture, const std::function<std::string(std::size_t)>& place_of) {
    constexpr Time longest_inversion = 1e-3;
    constexpr std::size_t most_stragglers = 2;
    struct Clock {
        Time latest = -HUGE_VAL;
        std::size_t behind = 0, first_behind = 0;
    };
    const net::Trace& packets = capture.packets;
    if (packets.empty()) {
        return;
    }
    const auto [earliest, latest] = std::ranges::minmax(packets, {}, &net::TracePacket::time);
    const Time allowed = std::min(longest_inversion, (latest.time - earliest.time) / 100);
    std::map<std::uint32_t, Clock> clocks; // the interfaces of a capture are written in turns
    for (std::size_t index = 0; index < packets.size(); ++index) {
        Clock& clock = clocks[capture.interfaces[index]];
        const Time lag = clock.latest - packets[index].time;
        clock.behind = lag > allowed ? clock.behind + 1 : 0;
        clock.first_behind = clock.behind == 1 ? index : clock.first_behind;
        clock.latest = std::max(clock.latest, packets[index].time);
        if (clock.behind > most_stragglers) {
            throw InputError{place_of(clock.first_behind) + ": the time steps back by " +
                             number_text(clock.latest - packets[clock.first_behind].time, 3) +
                             " s. If the clock was set or another recording begins, split the file there. If the times "
                             "are right and only the order is not, set \"sort\" to true."};
        }
    }
}

bool tells_time(const Heading& heading) {
    return heading.has_unit_of(Dimension::time) ||
           heading.has_word({"time", "times", "timestamp", "ts", "t", "epoch", "arrival"});
}

bool tells_size(const Heading& heading) {
    return heading.has_unit_of(Dimension::size) || heading.has_word({"length", "len", "size"});
}

class TraceTable {
public:
    TraceTable(const std::string& path, std::string_view text, const net::TableOptions& options)
        : path_(path), options_(options), table_(path, text, options, {"Time", "Length"}) {
        table_.require_columns(2);
        if (table_.leading_number()) {
            table_.refuse("a number stands alone above the times and sizes; remove it");
        }
        const std::vector<Heading>& headings = table_.headings();
        const bool is_swapped = !table_.has_found_names() && tells_size(headings[0]) && !tells_size(headings[1]);
        time_column_ = is_swapped ? 1 : 0;
    }

    net::Trace read() {
        const Heading& times = table_.headings()[time_column_];
        double time_unit = 0;
        double size_unit = 0;
        try {
            require_times(times);
            time_unit = times.scale(Dimension::time, options_.time_unit, "time_unit");
            size_unit = table_.headings()[1 - time_column_].scale(Dimension::size, options_.size_unit, "size_unit");
        } catch (const InputError& error) {
            table_.refuse(error.what());
        }
        const bool has_unit = options_.time_unit || times.has_unit_of(Dimension::time);
        table_.for_each_row([&] {
            if (read_.packets.empty()) {
                take_origin(table_.number(time_column_), has_unit);
            }
            read_.packets.push_back(
                {time_unit * table_.number_from_origin(time_column_, origin_), read_size(size_unit)});
            lines_.push_back(table_.line());
        });
        if (!has_unit && !table_.has_found_names() && !tells_time(times)) {
            refuse_frame_numbers();
        }
        if (!options_.sort) {
            refuse_gaps();
            read_.interfaces.resize(read_.packets.size());
            require_one_clock(read_,
                              [&](std::size_t index) { return path_ + ", line " + std::to_string(lines_[index]); });
        }
        return std::move(read_.packets);
    }

private:
    void require_times(const Heading& times) const {
        if (times.has_word({"delta", "gap", "gaps", "interarrival", "inter", "iat", "interval", "diff"}) &&
            options_.columns.empty()) {
            throw InputError{"the column " + in_quotes(times.text()) + " holds gaps; give the time of each packet"};
        }
        const bool counts = times.text() == "#" || times.has_word({"no", "nr", "n", "num", "number", "frame", "index",
                                                                   "id", "seq", "sequence", "packet", "row"});
        if (counts && !tells_time(times) && options_.columns.empty()) {
            throw InputError{"the column " + in_quotes(times.text()) +
                             " numbers the packets, and there is none with their times"};
        }
    }

    /// Times since 1970 are counted from the first, so that their decimals are kept.
    void take_origin(double first, bool has_unit) {
        constexpr double beyond_any_date = 1e11;
        constexpr double beyond_any_duration = 1e6;
        if (first >= beyond_any_date && !has_unit) {
            throw InputError{"the time " + number_text(first) +
                             " is too large for seconds since 1970; give its time_unit, such as ms, us or ns"};
        }
        origin_ = first >= beyond_any_duration ? std::floor(first) : 0;
    }

    [[nodiscard]] double read_size(double unit) const {
        const double size = table_.number(1 - time_column_);
        if (size < 0) {
            throw InputError{"the value " + number_text(size) + " is below 0"};
        }
        if (unit == 1 && size != std::floor(size)) {
            throw InputError{"the size " + number_text(size) + " is not a whole number of bytes"};
        }
        return std::rint(size * unit);
    }

    /// Frames are counted from 1, and a filter leaves gaps.
    void refuse_frame_numbers() const {
        const net::Trace& packets = read_.packets;
        const auto is_whole = [](const net::TracePacket& one) { return one.time == std::floor(one.time); };
        const bool rises =
            std::ranges::adjacent_find(packets, std::greater_equal{}, &net::TracePacket::time) == packets.end();
        if (rises && origin_ + packets.front().time >= 1 && std::ranges::all_of(packets, is_whole)) {
            table_.refuse("its first column has only whole numbers, as those of frames are. If they are times, give "
                          "their time_unit, or head the column Time.");
        }
    }

    void refuse_gaps() const {
        const net::Trace& packets = read_.packets;
        std::size_t steps_back = 0;
        for (std::size_t index = 1; index < packets.size(); ++index) {
            steps_back += packets[index].time < packets[index - 1].time ? 1U : 0U;
        }
        if (steps_back > 1 + packets.size() / 10) {
            table_.refuse("the time falls in " + std::to_string(steps_back) + " of " + std::to_string(packets.size()) +
                          " rows; give the time of each packet and not the gap before it, and sort the rows by it");
        }
    }

    const std::string& path_;
    const net::TableOptions& options_;
    TableFile table_;
    std::size_t time_column_ = 0;
    double origin_ = 0;
    Capture read_;
    std::vector<std::size_t> lines_; // of each packet
};

} // namespace
} // namespace detail

net::Trace net::read_trace(const std::string& path, const TableOptions& options) {
    std::string bytes = detail::read_unzipped(path);
    std::optional<detail::Capture> capture = detail::read_capture(path, bytes);
    if (!capture) {
        return detail::TraceTable{path, bytes, options}.read();
    }
    if (options.time_unit.value_or(1) != 1 || options.size_unit.value_or(1) != 1) {
        throw InputError{path + " is a capture, which has units of its own; leave out time_unit and size_unit"};
    }
    if (!options.sort) {
        detail::require_one_clock(*capture,
                                  [&](std::size_t index) { return path + ", packet " + std::to_string(index + 1); });
    }
    return std::move(capture->packets);
}

} // namespace ramify
