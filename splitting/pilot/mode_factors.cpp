// The part of ForcingFit that chooses the modes of the plan, and gives each its factors.

#include "splitting/pilot/forcing_fit.hpp"

#include <algorithm>
#include <numeric>

namespace ramify::detail {
namespace {

/// A mode that gives the whole score gets this many times the steps of the main paths.
constexpr double work_for_whole_score = 2;

/// A mode that would get fewer steps of a round than this is not worth its place in the plan.
constexpr double least_steps = 50;

/// A mode with more than this share of the steps is ordinary, and is left to the rule.
constexpr double ordinary_share = 0.1;

/// But an outcome that is common once can be rare four times running, as a failure is, and the rule may not see which
/// it was. So the rarest outcomes keep their modes, while together those have no more steps than unmarked paths do.
constexpr double most_steps_after_outcomes = 1;

/// An outcome that the model lists, or the end of a timer, has a weight of 1 in its parent's floor. A tail or an age
/// has about this much for each of its many bands.
constexpr double weight_of_a_band = 0.04;

/// An effect that cannot be seen is seldom a way.
constexpr double lingering_weight = 0.15;

/// No result is trusted until a mode that favours the event has been followed to its end, so that comes early.
constexpr double priority_of_open_end = 0.25;

/// Floors shrink with every outcome in a chain. Redundancy makes ways of one outcome many times over, and there is only
/// one such chain for each site, so those keep this priority to any depth.
constexpr double priority_of_repeat = 0.07;

/// All modes together get no more work than this many that give the whole score.
constexpr double most_priority = 3;

/// The steps after which a path leaves the mode in any case. A process may never draw at the same site again, and its
/// mark would then keep a copy alive for ever. What makes a stay truly longer is rare, and leaves a mark of its own.
int longest_stay(const ModeNode& node) {
    constexpr double least = 1e4;
    constexpr double lengths = 100;
    return static_cast<int>(std::clamp<double>(lengths * node.length, least, INT_MAX));
}

/// Factors that keep the work the same at every height within the mode, up to where half of its score has come.
/// They begin at 1. `steps` becomes how many times they multiply the mode's steps.
Levels shape_of(const ModeNode& node, double& steps) {
    StepCounts all;
    for (const auto& [bin, counts] : node.bins) {
        all += counts;
    }
    Levels levels;
    StepCounts below;
    double median_tail = 1;
    steps = all.steps > 0 ? 0 : 1;
    for (auto bin = node.bins.begin(); all.steps > 0 && bin != node.bins.end(); below += bin++->second) {
        const double tail = std::transform_reduce(bin, node.bins.end(), 0.0, std::plus{},
                                                  [](const auto& above) { return above.second.steps; }) /
                            all.steps;
        median_tail = tail > 0.5 ? tail : median_tail;
        if (tail > 0 && bin->first <= node.frontier() && median_tail / tail > 2 * levels.factors.back() &&
            below.score <= all.score / 2) {
            levels.thresholds.push_back(bin->first);
            levels.factors.push_back(median_tail / tail);
        }
        steps += levels.factors.back() * bin->second.steps / all.steps;
    }
    return levels;
}

} // namespace

/// The share of the score that comes by way of the mode. An old timer passes through its band to the later ones.
double ForcingFit::share_by(const ModeNode& node) const {
    double share = node.share;
    Marks later = node.marks;
    while (is_old_timer(later.back()) && ++later.back().band <= most_bands) {
        const ModeNode* const mode = tree_.find(later);
        // The best share of the work for a stage of splitting goes with the root of its cost.
        share += mode != nullptr ? mode->share * std::min(1.0, std::sqrt(node.length / mode->length)) : 0;
    }
    return share;
}

/// The share of the steps from which the mode of an outcome is ordinary.
double ForcingFit::ordinary_after_outcome() const {
    std::vector<double> shares;
    for (const ModeNode& node : tree_.nodes()) {
        if (is_one_outcome(node) && node.marks[0].phase == 0) {
            shares.push_back(node.rates.steps);
        }
    }
    std::ranges::sort(shares);
    double limit = ordinary_share;
    for (double sum = 0; const double share : shares) {
        sum += share;
        limit = sum <= most_steps_after_outcomes ? std::max(limit, share) : limit;
    }
    return limit;
}

/// How the children of a mode divide its floor.
double ForcingFit::floor_weight(const ModeNode& node, double ordinary_outcome) const {
    const ModeNode& parent = tree_.nodes()[node.parent];
    const Mark& last = node.marks.back();
    const ModeNode* const alone = tree_.find({last});
    const double most_steps = is_outcome(last) && last.phase == 0 ? ordinary_outcome : ordinary_share;
    const bool is_ordinary = node.rates.steps > most_steps || (alone != nullptr && alone->rates.steps > most_steps);
    const double hit_rate = tree_.rates().hit_weight;
    const bool is_first_outcome = parent.marks.empty() && !node.is_old_timer;
    const ModeNode* const earlier = tree_.earlier_band(node);
    const bool follows_score = node.is_old_timer ? earlier != nullptr && earlier->share > notable_share
                                                 : !parent.marks.empty() && parent.own_share > notable_share;
    const double least_rate = hit_rate > 0        ? negligible_ratio * hit_rate
                              : node.is_old_timer ? parent.rates.steps * std::exp(-blind_surprise_)
                                                  : 0;
    const bool is_negligible = node.new_marks != 0 && node.entry_rate < least_rate && !is_first_outcome &&
                               !follows_score && node.share < notable_share;
    // Every path meets tails and old timers all the time, so their combinations would be endless.
    const bool follows_a_band =
        !std::all_of(node.marks.begin(), node.marks.end() - 1, [&](const Mark& mark) { return is_outcome(mark); });
    if ((is_ordinary && !is_open_ended(node)) || is_negligible || follows_a_band || node.entry_rate == 0) {
        return 0;
    }
    double weight = node.new_marks == 0 ? lingering_weight : 1;
    for (const Mark& mark : node.newest_marks()) {
        weight *= is_outcome(mark) ? 1 : weight_of_a_band;
    }
    return weight;
}

/// How much work each mode is to get, beside one that gives the whole score. 0 for one that is left out.
std::vector<double> ForcingFit::priorities() const {
    const std::vector<ModeNode>& nodes = tree_.nodes();
    const double ordinary_outcome = ordinary_after_outcome();
    std::vector<double> weights(nodes.size());
    std::vector<double> children(nodes.size());
    for (std::size_t index = 1; index < nodes.size(); ++index) {
        weights[index] = floor_weight(nodes[index], ordinary_outcome);
        children[nodes[index].parent] += is_old_timer(nodes[index].marks.back()) ? 0 : weights[index];
    }
    std::vector<double> all(nodes.size(), 1);
    for (std::size_t index = 1; index < nodes.size(); ++index) {
        const ModeNode& node = nodes[index];
        const double siblings = is_old_timer(node.marks.back()) ? 1 : std::max(1.0, children[node.parent]);
        const bool repeats = node.new_marks == 1 && node.marks.size() > 1 && is_outcome(node.marks[0]) &&
                             std::ranges::count(node.marks, node.marks[0]) == std::ssize(node.marks);
        const double own_floor =
            std::max(floor() * all[node.parent] * weights[index] / siblings, repeats ? priority_of_repeat : 0);
        const double least = is_searching_ && node.is_endless() && is_open_ended(node) ? priority_of_open_end
                             : is_slow_excursion(node) || (lingers_with_effect(node) && is_searching_)
                                 ? weight_of_a_band
                                 : 0;
        const double priority = std::clamp(share_by(node) + own_floor, least, 1.0);
        const double steps_wanted = node.was_tried || least != 0 ? least_steps : std::max(least_steps, 2 * node.length);
        const bool is_admitted = weights[index] != 0 && all[node.parent] != 0 &&
                                 priority * round_work_ >= steps_wanted &&
                                 (is_searching_ || (node.was_tried && !node.is_endless()));
        all[index] = is_admitted ? priority : 0;
    }
    const double sum = std::accumulate(all.begin() + 1, all.end(), 0.0);
    std::ranges::for_each(all, [&](double& priority) { priority *= std::min(1.0, most_priority / sum); });
    return all;
}

/// The factor that a path gets if the plan has no mode for all of its marks.
double ForcingFit::factor_without(const ModeNode& node) const {
    double factor = 1;
    for (std::size_t index = 0; index < node.marks.size(); ++index) {
        Marks fewer = node.marks;
        fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(index));
        const ModeNode* const mode = tree_.find(fewer);
        factor = std::max(factor, mode != nullptr ? mode->factor : 0);
    }
    return factor;
}

