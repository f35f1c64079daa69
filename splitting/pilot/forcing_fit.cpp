#include "splitting/pilot/forcing_fit.hpp"

#include <algorithm>
#include <numeric>

namespace ramify::detail {
namespace {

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

/// The steps after which a path leaves the mode in any case. A process may never draw at the same channel again, and
/// its mark would then keep a copy alive for ever. What makes a stay truly longer is rare, and leaves a mark of its
/// own.
int longest_stay(const ModeNode& node) {
    constexpr double least = 1e4;
    constexpr double lengths = 100;
    return static_cast<int>(std::clamp<double>(lengths * node.length, least, INT_MAX));
}

/// Factors that keep the work the same at every height within the mode, up to where half of its score has come.
/// They begin at 1. `steps` becomes how many times they multiply the mode's steps.
///
/// Its high bins are first seen on paths of slight weight, which make them look far too rare. But a mode that matters
/// makes no height rarer than it is over all modes.
Levels shape_of(const ModeNode& node, const ForcingEvidence& evidence, double& steps) {
    StepCounts all;
    for (const auto& [bin, counts] : node.bins) {
        all += counts;
    }
    Levels levels;
    double score_below = 0;
    double median_tail = 1;
    steps = all.steps > 0 ? 0 : 1;
    for (auto bin = node.bins.begin(); all.steps > 0 && bin != node.bins.end(); score_below += bin++->second.score) {
        const double above = std::transform_reduce(bin, node.bins.end(), 0.0, std::plus{},
                                                   [](const auto& higher) { return higher.second.steps; });
        const double tail = std::max(above / all.steps, evidence.share_of_steps_from(bin->first));
        median_tail = 2 * tail > 1 ? tail : median_tail;
        if (tail > 0 && bin->first <= node.frontier() && median_tail / tail > 2 * levels.factors.back() &&
            score_below <= all.score / 2) {
            levels.thresholds.push_back(bin->first);
            levels.factors.push_back(median_tail / tail);
        }
        steps += levels.factors.back() * bin->second.steps / all.steps;
    }
    return levels;
}

/// Chooses the modes of a plan and gives each its factors, on a copy of the evidence.
class ModeFitter {
public:
    ModeFitter(ForcingEvidence evidence, const ForcingAim& aim) : evidence_(std::move(evidence)), aim_(aim) {}

    ForcingFit fit();

private:
    void expect_later_ages();
    [[nodiscard]] double share_by(const ModeNode& node) const;
    [[nodiscard]] double ordinary_after_outcome() const;
    [[nodiscard]] double floor_weight(const ModeNode& node, double ordinary_outcome) const;
    [[nodiscard]] std::vector<double> priorities() const;
    [[nodiscard]] double factor_without(const ModeNode& node) const;
    [[nodiscard]] Levels factors_of(const ModeNode& node, double priority) const;

