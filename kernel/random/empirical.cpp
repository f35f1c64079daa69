#include "kernel/random/empirical.hpp"

#include <ramify/detail/core.hpp>
#include <ramify/detail/law.hpp>

#include <algorithm>
#include <map>
#include <mutex>

namespace ramify {

using Access = detail::EmpiricalAccess;
using Knot = Access::Knot;

/// The survival is linear between the knots. Two knots at one value give that value a chance of its own.
struct Empirical::Table {
    std::span<const Knot> knots;
    double mean = 0;
    bool has_atoms = false;
};

Empirical detail::EmpiricalAccess::through(std::vector<Knot> knots) {
    constexpr std::size_t most_knots = std::size_t{1} << 25U;
    static std::mutex mutex;
    static std::map<std::vector<Knot>, Empirical::Table> tables;
    static std::size_t stored = 0;
    const KernelHeap unwatched;
    const std::scoped_lock lock{mutex};
    auto found = tables.find(knots);
    if (found == tables.end()) {
        if (stored + knots.size() > most_knots) {
            fail("too many values in Empirical distributions; make each once, and keep it as a member");
        }
        stored += knots.size();
        // A copy, because the caller's memory may count as the model's.
        found = tables.emplace(std::as_const(knots), Empirical::Table{}).first;
        Empirical::Table& table = found->second;
        table.knots = found->first;
        for (std::size_t index = 1; index < knots.size(); ++index) {
            const double chance = knots[index - 1].survival - knots[index].survival;
            table.mean += chance * (knots[index - 1].value + knots[index].value) / 2;
            table.has_atoms = table.has_atoms || (chance > 0 && knots[index - 1].value == knots[index].value);
        }
    }
    Empirical law;
    law.table_ = &found->second;
    return law;
}

double detail::EmpiricalAccess::quantile(const Empirical& law, double survival) {
    const std::span<const Knot> knots = law.table_->knots;
    const auto after = std::partition_point(knots.begin() + 1, knots.end() - 1,
                                            [&](const Knot& knot) { return knot.survival > survival; });
    const Knot& before = after[-1];
    const double chance = before.survival - after->survival;
    return chance > 0 ? after->value - (after->value - before.value) * ((survival - after->survival) / chance)
                      : after->value;
}

bool detail::EmpiricalAccess::has_atoms(const Empirical& law) {
    return law.table_->has_atoms;
}

detail::LawView detail::empirical_timer(LawView empirical) {
    static constexpr Law without_tail{Law::Kind::other, nullptr, law_of<Empirical>.mean, law_of<Empirical>.step};
    return Access::has_atoms(*static_cast<const Empirical*>(empirical.object))
               ? LawView{&without_tail, empirical.object}
               : empirical;
}

Empirical::Empirical(std::span<const double> values) {
    const auto count = static_cast<double>(values.size());
    detail::checked(count, count > 0, "an Empirical needs at least one value");
    std::map<double, double> times;
    for (const double value : values) {
        ++times[detail::checked(value, std::isfinite(value), "an Empirical's values must be finite")];
    }
    std::vector<Knot> knots;
    double above = count;
    for (const auto& [value, often] : times) {
        knots.push_back({value, above / count});
        above -= often;
        knots.push_back({value, above / count});
    }
    *this = Access::through(std::move(knots));
}

Empirical Empirical::from_cumulative(std::span<const double> values, std::span<const double> chances) {
    if (values.empty() || values.size() != chances.size() || chances.back() != 1) {
        detail::fail("an Empirical needs a cumulative chance for each value, and the last must be 1");
    }
    std::vector<Knot> knots{{values.front(), 1}};
    for (std::size_t index = 0; index < values.size(); ++index) {
        const Knot knot{values[index], 1 - chances[index]};
        detail::checked(knot.value, std::isfinite(knot.value) && knot.value >= knots.back().value,
                        "an Empirical's values must be finite, and must not fall");
        detail::checked(chances[index], knot.survival <= knots.back().survival,
                        "an Empirical's cumulative chances must be 0 or more, and must not fall");
        knots.push_back(knot);
    }
    return Access::through(std::move(knots));
}

double Empirical::beyond(Generator& generator, double age) const {
    const double survival = age == -HUGE_VAL ? 1 : std::exp(log_survival(age));
    return Access::quantile(*this, survival * generator.uniform());
}

double Empirical::mean() const {
    return table_->mean;
}

double Empirical::log_survival(double x) const {
    const std::span<const Knot> knots = table_->knots;
    const auto after = std::ranges::upper_bound(knots, x, {}, &Knot::value);
    if (after == knots.begin() || after == knots.end()) {
        return after == knots.begin() ? 0 : -HUGE_VAL;
    }
    const Knot& before = after[-1];
    return std::log(after->survival +
                    (before.survival - after->survival) * ((after->value - x) / (after->value - before.value)));
}

Range Empirical::support() const {
    return {table_->knots.front().value, Access::quantile(*this, 0)};
}

} // namespace ramify
