#pragma once

// What a model has declared: its measures, logs, biases, observables and importance functions.

#include <ramify/distributions.hpp>
#include <ramify/measures.hpp>

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace ramify::detail {

enum class MeasureKind : std::uint8_t { time_share, rate, ratio, tally, gauge, hit, mean_time };

/// Every measure is the ratio of two accumulators in Core::sums.
struct MeasureEntry {
    std::string name;
    MeasureKind kind = MeasureKind::time_share;
    std::size_t numerator = 0;
    std::size_t denominator = 0;
    std::string about, unit, importance;
    bool is_default = false;
    Reading condition; // of a time share, or the event of a hit probability or a mean time
    Until until;
    std::unique_ptr<QuantityData> quantity; // of a tally or a gauge
    Gauge* gauge = nullptr;

    /// A path is over at such a measure's event, so it needs a run of its own.
    [[nodiscard]] bool ends_paths() const { return kind == MeasureKind::hit || kind == MeasureKind::mean_time; }
};

inline constexpr std::size_t most_log_rows = 10'000;

struct LogEntry {
    std::string name;
    std::vector<std::string> columns;
    std::vector<double> cells; // row by row
    std::uint64_t written = 0; // rows, those that did not fit included
};

struct BiasParameter {
    std::string name;
    Range range;
    double value;
};

struct BiasEntry {
    std::string name, about, approximation;
    Reading cycle;
    bool chosen = false;
    std::vector<BiasParameter> parameters;
};

struct NamedReading {
    std::string name;
    Reading read;
    Learn learn = Learn::yes;
};

/// The steps from node to node that a flow of a network can take. An empty name is its source or its sink.
struct FlowEntry {
    std::string_view name;
    std::vector<std::pair<std::string_view, std::string_view>> links;
};

inline constexpr std::size_t time_slot = 0;
inline constexpr std::size_t trial_slot = 1;

/// The name under which a model's member `importance()` is listed.
inline constexpr std::string_view member_importance = "default";

/// What a model's constructor declared.
struct Catalog {
    std::deque<MeasureEntry> measures; // a deque, because handles point into it
    std::deque<LogEntry> logs;
    std::deque<BiasEntry> biases;
    Reading regeneration;
    std::vector<NamedReading> observables;
    std::vector<NamedReading> offered;     // by stores and resources
    std::vector<NamedReading> importances; // the default first
    std::string preferred_importance;      // the default instead, unless the method is given values of the importance
    std::map<std::string, std::string> file_digests; // by the path as it was given
    std::vector<FlowEntry> flows;
    Time longest_recording = 0;     // of those that it resamples
    std::vector<std::string> notes; // sentences on what it chose for itself, which go into its results
    std::vector<std::function<std::string()>> understood; // each gives lines for `check`
    std::string time_unit;
    std::size_t slots = 2;

    /// Checks the declarations against each other, once all are made.
    void finish();

    [[nodiscard]] std::size_t default_measure() const;
};

template <class Entries>
std::vector<std::string_view> names_of(const Entries& entries) {
    std::vector<std::string_view> names;
    names.reserve(entries.size());
    for (const auto& entry : entries) {
        names.emplace_back(entry.name);
    }
    return names;
}

/// Null if no entry has that name.
template <class Entries>
auto* find_named(Entries& entries, std::string_view name) {
    for (auto& entry : entries) {
        if (entry.name == name) {
            return &entry;
        }
    }
    return static_cast<decltype(&entries.front())>(nullptr);
}

} // namespace ramify::detail