    ForcingEvidence evidence_;
    ModeTree& tree_ = evidence_.modes;
    const ForcingAim& aim_;
    double copy_work_ = evidence_.copy_work();
};

/// A round can pass several bands of age, if the plan has them ready.
void ModeFitter::expect_later_ages() {
    for (std::size_t index = 1; index < tree_.nodes().size(); ++index) {
        const ModeNode& node = tree_.nodes()[index];
        const ModeNode* const earlier = tree_.earlier_band(node);
        const ModeNode* const second = earlier != nullptr ? tree_.earlier_band(*earlier) : nullptr;
        const bool is_near =
            second == nullptr ? tree_.nodes()[node.parent].factor != 0 : second->survivors + node.survivors > 0;
        if (node.is_old_timer && is_near && node.marks.back().band < most_bands) {
            tree_.expect_next_band(index);
        }
    }
}

/// The share of the score that comes by way of the mode. An old timer passes through its band to the later ones.
double ModeFitter::share_by(const ModeNode& node) const {
    double share = node.share;
    Marks later = node.marks;
    while (evidence_.is_old_timer(later.back()) && ++later.back().band <= most_bands) {
        const ModeNode* const mode = tree_.find(later);
        // The best share of the work for a stage of splitting goes with the root of its cost.
        share += mode != nullptr ? mode->share * std::min(1.0, std::sqrt(node.length / mode->length)) : 0;
    }
    return share;
}

/// The share of the steps from which the mode of an outcome is ordinary. One that is common once can be rare four times
/// running, as a failure is. So the rarest keep their modes, while together those have no more steps than unmarked
/// paths.
double ModeFitter::ordinary_after_outcome() const {
    std::vector<double> shares;
    for (const ModeNode& node : tree_.nodes()) {
        if (evidence_.is_one_outcome(node) && node.marks[0].phase == 0) {
            shares.push_back(node.rates.steps);
        }
    }
    std::ranges::sort(shares);
    double limit = ordinary_share;
    for (double sum = 0; const double share : shares) {
        sum += share;
        limit = sum <= 1 ? std::max(limit, share) : limit;
    }
    return limit;
}

/// How the children of a mode divide its floor.
double ModeFitter::floor_weight(const ModeNode& node, double ordinary_outcome) const {
    const ModeNode& parent = tree_.nodes()[node.parent];
    const Mark& last = node.marks.back();
    const ModeNode* const alone = tree_.find({last});
    const double most_steps = evidence_.is_outcome(last) && last.phase == 0 ? ordinary_outcome : ordinary_share;
    const bool is_ordinary = node.rates.steps > most_steps || (alone != nullptr && alone->rates.steps > most_steps);
    const double hit_rate = tree_.rates().hit_weight;
    const bool is_first_outcome = parent.marks.empty() && !node.is_old_timer;
    const ModeNode* const earlier = tree_.earlier_band(node);
    const bool follows_score = node.is_old_timer ? earlier != nullptr && earlier->share > notable_share
                                                 : !parent.marks.empty() && parent.own_share > notable_share;
    const double least_rate = hit_rate > 0        ? negligible_ratio * hit_rate
                              : node.is_old_timer ? parent.rates.steps * std::exp(-evidence_.blind_surprise)
                                                  : 0;
    const bool is_negligible = node.new_marks != 0 && node.entry_rate < least_rate && !is_first_outcome &&
                               !follows_score && node.share < notable_share;
    // Every path meets tails and old timers all the time, so their combinations would be endless.
    const bool follows_a_band = !std::all_of(node.marks.begin(), node.marks.end() - 1,
                                             [&](const Mark& mark) { return evidence_.is_outcome(mark); });
    if ((is_ordinary && !evidence_.is_open_ended(node)) || is_negligible || follows_a_band || node.entry_rate == 0 ||
        std::ranges::any_of(node.marks, [&](const Mark& mark) { return aim_.left_out.contains(mark.channel); })) {
        return 0;
    }
    double weight = node.new_marks == 0 ? lingering_weight : 1;
    for (const Mark& mark : node.newest_marks()) {
        weight *= evidence_.is_outcome(mark) ? 1 : weight_of_a_band;
    }
    return weight;
}

/// How much work each mode is to get, beside one that gives the whole score. 0 for one that is left out.
std::vector<double> ModeFitter::priorities() const {
    const std::vector<ModeNode>& nodes = tree_.nodes();
    const double ordinary_outcome = ordinary_after_outcome();
    std::vector<double> weights(nodes.size());
    std::vector<double> children(nodes.size());
    for (std::size_t index = 1; index < nodes.size(); ++index) {
        weights[index] = floor_weight(nodes[index], ordinary_outcome);
        children[nodes[index].parent] += evidence_.is_old_timer(nodes[index].marks.back()) ? 0 : weights[index];
    }
    std::vector<double> all(nodes.size(), 1);
    for (std::size_t index = 1; index < nodes.size(); ++index) {
        const ModeNode& node = nodes[index];
        const double siblings = evidence_.is_old_timer(node.marks.back()) ? 1 : std::max(1.0, children[node.parent]);
        const bool repeats = node.new_marks == 1 && node.marks.size() > 1 && evidence_.is_outcome(node.marks[0]) &&
                             std::ranges::count(node.marks, node.marks[0]) == std::ssize(node.marks);
        const double own_floor = std::max(aim_.floor(evidence_) * all[node.parent] * weights[index] / siblings,
                                          repeats ? priority_of_repeat : 0);
        const bool is_slow_excursion =
            node.marks == Marks{{node.marks[0].channel}} && evidence_.is_slow(evidence_.channel_of(node.marks[0]));
        const double least = aim_.is_audit && node.is_endless() && evidence_.is_open_ended(node) ? priority_of_open_end
                             : is_slow_excursion || (evidence_.lingers_with_effect(node) && aim_.is_audit)
                                 ? weight_of_a_band
                                 : 0;
        const double priority = std::clamp(share_by(node) + own_floor, least, 1.0);
        const bool is_admitted = weights[index] != 0 && all[node.parent] != 0 &&
                                 priority * aim_.round_work >= least_steps &&
                                 (aim_.is_audit || (node.was_tried && !node.is_endless()));
        all[index] = is_admitted ? priority : 0;
    }
    const double sum = std::accumulate(all.begin() + 1, all.end(), 0.0);
    std::ranges::for_each(all, [&](double& priority) { priority *= std::min(1.0, most_priority / sum); });
    return all;
}

/// The factor that a path gets if the plan has no mode for all of its marks.
double ModeFitter::factor_without(const ModeNode& node) const {
    double factor = 1;
    for (std::size_t index = 0; index < node.marks.size(); ++index) {
        Marks fewer = node.marks;
        fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(index));
        const ModeNode* const mode = tree_.find(fewer);
        factor = std::max(factor, mode != nullptr ? mode->factor : 0);
    }
    return factor;
}

/// None if the mode would add little to the factor that its paths have without it.
Levels ModeFitter::factors_of(const ModeNode& node, double priority) const {
    double steps = 1;
    // After one outcome, such as a breakdown, the importance may rise at another pace than the rule expects.
    Levels levels = evidence_.is_one_outcome(node) ? shape_of(node, evidence_, steps) : Levels{};
    const double work = (std::max(node.rates.steps, node.steps_last_seen) + node.entry_rate * copy_work_) * steps;
    const double wanted = std::min(work_for_whole_score * priority / work, std::sqrt(largest_factor));
    const double without = factor_without(node);
    // A mode that is left out is not measured, nor can a path reach the modes beyond it.
    const bool must_stay = evidence_.is_chain(node) || node.share > notable_share ||
                           evidence_.is_old_timer(node.marks.back()) ||
                           (aim_.is_audit && (evidence_.is_one_outcome(node) || evidence_.lingers_with_effect(node)));
    if (priority == 0 || (wanted < 2 * without && !must_stay)) {
        return {{}, {}, {0}};
    }
    // With this factor, a way that matters would score at about every step of the main paths.
    const double ample = std::min(
        evidence_.has_hits() ? 1 / tree_.rates().hit_weight : std::exp(evidence_.blind_surprise), largest_factor);
    for (double& factor : levels.factors) {
        // A factor above 1 keeps the window open, so that the excursions of a slow timer count whole.
        factor = std::max({std::min(factor * wanted, ample), wanted, 2.0, without});
    }
    return levels;
}

ForcingFit ModeFitter::fit() {
    if (aim_.is_audit) {
        expect_later_ages();
    }
    ForcingFit fit;
    fit.plan.ordinary_importance = ordinary_importance(tree_.nodes().front());
    const std::vector<double> all = priorities();
    for (std::size_t index = 1; index < all.size(); ++index) {
        if (aim_.is_audit) {
            tree_.extend(index, all[index] * aim_.round_work);
        }
        ModeNode& node = tree_.nodes()[index];
        Levels levels = factors_of(node, all[index]);
        node.factor = levels.factors.front();
        if (node.factor != 0) {
            fit.plan.modes.push_back({node.marks, std::move(levels), std::min(node.patience, longest_stay(node)),
                                      node.share > 0 ? node.share / node.entry_rate : 0});
            fit.untried += all[index] * (!node.was_tried                        ? 1
                                         : node.patience != node.tried_patience ? node.outlasting
                                                                                : 0);
        }
    }
    fit_channels(evidence_, aim_, fit.plan);
    return fit;
}

} // namespace

ForcingFit fit_forcing(const ForcingEvidence& evidence, const ForcingAim& aim) {
    return ModeFitter{evidence, aim}.fit();
}

} // namespace ramify::detail
