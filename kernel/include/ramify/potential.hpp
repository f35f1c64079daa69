#pragma once

// Potential: an aid to writing importance functions for long delays.

#include <ramify/detail/item_order.hpp>

#include <cmath>
#include <cstdint>

namespace ramify {

/// The largest label among the items in a first-come-first-served line, kept without looking at the items.
///
/// A long delay is seen only when its item leaves, by which time the queue that caused it has drained, and a path whose
/// importance has fallen has ended. So label each item with the delay that it can expect, and let the importance be at
/// least the largest label (Akyamaç and Townsend). Use one Potential for each line that the items pass.
class Potential {
public:
    /// An item joins the back of the line.
    void enter(double label) {
        std::uint64_t items = 1;
        while (!runs_.empty() && runs_.back().label <= label) {
            items += runs_.pop_back().items;
        }
        runs_.push({label, items});
    }

    /// The item at the front leaves.
    void leave() {
        if (runs_.empty()) [[unlikely]] {
            detail::fail("an item left a Potential that none had entered");
        }
        if (--runs_.front().items == 0) {
            runs_.pop();
        }
    }

    /// Minus infinity while the line is empty.
    [[nodiscard]] double largest() const { return runs_.empty() ? -HUGE_VAL : runs_.front().label; }

private:
    /// An item that outranks all behind it, and the lesser ones just ahead of it. Those need no labels: they leave
    /// first.
    struct Run {
        double label;
        std::uint64_t items;
    };

    detail::Ring<Run> runs_;
};

} // namespace ramify
