#pragma once

// Periodic: a timer that does not drift.

#include <ramify/process.hpp>

namespace ramify {

/// Ticks at `offset`, `offset + period` and so on. Both are taken as the simplest fractions that they round from, so
/// every third tick of a period of 0.1 is in the very instant of one of 0.3. Holds that are added up do not stay so.
class Periodic {
public:
    explicit Periodic(Time period, Time offset = 0);

    /// Waits for the first tick after the present time.
    auto next() const { return hold_until(next_time()); } // NOLINT(modernize-use-nodiscard): Wait is

    [[nodiscard]] Time next_time() const;

private:
    double period_, offset_; // times `scale_`, which makes them whole numbers
    double scale_;
};

} // namespace ramify
