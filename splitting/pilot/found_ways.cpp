// The part of ForcingFit that reports the ways to the event, and what could not be forced.

#include "splitting/pilot/forcing_fit.hpp"

#include <algorithm>

namespace ramify::detail {

bool ForcingFit::is_slow(const SiteCounts& site) const {
    return site.site.is_timer && std::ldexp(1.0, site.site.octave) >= slow_from_ && site.site.octave < 1024 &&
           site.pending - site.pending_in_equilibrium > counts_.unmarked_steps / 4;
}

bool ForcingFit::is_slow_excursion(const ModeNode& node) const {
    return node.marks == Marks{{node.marks[0].site}} && is_slow(site_of(node.marks[0]));
}

const Site* ForcingFit::unfollowed_slow_timer() const {
    for (int number = 0; std::cmp_less(number, counts_.sites.size()); ++number) {
        const SiteCounts& site = counts_.sites[static_cast<std::size_t>(number)];
        const ModeNode* const excursion = tree_.find({{number}});
        if (is_slow(site) &&
            (excursion == nullptr || excursion->factor == 0 || excursion->is_endless() || site.returns == 0)) {
            return &site.site;
        }
    }
    return nullptr;
}

/// True of a mode that makes the event much likelier, and has not been followed to its end.
bool ForcingFit::is_open_ended(const ModeNode& node) const {
    if (node.marks.empty()) {
        return false;
    }
    // What most replications meet by themselves is not hidden, however long it lasts or lingers.
    const ModeNode* const outcome =
        node.marks.size() == 1 ? tree_.find({{node.marks[0].site, node.marks[0].band}}) : nullptr;
    if (std::max(node.entry_rate, outcome != nullptr ? outcome->entry_rate : 0) * pilot_.plain_work() >= 1) {
        return false;
    }
    const bool matters = node.share > notable_share || is_one_outcome(node);
    const ModeNode& parent = tree_.nodes()[node.parent];
    const bool has_faded =
        parent.parent != 0 && parent.own_share < tree_.nodes()[parent.parent].own_share * notable_share;
    return (node.is_endless() && matters && tree_.lift(node) > notable_lift) ||
           (lingers_with_effect(node) && node.survivors == 0 && !has_faded);
}

std::vector<Way> ForcingFit::ways(Sampled sampled) const {
    const std::vector<ModeNode>& nodes = tree_.nodes();
    const double steps_for_exposure = exposure_ != 0 ? steps_ / tree_.rates().steps / std::abs(exposure_) : 0;
    struct Bottleneck {
        double rate = HUGE_VAL;
        Mark mark;
    };
    std::vector<Bottleneck> bottlenecks(nodes.size());
    std::vector<Way> found;
    for (std::size_t index = 1; index < nodes.size(); ++index) {
        const ModeNode& node = nodes[index];
        const Mark& last = node.marks.back();
        double rate =
            node.entries.steps > 0 ? node.entry_rate * node.entries_by_rule / node.entries.steps : node.entry_rate;
        if (sampled == Sampled::by_forcing) {
            rate =
                node.factor != 0 && node.survivors > 0 && node.survivors < least_samples && node.share > notable_share
                    ? std::max(rate, node.entry_rate * node.factor)
                    : HUGE_VAL;
        } else if (sampled == Sampled::otherwise) {
            rate = node.parent == 0 && !is_old_timer(last) ? node.entry_rate : HUGE_VAL;
        }
        // Without forcing, a window cuts the excursions of a slow timer short.
        rate = sampled != Sampled::by_forcing && is_slow(site_of(last)) ? 0 : rate;
        bottlenecks[index] = rate < bottlenecks[node.parent].rate ? Bottleneck{rate, last} : bottlenecks[node.parent];
        const std::string site =
            site_of(bottlenecks[index].rate != HUGE_VAL ? bottlenecks[index].mark : last).site.text();
        rate = std::min(bottlenecks[index].rate, sampled == Sampled::by_rule ? node.rates.hits_by_rule : HUGE_VAL);

        // A search on behalf of another method is short, and cannot try every late effect that it suspects.
        const bool is_mere_suspicion =
            sampled != Sampled::by_forcing && !node.is_endless() && nodes[node.parent].own_share < notable_share;
        // Short stays that score much as any others do are a part of the ordinary noise.
        const bool is_mild =
            node.rates.score < notable_lift * node.rates.steps * tree_.rates().score / tree_.rates().steps &&
            least_samples * node.length < pilot_.plain_work();
        if (is_open_ended(node) && !is_mere_suspicion) {
            // Where its process starts in its steady state, one replication in `lift` begins in the mode.
            const bool starts_there = site_of(node.marks[0]).pending_in_equilibrium > 0 && last.phase == 0;
            found.push_back({site_of(node.marks[0]).site.text(),
                             HUGE_VAL,
                             {.replications = starts_there ? 1 / tree_.lift(node) : 0}});
        } else if (node.own_share > negligible_ratio && rate != HUGE_VAL && node.hits >= 3 && !is_mild) {
            found.push_back({site, node.rates.score * steps_for_exposure,
                             sampled == Sampled::otherwise ? RunLength{.events = rate}
                                                           : RunLength{.exposure = rate * steps_for_exposure}});
        }
    }
    return found;
}

bool ForcingFit::is_needed(double work_variance) const {
    const double estimate = tree_.rates().score * steps_ / tree_.rates().steps / std::abs(exposure_);
    const double work = pilot_.work_to_finish(work_variance);
    const double asked = pilot_.budget().precision.value_or(0) / pilot_.budget().quantile;
    const double error = estimate * std::max(asked, std::sqrt(work_variance / work));
    const RunLength run{.exposure = work * std::abs(exposure_for_work_)};
    const std::vector<Way> by_rule = ways(Sampled::by_rule);
    double variance = 0;
    for (const Way& way : by_rule) {
        variance += std::pow(way.estimate / error, 2) / std::max(1.0, way.samples_in(run));
    }
    // The margins allow for the pilot's rough estimates.
    return estimate == 0 || work_variance == HUGE_VAL || variance > 0.5 ||
           undersampled(by_rule, {.exposure = run.exposure / 3}).estimate > error / 2;
}

std::vector<std::string> ForcingFit::unforced_sites() const {
    std::vector<std::string> texts;
    for (const SiteCounts& site : counts_.sites) {
        if (!site.can_be_forced && site.site.line != 0) {
            texts.push_back(site.site.text() + ": its distribution has no log_survival()");
        }
    }
    for (const Mark& mark : counts_.fatal) {
        texts.push_back(site_of(mark).site.text() + ": the model fails far out in its " +
                        (mark.band > 0 ? "upper" : "lower") + " tail");
    }
    std::ranges::sort(texts);
    texts.erase(std::ranges::unique(texts).begin(), texts.end());
    return texts;
}

} // namespace ramify::detail