void ForcingFit::fit_modes() {
    // A round can pass several bands of age, if the plan has them ready.
    for (std::size_t index = 1; is_searching_ && index < tree_.nodes().size(); ++index) {
        const ModeNode& node = tree_.nodes()[index];
        const ModeNode* const earlier = tree_.earlier_band(node);
        const ModeNode* const second = earlier != nullptr ? tree_.earlier_band(*earlier) : nullptr;
        const bool is_near =
            second == nullptr ? tree_.nodes()[node.parent].factor != 0 : second->survivors + node.survivors > 0;
        if (node.is_old_timer && is_near && node.marks.back().band < most_bands) {
            tree_.expect_next_band(index);
        }
    }
    const std::vector<double> all = priorities();
    plan_.modes.clear();
    double untried = 0;
    for (std::size_t index = 1; index < all.size(); ++index) {
        if (is_searching_) {
            tree_.extend(index, all[index] * round_work_);
        }
        ModeNode& node = tree_.nodes()[index];
        double steps = 1;
        // After one outcome, such as a breakdown, the importance may rise at another pace than the rule expects.
        Levels levels = is_one_outcome(node) ? shape_of(node, steps) : Levels{};
        const double work = (node.rates.steps + node.entry_rate * copy_work_) * steps * node.doubt;
        const double wanted = std::min(work_for_whole_score * all[index] / work, 1e100);
        const double least = 2 * factor_without(node);
        // A factor above 1 keeps the window open, so that the excursions of a slow timer count whole. And a mode that
        // is left out is not measured, nor can a path reach the modes beyond it.
        const bool is_chain =
            std::ranges::all_of(node.marks, [&](const Mark& mark) { return is_outcome(mark) && mark.phase == 0; });
        const bool must_stay = is_chain || (is_searching_ && (is_one_outcome(node) || lingers_with_effect(node))) ||
                               node.share > notable_share || is_old_timer(node.marks.back());
        node.factor = all[index] == 0 || (wanted < least && !must_stay) ? 0 : std::max({wanted, 2.0, least / 2});
        if (node.factor == 0) {
            continue;
        }
        // With this factor, a way that matters would score at about every step of the main paths.
        const double hit_rate = tree_.rates().hit_weight;
        const double ample = std::min(hit_rate > 0 ? 1 / hit_rate : std::exp(blind_surprise_), largest_factor);
        for (double& factor : levels.factors) {
            factor = std::max(std::min(factor * wanted, ample), node.factor);
        }
        plan_.modes.push_back({node.marks, std::move(levels),
                               std::min(is_searching_ ? node.patience : INT_MAX, longest_stay(node)),
                               node.share > 0 ? node.share / node.entry_rate : 0});
        untried += all[index] * (!node.was_tried ? 1 : node.patience != node.tried_patience ? node.outlasting : 0);
    }
    has_news_ = has_news_ || untried > notable_share;
}

} // namespace ramify::detail
