#pragma once

// How a model declares what is to be estimated, and records the counts and observations behind it.

#include <ramify/detail/core.hpp>
#include <ramify/detail/histogram.hpp>
#include <ramify/reading.hpp>

#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>

namespace ramify {
namespace detail {

struct MeasureEntry;
struct MeasureAccess;
struct LogEntry;

inline double finite(double value) {
    return checked(value, std::isfinite(value), "a measured value must be finite");
}

} // namespace detail

/// A declared measure. Its functions add to the declaration, and can be chained.
class Measure {
public:
    explicit Measure(detail::MeasureEntry& entry) : entry_(&entry) {}

    /// One sentence for `ramify models`.
    Measure about(std::string_view text);

    /// The declared importance function to use when a run aims at this measure.
    Measure importance(std::string_view name);

    /// Aims at this measure when the scenario names none. Otherwise that is the first one declared.
    Measure by_default();

private:
    detail::MeasureEntry* entry_;
};

/// Counts something that happens, for `declare::rate` and `declare::ratio`. The model cannot read it back, because it
/// adds up over all paths.
class Counter {
public:
    Counter();

    void add(double amount = 1) const {
        detail::Core& kernel = detail::core();
        kernel.sums[slot_] += kernel.weight * detail::finite(amount);
    }

private:
    friend detail::MeasureAccess;
    std::size_t slot_;
};

struct QuantityOptions {
    std::string_view unit{};
    double step = 0;  ///< Report the tail at multiples of this, such as 1 for slots. By default, 8 points a doubling.
    double from = 0;  ///< Where the tail begins, for a quantity that can be negative.
    bool tail = true; ///< False keeps only the mean, which saves memory in a model with thousands of measures.
    std::string_view about{};
};

/// A quantity with one value for each occurrence, such as a delay. It is a measure: its mean and its whole tail.
class Tally : public Measure {
public:
    explicit Tally(std::string_view name, const QuantityOptions& options = {});

    void observe(double value) const {
        detail::Core& kernel = detail::core();
        if (data_->threshold != HUGE_VAL) {
            kernel.state.observed_start = kernel.state.now - value;
        }
        data_->add(kernel.sums, value, kernel.weight);
    }

private:
    explicit Tally(detail::MeasureEntry& entry);

    detail::QuantityData* data_;
};

/// A quantity that has a value at every time, such as a queue's length. It is a measure: its time average, and the
/// share of time above each value. It costs nothing while it does not change.
class Gauge : public Measure, detail::InArena {
public:
    explicit Gauge(std::string_view name, const QuantityOptions& options = {});

    void set(double value) {
        detail::Core& kernel = detail::core();
        // Following the weight of every gauge would cost each event the size of the model. The main path is a plain
        // simulation, so it scores them alone.
        if (kernel.on_main_path && !data_->polled && kernel.state.now > since_) {
            data_->add(kernel.sums, value_, kernel.state.now - since_);
        }
        since_ = kernel.state.now;
        value_ = detail::finite(value);
    }

    void add(double change) { set(value_ + change); }
    [[nodiscard]] double value() const { return value_; }

private:
    explicit Gauge(detail::MeasureEntry& entry);

    detail::QuantityData* data_;
    double value_ = 0;
    Time since_ = 0;
};

/// A table of single occurrences, such as losses. The result of a plain run holds its first 10,000 rows. Other methods
/// drop them, because their paths are not equally likely.
class Log {
public:
    Log(std::string_view name, std::initializer_list<std::string_view> columns);

    /// One value for each column.
    void write(std::initializer_list<double> row) const;

private:
    detail::LogEntry* entry_;
};

/// What ends a trial of a hit probability without a hit. Give at least one.
struct Until {
    Reading stop{};                 ///< Ends the trial when it becomes true, having been false.
    std::optional<Time> deadline{}; ///< A hit at the deadline itself counts.
};

/// Whether learning may use an observable.
enum class Learn : std::uint8_t { yes, no };

/// Declarations, for a model's constructor. A name is letters, digits and underscores, and does not start with a digit.
namespace declare {

/// Part of the state, for importance expressions, learning and traces.
void observable(std::string_view name, const Reading& value, Learn learn = Learn::yes);

/// An importance function that a scenario can pick by name: 0 or more, and larger nearer to the rare event. The default
/// is the model's member `importance()`, or else the first one declared.
void importance(std::string_view name, const Reading& value);

/// A promise that the model starts afresh at the end of each instant in which `condition` holds: what follows is
/// independent of the past, with the same law each time. Plain runs and importance sampling then need no warm-up.
void regeneration(const Reading& condition);

/// The long-run share of time in which `condition` holds.
Measure time_share(std::string_view name, const Reading& condition);

/// The long-run count per unit of time.
Measure rate(std::string_view name, const Counter& counter);

/// The long-run ratio of two counts, such as packets lost over packets sent.
Measure ratio(std::string_view name, const Counter& part, const Counter& whole);

/// The probability that, from the initial state, `target` holds at the end of an instant before the trial is over.
Measure hit_probability(std::string_view name, const Reading& target, const Until& until);

/// The mean time from the initial state until `event` first holds at the end of an instant, such as the mean time to
/// failure. The model need not go on after that.
Measure mean_time_to(std::string_view name, const Reading& event);

/// What the model's times count, such as "s" or "h". Results then show times with their unit.
void time_unit(std::string_view unit);

} // namespace declare

/// What the run aims at, for a model whose importance function depends on it.
struct Aim {
    std::string_view measure{}; ///< Empty if the model is only being listed, or run without a scenario.
    std::optional<double> above{};
};

Aim aim();

} // namespace ramify
