#include "models/builtin/file_input.hpp"

#include "kernel/simulation/engine.hpp"
#include "kernel/values/display_unit.hpp"
#include "kernel/values/input_file.hpp"
#include "kernel/values/text.hpp"
#include "models/network/trace_blocks.hpp"
#include "models/recordings/distribution_file.hpp"

#include <algorithm>
#include <filesystem>

namespace ramify::models {
namespace {

/// A file with the keys that say how to read it.
class NamedFile {
public:
    NamedFile(const Parameters& from, std::string_view about, std::initializer_list<std::string_view> columns)
        : from_(from), path_(from.file("file", about)) {
        std::string_view missing;
        for (const std::string_view key : columns) {
            if (const auto name = from.optional<std::string>(key, {.about = "its name in the header"})) {
                options.columns.push_back(*name);
            } else {
                missing = key;
            }
        }
        if (!options.columns.empty() && !missing.empty()) {
            from.reject(missing, "is needed too; name both columns, or neither");
        }
        options.decimal_comma =
            from.optional<bool>("decimal_comma", {.about = "numbers are written as 0,5"}).value_or(false);
    }

    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] std::string name() const { return std::filesystem::path{path_}.filename(); }

    /// By how much its numbers are multiplied: a unit, or an amount such as "1460 B".
    [[nodiscard]] std::optional<double> read_unit(std::string_view key, Dimension dimension) const {
        const auto unit = from_.optional<std::string>(key, {.about = "of the file's numbers, unless its header says"});
        if (!unit) {
            return std::nullopt;
        }
        const double scale = at_place(from_, key, [&] {
            return parse_amount(detail::quantity_from(*unit) ? *unit : "1 " + *unit, {dimension}).value;
        });
        if (scale == 0) {
            from_.reject(key, "must be above 0");
        }
        return scale;
    }

    /// What `make()` gives, which depends on the file, its `options`, and the `settings` and `version` alone. Of all
    /// versions, only the last is kept.
    template <class T>
    [[nodiscard]] std::shared_ptr<const T> cached(const Value& settings, const auto& make,
                                                  const std::string& version = {}) const {
        const detail::KernelHeap unwatched;
        detail::Engine& engine = *detail::core().engine;
        const Value key = Value::list({options.columns, options.decimal_comma, options.time_unit.value_or(0),
                                       options.size_unit.value_or(0), options.sort, settings});
        return at_place(from_, "file", [&] {
            return engine.setup().file_cache->get<T>(path_ + detail::value_text(key, SIZE_MAX),
                                                     detail::digest_of_file(path_) + version, make);
        });
    }

    /// For `check`.
    void tell(const std::string& understood) const {
        const detail::KernelHeap unwatched;
        detail::core().engine->declaring("a file").understood.emplace_back(
            [line = name() + ": " + understood + "\n"] { return line; });
    }

    net::TableOptions options;

private:
    const Parameters& from_;
    std::string path_;
};

std::string amount_text(double amount, const std::string& unit) {
    return detail::DisplayUnit{amount, unit}.text(amount, 4);
}

/// The times count from the first packet.
net::Trace cut_to_span(net::Trace trace, Time from, Time to) {
    const Time first = trace.empty() ? 0 : std::ranges::min(trace, {}, &net::TracePacket::time).time;
    const Time last = trace.empty() ? 0 : std::ranges::max(trace, {}, &net::TracePacket::time).time;
    const std::size_t erased = std::erase_if(
        trace, [&](const net::TracePacket& one) { return one.time - first < from || one.time - first >= to; });
    if (erased != 0 && trace.size() < 2) {
        throw InputError{"there are fewer than two packets between from and to; they count from the first packet, and "
                         "the last comes " +
                         amount_text(last - first, "s") + " after it"};
    }
    return trace;
}

} // namespace

Empirical read_empirical(const Parameters& from, Dimension dimension, bool is_cumulative) {
    const NamedFile file = is_cumulative ? NamedFile{from, "a table", {"column", "probability_column"}}
                                         : NamedFile{from, "a table", {"column"}};
    const detail::ValueUnit unit{file.read_unit("unit", dimension), dimension};
    const auto measured = file.cached<detail::MeasuredDistribution>(
        Value::list({is_cumulative, unit.given.value_or(0), static_cast<int>(dimension)}), [&] {
            return (is_cumulative ? detail::cumulative_in_file : detail::values_in_file)(file.path(), unit,
                                                                                         file.options);
        });
    const std::string base = dimension == Dimension::time ? "s" : "B";
    file.tell(std::to_string(measured->rows) + " rows, with a mean of " + amount_text(measured->law.mean(), base) +
              " and up to " + amount_text(measured->law.support().high, base));
    return measured->law;
}

std::shared_ptr<const detail::TraceBlocks> read_trace_blocks(const Parameters& from) {
    using enum Dimension;
    NamedFile file{from, "a capture in pcap or pcapng, or a table of times and sizes", {"time_column", "size_column"}};
    file.options.time_unit = file.read_unit("time_unit", time);
    file.options.size_unit = file.read_unit("size_unit", size);
    file.options.sort =
        from.optional<bool>("sort", {.about = "the times are right, however far they step back"}).value_or(false);
    const Time begin = read_or(from, "from", time, 0, "leaves out what comes sooner after the first packet");
    const Time end = read_or(from, "to", time, HUGE_VAL, "leaves out what comes later");
    const auto recording = file.cached<detail::Recording>(Value::list({"recording", begin, end}), [&] {
        return detail::Recording{cut_to_span(net::read_trace(file.path(), file.options), begin, end)};
    });

    constexpr std::string_view about =
        "the duration of the pieces that are drawn from the trace; by default, chosen from it";
    Time block = 0;
    if (from.kind_of("block") != Value::Kind::null) {
        block = read_positive(from, "block", time, about);
    } else {
        block =
            *file.cached<Time>(Value::list({"block", begin, end}), [&] { return detail::fitting_block(*recording); });
        block = from.get("block", block, {.unit = "s", .about = about}); // so that a result's scenario has it
        detail::note_chosen_block(block, file.name());
    }
    file.tell(std::to_string(recording->packets.size()) + " packets in " + amount_text(recording->duration, "s") +
              ", at a mean of " + amount_text(8 * recording->sizes.mean() * recording->packet_rate(), "bit/s") +
              ", in blocks of " + amount_text(block, "s"));
    return file.cached<detail::TraceBlocks>(
        Value::list({"blocks", begin, end}), [&] { return detail::TraceBlocks{recording, block}; },
        " " + detail::number_text(block));
}

} // namespace ramify::models
