#pragma once

// DelayForecast: an importance function for the delay of items that pass through queues in series.

#include <ramify/detail/item_order.hpp>
#include <ramify/detail/outcomes.hpp>
#include <ramify/reading.hpp>

#include <cstddef>
#include <vector>

namespace ramify {

namespace detail {
struct PathLaw;
class Projection;
} // namespace detail

/// Expects how many items will be late, of those on their way and those soon to come.
///
/// A sum of the queues ahead would count a backlog that is gone before the item gets there, and would rate an item that
/// is nearly out like one with many queues to go. This works out from the laws of the traffic how fast each queue
/// forgets a backlog, and how likely the queues ahead are to take the time that an item has left.
///
/// All work is in the time that it takes to serve. Construct it while the model is constructed.
class DelayForecast : detail::InArena {
public:
    /// One state of a source.
    struct Phase {
        double rate = 0;                 ///< How often it sends.
        bool is_regular = false;         ///< At equal gaps, and not as a Poisson process.
        std::vector<double> batch{0, 1}; ///< The chances of 0, 1, 2, ... items each time.
        Time stay = HUGE_VAL;            ///< The mean, if there are other phases.
        std::vector<double> next{};      ///< The chances of each phase to follow. By default they take turns.
        Reading sources{};               ///< How many of the sources are in it now, if there are other phases.
    };

    /// Where some traffic is served, beside the items that are forecast.
    enum class Rank : std::uint8_t { ahead, equal, behind };

    /// Independent sources that are alike.
    struct Traffic {
        detail::Outcomes work; ///< Of an item: a number or a distribution.
        std::vector<Phase> phases;
        int sources = 1;
        Time slot = 0; ///< If not 0, stays are geometric in these.
        Rank rank = Rank::equal;
    };

    struct Queue {
        Reading backlog;              ///< The mean work that an item would wait for if it came now.
        std::vector<Traffic> traffic; ///< All that it serves. The first is that of the items that are forecast.
        /// The mean work that has joined the items' own line so far. Without it, each item's wait is taken to be fixed
        /// when it enters.
        Reading joined{};
        bool draws_work_late = false; ///< An item's work is unknown until it is served.
        Time delay = 0;               ///< On the way to the next queue, or to the end.
        Time most_backlog = HUGE_VAL;
        double most_items = HUGE_VAL;
        Reading fill{}; ///< The share of the buffer that is taken. Give it if an item that is dropped counts as late.
    };

    /// An item is late if its delay is above `limit`.
    DelayForecast(const std::vector<Queue>& queues, Time limit);

    /// An item that was sent at the time `sent` has joined a queue, whose backlog now includes it. If its work is the
    /// same multiple of the mean in every queue, as with a packet's length, give that as its `size`.
    void enter(std::size_t queue, Time sent, double size = 1);

    /// The first item in a queue has been served.
    void leave(std::size_t queue);

    /// The logarithm of the expected number of late items, over the chance that an ordinary one is late; at least 0.
    [[nodiscard]] double importance() const;

    /// False if the laws give no exponential tail: some work is heavy-tailed, a queue is overloaded, or the limit
    /// cannot be passed. The importance is then the greatest sum of an item's age and the backlogs ahead of it.
    [[nodiscard]] bool has_exponential_tail() const;

private:
    struct Item {
        Time sent;
        double place; // what had joined with it, or when it is to leave
        double size;
    };

    struct Stage {
        detail::Ring<Item> queued, in_transit;
        mutable Time backlog = 0; // when the forecast was last made
    };

    [[nodiscard]] bool is_stale() const;
    [[nodiscard]] double expected_late() const;
    double expected_in(std::size_t queue, detail::Projection& ahead) const;
    double expected_to_come(detail::Projection& ahead) const;
    [[nodiscard]] Time work_left(std::size_t queue, const Item& item) const;
    [[nodiscard]] Time longest_sum() const;

    const detail::PathLaw& law_;
    Vector<Stage> stages_;
    Time last_sent_ = -HUGE_VAL;
    mutable Time stale_from_ = 0;
    mutable double importance_ = 0;
};

namespace detail {

/// Declares the importance function `expected_late`. If it has its tail, it is the default for a method that is not
/// given values of the former default, such as thresholds.
void declare_expected_late(const Reading& importance, bool has_tail);

} // namespace detail

} // namespace ramify
