#include <ramify/models/detail/periodic_link.hpp>

#include <algorithm>
#include <numeric>
#include <sstream>

namespace ramify::detail {
namespace {

constexpr int longest_period = 1'000'000;

std::string text_of(double number) {
    std::ostringstream text;
    text << number;
    return text.str();
}

int whole_slots(const Parameters& from, std::string_view key, double slots, const std::string& what) {
    if (std::abs(slots - std::round(slots)) > 1e-9 * slots || slots > longest_period) {
        from.reject(key,
                    "gives " + what + " of " + text_of(slots) +
                        " slots, which must be a whole number up to 1e6. A slot is one cell at the highest peak rate.");
    }
    return static_cast<int>(std::lround(slots));
}

/// The paper's system 1.
Value usual_background() {
    const auto sources = [](int count, int peak, int mean, int burst) {
        return Value::object({{"count", count}, {"peak_rate", peak}, {"mean_rate", mean}, {"burst", burst}});
    };
    return Value::list({sources(9, 500, 10, 20), sources(1, 100, 10, 5)});
}

} // namespace

PeriodicLink::PeriodicLink() {
    const Spec rate{.unit = "Mbit/s", .min = 1e-3, .max = 1e6};
    const double link_rate = parameter("link_rate", 155.0, rate);
    const double target_rate = parameter("target_rate", 5.0, rate);
    const std::vector<Parameters> given =
        parameters().groups("background", usual_background(), "the classes of sources");
    std::vector<double> peaks;
    double highest = target_rate;
    for (const Parameters& from : given) {
        highest = std::max(highest, peaks.emplace_back(from.required<double>("peak_rate", rate)));
    }
    std::int64_t period = target_period = whole_slots(parameters(), "target_rate", highest / target_rate, "a period");
    double offered = target_rate;
    for (const Parameters& from : given) {
        const double peak = peaks[classes.size()];
        const int count = from.get("count", 1, {.min = 0, .max = 1000});
        const auto mean = from.required<double>("mean_rate", {.unit = "Mbit/s", .min = 1e-3, .max = peak});
        const int burst = from.get("burst", 1, {.unit = "cells", .min = 1});
        const int spacing = whole_slots(from, "peak_rate", highest / peak, "a spacing between cells");
        classes.push_back({count, whole_slots(from, "mean_rate", highest * burst / mean, "a period"), spacing, burst});
        offered += count * mean;
        period = std::lcm(period, classes.back().period);
        if (period > longest_period) {
            from.reject("mean_rate", "makes the pattern of all sources repeat only after " + std::to_string(period) +
                                         " slots; the limit is 1e6");
        }
    }
    if (offered > link_rate * (1 + 1e-12)) {
        parameters().reject("link_rate",
                            "the link is overloaded: the sources' mean rates add up to " + text_of(offered));
    }
    super_period = static_cast<int>(period);
    slot_work = std::llround(link_rate * 1e6);
    cell_work = std::llround(highest * 1e6);
    const std::int64_t common = std::gcd(slot_work, cell_work);
    slot_work /= common;
    cell_work /= common;
}

void PeriodicLink::Class::add_cells(int start, std::span<int> cells) const {
    const auto slots = static_cast<int>(cells.size());
    for (int first = start - period; first < slots; first += period) {
        const int end = std::min(slots, first + burst * spacing);
        for (int slot = first >= 0 ? first : first + (spacing - 1 - first) / spacing * spacing; slot < end;
             slot += spacing) {
            ++cells[static_cast<std::size_t>(slot)];
        }
    }
}

// A queue that starts empty is in its periodic steady state after one super-period.
void PeriodicLink::find_gaps(std::span<const int> cells, std::span<double> gaps) const {
    const auto period = static_cast<std::size_t>(target_period);
    const std::int64_t period_work = target_period * slot_work;
    std::int64_t backlog = 0;
    for (int pass = 0; pass < 2; ++pass) {
        for (std::size_t pair = 0; pair < (pass == 0 ? cells.size() / period : gaps.size()); ++pair) {
            const std::int64_t wait = std::exchange(backlog, backlog + cell_work);
            for (const int count : cells.subspan(pair * period, period)) {
                backlog = std::max<std::int64_t>(0, backlog + count * cell_work - slot_work);
            }
            if (pass == 1) {
                gaps[pair] = static_cast<double>(period_work + backlog - wait) / static_cast<double>(period_work);
            }
        }
    }
}

} // namespace ramify::detail
