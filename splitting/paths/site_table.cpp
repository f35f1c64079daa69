#include "splitting/paths/site_table.hpp"

#include "kernel/random/tails.hpp"
#include "kernel/simulation/engine.hpp"

#include <numeric>

namespace ramify::detail {

SiteTable::SiteTable(const ForcingPlan& plan) {
    for (const ForcedSite& forced : plan.sites) {
        numbers_.emplace(forced.site.key(), entries_.size());
        const double upper = std::accumulate(forced.upper.begin(), forced.upper.end(), 0.0);
        entries_.push_back(
            {.plan = &forced, .draw_rate = std::accumulate(forced.lower.begin(), forced.lower.end(), upper)});
    }
}

int SiteTable::look_up(const ProcessRecord& process, Key key, LawView law, double size, bool is_timer) {
    const KernelHeap unwatched;
    // The folders differ between the machines that build a model, and a plan must hold on all of them.
    const std::string_view path = key.file;
    Site site{std::string{path.substr(path.rfind('/') + 1)}, static_cast<int>(key.line), is_timer, octave_of(size), {}};
    const auto [place, is_new] = numbers_.emplace(site.key(), entries_.size());
    Entry& entry = is_new ? entries_.emplace_back() : (*this)[place->second];
    if (std::exchange(entry.is_met, true)) {
        return place->second;
    }
    // Powers of two add and subtract without rounding.
    entry.pace = is_timer && std::isnormal(size) ? std::ldexp(1.0, -site.octave) : 0;
    site.process = readable_name(process.name);
    entry.counts = {.site = std::move(site)};
    if (law.law != nullptr) {
        SiteCounts& counts = entry.counts;
        counts.can_be_forced = is_timer ? law.law->log_survival != nullptr : law.can_be_forced();
        counts.slot = law.law->step(law.object);
        counts.is_listed = lists_outcomes(law);
        counts.rarest_band = counts.is_listed ? band_of(greatest_surprise(law)) : 0;
    }
    return place->second;
}

} // namespace ramify::detail
