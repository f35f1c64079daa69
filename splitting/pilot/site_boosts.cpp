// The part of ForcingFit that says how often each rare outcome is to be forced.

#include "splitting/pilot/forcing_fit.hpp"

#include <algorithm>
#include <numeric>
#include <set>

namespace ramify::detail {
namespace {

/// The forced copies for each step, where a copy costs no more than an event.
constexpr double most_copies_a_step = 0.5;

/// What the snapshots before instants may cost for each step. With fewer, the copies of a draw come in bunches.
constexpr double most_snapshot_work = 0.5;

/// The outcomes that lead to the event seldom begin just where a band does. Their commonest part is then a sliver at
/// the end of the band before, which a floor would hardly meet. So that band gets this much of the later one's share.
constexpr double share_for_band_before = 0.25;

} // namespace

double ForcingFit::share_through(int site, int band) const {
    const auto found = shares_through_.find({site, band});
    return found != shares_through_.end() ? std::min(found->second, 1.0) : 0;
}

/// `side` is 1 for the upper tail and -1 for the lower.
int ForcingFit::deepest_band(int number, int side) const {
    const SiteCounts& site = counts_.sites[static_cast<std::size_t>(number)];
    if (site.is_listed) {
        // The chance varies within the site's octave, and so may pass into the next band.
        const int rarest = side * site.rarest_band;
        return rarest > 0 ? std::min(rarest + 1, most_bands) : 0;
    }
    const double hit_rate = tree_.rates().hit_weight;
    int deepest =
        band_of(hit_rate > 0 ? std::max(0.0, std::log(site.uses / counts_.steps / (negligible_ratio * hit_rate)))
                             : blind_surprise_);
    const int beyond_notable = band_of(-std::log(negligible_ratio));
    for (const ModeNode& node : tree_.nodes()) {
        for (const Mark& mark : node.newest_marks()) {
            if (mark.site == number && side * mark.band > 0 && node.share > notable_share) {
                deepest = std::max(deepest, side * mark.band + beyond_notable);
            }
        }
    }
    for (const Mark& mark : counts_.fatal) {
        deepest = mark.site == number && side * mark.band > 0 ? std::min(deepest, side * mark.band - 1) : deepest;
    }
    return std::min(deepest, most_bands);
}

/// Gives each band its rate for each step.
void ForcingFit::fit_bands(int number, double floor, double copies_a_step) {
    const SiteCounts& site = counts_.sites[static_cast<std::size_t>(number)];
    ForcedSite& forced = plan_.sites[static_cast<std::size_t>(number)];
    // A discrete or a bounded law has no outcome in many bands.
    const auto has_outcomes = [&](int band) {
        const auto seen = site.proposals.find(band);
        return seen == site.proposals.end() || seen->second.second > 0 || seen->second.first < 3 * least_samples;
    };
    std::vector<int> bands;
    for (const int side : {1, -1}) {
        std::vector<double>& rates = side > 0 ? forced.upper : forced.lower;
        const auto deepest = static_cast<std::size_t>(deepest_band(number, side));
        has_news_ = has_news_ || (deepest > rates.size() + 1 && tree_.rates().score > 0);
        rates.assign(deepest, 0);
        for (int depth = 1; std::cmp_less_equal(depth, deepest); ++depth) {
            if (has_outcomes(side * depth)) {
                bands.push_back(side * depth);
            }
        }
    }
    for (const int band : bands) {
        const double beyond = site.is_listed ? 0 : share_through(number, band + (band > 0 ? 1 : -1));
        const double share = std::max(share_through(number, band), share_for_band_before * beyond);
        (band > 0 ? forced.upper : forced.lower)[static_cast<std::size_t>(std::abs(band) - 1)] =
            copies_a_step * (share + floor / static_cast<double>(bands.size()));
    }
    // Outcomes that come every few steps say nothing about a path.
    forced.unmarked = band_of(std::max(0.0, std::log(site.uses / counts_.steps * 100)));
}

void ForcingFit::fit_sites() {
    plan_.sites.resize(counts_.sites.size());
    double rare_sites = 0;
    for (int number = 0; std::cmp_less(number, counts_.sites.size()); ++number) {
        const SiteCounts& site = counts_.sites[static_cast<std::size_t>(number)];
        const bool has_been_rare = site.site.is_timer
                                       ? std::ranges::any_of(tree_.nodes(),
                                                             [&](const ModeNode& node) {
                                                                 return !node.marks.empty() &&
                                                                        node.marks.back().site == number &&
                                                                        node.marks.back().band == 0;
                                                             })
                                       : deepest_band(number, 1) + deepest_band(number, -1) > 0;
        rare_sites += site.can_be_forced && has_been_rare ? 1 : 0;
    }
    double all_shares = floor();
    shares_through_.clear();
    for (const ModeNode& node : tree_.nodes()) {
        for (const Mark& mark : std::set(node.newest_marks().begin(), node.newest_marks().end())) {
            shares_through_[{mark.site, mark.band}] += node.share;
        }
        all_shares += node.new_marks != 0 && !is_old_timer(node.marks.back()) ? node.share : 0;
    }
    const double copies_a_step = most_copies_a_step / (1 + copy_work_ / 4) / std::max(1.0, all_shares);
    // A long chain that has been found must not thin out the copies that look for others.
    const double site_floor = floor() * std::max(1.0, all_shares) / std::max(1.0, rare_sites);

    plan_.replayable_share = 0;
    for (int number = 0; std::cmp_less(number, counts_.sites.size()); ++number) {
        const SiteCounts& site = counts_.sites[static_cast<std::size_t>(number)];
        ForcedSite& forced = plan_.sites[static_cast<std::size_t>(number)];
        forced.site = site.site;
        if (site.can_be_forced && site.site.is_timer) {
            const double pending = site.pending / std::max(1.0, counts_.unmarked_steps);
            const ModeNode* const excursion = tree_.find({{number}});
            const bool has_excursions = excursion != nullptr && excursion->factor != 0 && !excursion->is_endless();
            forced.rate = copies_a_step * (share_through(number, 0) + site_floor);
            forced.pending = std::max(1.0, pending);
            forced.pending_at_rest =
                has_excursions && site.pending_in_equilibrium > 0 ? static_cast<int>(pending + 0.3) : 0;
            forced.slot = site.slot;
        } else if (site.can_be_forced) {
            fit_bands(number, site_floor, copies_a_step);
            const double sum = std::accumulate(forced.upper.begin(), forced.upper.end(),
                                               std::accumulate(forced.lower.begin(), forced.lower.end(), 0.0));
            const double uses = std::max(site.uses / counts_.steps, sum / most_copies_a_step);
            for (std::vector<double>* rates : {&forced.upper, &forced.lower}) {
                std::ranges::for_each(*rates, [&](double& rate) { rate = rate > 0 ? rate / uses : 0; });
            }
            // Twice as many snapshots as copies, so that the copies seldom come in bunches.
            plan_.replayable_share += sum > 0 ? 2 * sum / std::min(uses, 1.0) : 0;
        }
    }
    const double snapshot_work = work_of_copying(counts_.state_bytes, 0);
    plan_.replayable_share = std::min({plan_.replayable_share, most_snapshot_work / snapshot_work, 1.0});
}

} // namespace ramify::detail
