#include "splitting/pilot/forcing_fit.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// The children of a mode divide its whole priority as their floor until there is a hit, and then this share of it.
/// The run itself keeps a floor too, so that no way is dropped for having been unlucky.
constexpr double floor_in_search = 0.5;
constexpr double floor_in_run = 0.1;

/// A search that still has modes to try gives up when it has done this many times the work that it took to find most
/// of the score. But it always gets enough for a dozen rounds, each of which can lead one outcome deeper.
constexpr double search_beyond_find = 3;
constexpr double least_search_work = 5e6;
constexpr double least_search_replications = 250; // plain ones

/// The lower quartile, which a path soon comes back to.
double ordinary_importance(const ModeNode& unmarked) {
    double rest = 0;
    for (const auto& [bin, counts] : unmarked.bins) {
        rest += counts.steps / 4;
    }
    for (const auto& [bin, counts] : unmarked.bins) {
        rest -= counts.steps;
        if (rest < 0) {
            return bin;
        }
    }
    return 0;
}

} // namespace

Next ForcingFit::refit(const Round& round, double work, double reach) {
    const std::size_t known_sites = counts_.sites.size();
    counts_ += {.sites = round.forcing.sites,
                .entries = {},
                .bins = {},
                .mode_steps_by_rule = {},
                .peaks = {},
                .steps = round.forcing.steps,
                .unmarked_steps = round.forcing.unmarked_steps,
                .state_bytes = round.forcing.state_bytes,
                .fatal = round.forcing.fatal};
    tree_.add(round.forcing, round.complete);
    round_work_ = work;
    for (const auto& [marks, bins] : round.forcing.bins) {
        for (const auto& [bin, counts] : bins) {
            steps_ += counts.steps;
        }
    }
    exposure_ += round.scores.exposure();
    const double share_by_rule = round.forcing.steps > 0 ? round.forcing.steps_by_rule / round.forcing.steps : 1;
    exposure_for_work_ = round.scores.exposure() / std::max(1.0, share_by_rule * round.cost.work());
    // Far tails can take a model where it was never meant to go, so they keep pace with the rest of the search.
    blind_surprise_ = std::max(blind_surprise_ + band_width, std::log(reach / negligible_ratio));

    has_news_ = !round.forcing.fatal.empty() ||
                std::any_of(counts_.sites.begin() + static_cast<std::ptrdiff_t>(known_sites), counts_.sites.end(),
                            [](const SiteCounts& site) { return site.can_be_forced; });
    fit();
    if (has_dried_up(round) && !has_open_end()) {
        return Next::stop;
    }
    if (has_news_ && is_searching_) {
        return Next::again;
    }
    const bool lacks_samples = std::ranges::any_of(tree_.nodes(), [&](const ModeNode& node) {
        const bool matters = node.share > notable_share || lingers_with_effect(node);
        const bool is_measured = node.survivors >= least_samples || (node.survivors == 0 && node.hits > 0);
        return !node.marks.empty() && node.factor != 0 && ((matters && !is_measured) || is_open(node));
    });
    // The shares mean little while a lucky hit or two can give most of a round's score.
    const bool is_erratic = tree_.rates().score > 0 && !(round.scores.effective_size() >= least_samples / 2);
    // A chain of outcomes that is commoner than the event may lead to it, once a round has room to follow it.
    const bool lacks_room = std::ranges::any_of(tree_.nodes(), [&](const ModeNode& node) {
        return !node.was_tried && tree_.nodes()[node.parent].factor != 0 && tree_.rates().score > 0 &&
               node.entry_rate > tree_.rates().hit_weight && node.rates.steps < notable_share &&
               std::ranges::all_of(node.marks, [&](const Mark& mark) { return is_outcome(mark) && mark.phase == 0; });
    });
    return lacks_samples || lacks_room || is_erratic ? Next::larger : Next::stop;
}

/// A large model has combinations of rare outcomes without end, so there is always one more to try.
bool ForcingFit::has_dried_up(const Round& round) {
    work_ += round.cost.work();
    if (tree_.rates().score >= 2 * score_at_find_) {
        score_at_find_ = tree_.rates().score;
        work_at_find_ = work_;
    }
    return work_ > std::max({least_search_work, least_search_replications * pilot_.plain_work(),
                             search_beyond_find * work_at_find_});
}

double ForcingFit::least_round_work() const {
    double longest = 0;
    for (const ModeNode& node : tree_.nodes()) {
        longest = std::max(longest, node.factor != 0 && node.share > notable_share ? node.length * node.share : 0);
    }
    return least_samples * longest;
}

void ForcingFit::stop_searching() {
    is_searching_ = false;
    fit();
    stopped_with_open_end_ = has_open_end();
}

bool ForcingFit::resume_if_in_doubt() {
    if (is_searching_ || stopped_with_open_end_ || !has_open_end()) {
        return false;
    }
    is_searching_ = true;
    fit();
    return true;
}

bool ForcingFit::has_open_end() const {
    return std::ranges::any_of(tree_.nodes(), [&](const ModeNode& node) { return is_open_ended(node); });
}

void ForcingFit::fit() {
    double timers = 0;
    for (const SiteCounts& site : counts_.sites) {
        timers += site.pending / std::max(1.0, counts_.unmarked_steps);
    }
    copy_work_ = work_of_copying(counts_.state_bytes, static_cast<std::size_t>(timers));
    plan_.ordinary_importance = ordinary_importance(tree_.nodes().front());
    fit_modes();
    fit_sites();
}

double ForcingFit::floor() const {
    return tree_.rates().score == 0 ? 1 : is_searching_ ? floor_in_search : floor_in_run;
}

const SiteCounts& ForcingFit::site_of(const Mark& mark) const {
    return counts_.sites[static_cast<std::size_t>(mark.site)];
}

bool ForcingFit::is_old_timer(const Mark& mark) const {
    return site_of(mark).site.is_timer && mark.band != 0;
}

/// False for a band of a tail or of an age.
bool ForcingFit::is_outcome(const Mark& mark) const {
    return site_of(mark).site.is_timer ? mark.band == 0 : site_of(mark).is_listed;
}

bool ForcingFit::is_one_outcome(const ModeNode& node) const {
    return node.marks.size() == 1 && is_outcome(node.marks[0]);
}

/// True of the next phase of a mark that still had an effect in the last one. A phase that would hold a good share of
/// all steps cannot score much more than the average.
bool ForcingFit::lingers_with_effect(const ModeNode& node) const {
    const ModeNode& parent = tree_.nodes()[node.parent];
    return node.marks.size() == 1 && node.new_marks == 0 && parent.marks.size() == 1 && parent.marks[0].phase != 0 &&
           parent.hits >= least_samples && tree_.lift(parent) > notable_lift &&
           notable_lift * node.rates.steps < tree_.rates().steps;
}

/// True if the mode has not been followed to its end, and the rest of it may hold a way.
bool ForcingFit::is_open(const ModeNode& node) const {
    if (node.outlasting <= notable_share || node.factor == 0) {
        return false;
    }
    const ModeNode* const earlier = tree_.earlier_band(node);
    const bool may_score = is_outcome(node.marks.back()) || (earlier != nullptr && earlier->share > notable_share);
    return node.share > notable_share || (may_score && tree_.lift(node) > notable_lift) || is_one_outcome(node);
}

} // namespace ramify::detail
