#include "splitting/pilot/profile.hpp"

#include "splitting/pilot/constants.hpp"
#include "splitting/pilot/rating.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

/// That reach a value, before its frequency counts as known.
constexpr auto enough_stretches = static_cast<std::size_t>(least_samples / 2);

/// Leaves room for the boosts of forcing.
constexpr double highest_factor = largest_factor / 1e20;

double kth_extreme(const std::vector<double>& extremes, double fallback) {
    return extremes.size() < enough_stretches ? fallback : extremes[enough_stretches - 1];
}

void add_level(Levels& levels, double threshold, double factor) {
    levels.thresholds.push_back(threshold);
    levels.factors.push_back(factor);
}

} // namespace

Levels lowered(Levels levels, double ratio) {
    for (double& factor : levels.factors) {
        factor = std::max(1.0, factor / ratio);
    }
    return levels;
}

Levels pruned(const Levels& levels) {
    Levels rest{{}, {}, {levels.factors.front()}};
    for (std::size_t level = 0; level < levels.thresholds.size(); ++level) {
        if (levels.factors[level + 1] != rest.factors.back()) {
            add_level(rest, levels.thresholds[level], levels.factors[level + 1]);
        }
    }
    return rest;
}

double frontier_of(const Round& round) {
    return kth_extreme(round.highest, -never);
}

void Profile::add(const Round& round, const Levels& levels, double discount) {
    for (auto& [importance, cell] : pooled_.cells) {
        cell = {cell.visits, cell.weight / discount, cell.score / discount, cell.hit_weight / discount};
    }
    for (auto& earlier : rounds_) {
        earlier.first /= discount;
    }
    Round part;
    part.scores = round.scores;
    part.highest = round.highest;
    part.lowest = round.lowest;
    for (const auto& [importance, cell] : round.cells) {
        // Times the factor, so that the points can weigh the rounds by how hard each one looked here.
        const double factor = levels.factor_at(importance);
        part.cells[importance] = {cell.visits, cell.weight * factor, cell.score * factor, cell.hit_weight * factor};
    }
    pooled_.absorb(part);
    rounds_.emplace_back(round.main_path_instants, levels);
    find_points();
}

void Profile::find_points() {
    points_.clear();
    for (const auto& [importance, cell] : pooled_.cells) {
        double effort = 0;
        for (const auto& [instants, levels] : rounds_) {
            effort += instants * levels.factor_at(importance);
        }
        points_.push_back(
            {importance, cell.weight / effort, cell.visits, cell.score / effort, cell.hit_weight / effort});
    }
}

double Profile::frontier() const {
    return frontier_of(pooled_);
}

bool Profile::bounds_the_rest() const {
    double hits = 0;
    Point beyond{};
    for (const Point& point : points_) {
        hits += point.hits;
        beyond.frequency += point.importance >= frontier() ? point.frequency : 0;
        beyond.hits += point.importance >= frontier() ? point.hits : 0;
    }
    return beyond.frequency < hits * scoring_share || beyond.hits > beyond.frequency * scoring_share;
}

double Profile::amplification(const Levels& levels) const {
    double plain = 0;
    double split = 0;
    for (const Point& point : points_) {
        plain += point.frequency;
        split += point.frequency * levels.factor_at(point.importance);
    }
    return plain > 0 ? split / plain : 1;
}

double Profile::lowest() const {
    return kth_extreme(pooled_.lowest, never);
}

bool Profile::covers_target() const {
    const double low = lowest();
    const double high = frontier();
    double inside = 0;
    double all = 0;
    for (const Point& point : points_) {
        all += point.score;
        inside += point.importance >= low && point.importance <= high ? point.score : 0;
    }
    return pooled_.scores.nonzero() >= 2 * enough_stretches && inside >= charted_share * all;
}

// Splitting beyond the states that give the score would only add work.
Levels Profile::capped(Levels levels, double share) const {
    double ceiling = highest_factor;
    if (share < 1 && covers_target()) {
        std::map<double, double> score_by_factor;
        double rest = 0;
        for (const Point& point : points_) {
            score_by_factor[levels.factor_at(point.importance)] += point.score;
            rest += share * point.score;
        }
        for (auto next = score_by_factor.begin(); next != score_by_factor.end() && rest > 0; ++next) {
            ceiling = next->first;
            rest -= next->second;
        }
        // Nor does it pay where the paths already score at many of their steps.
        Point tail{};
        const std::vector<Point>& all = points_;
        for (auto point = all.rbegin(); point != all.rend() && share != usual_share; ++point) {
            tail.frequency += point->frequency;
            tail.hits += point->hits;
            ceiling = tail.hits > tail.frequency * scoring_share && point->hits > point->frequency * scoring_share
                          ? std::min(ceiling, levels.factor_at(point->importance))
                          : ceiling;
        }
    }
    for (double& factor : levels.factors) {
        factor = std::min(factor, ceiling);
    }
    return levels;
}

Levels Profile::by_tail(double share) const {
    const std::vector<Point>& all = points_;
    std::vector<double> tails(all.size() + 1);
    for (std::size_t index = all.size(); index-- != 0;) {
        tails[index] = tails[index + 1] + all[index].frequency;
    }
    Levels levels;
    double at_median = 0;
    for (std::size_t index = 0; index < all.size() && all[index].importance <= frontier(); ++index) {
        if (tails[index] > tails[0] / 2) {
            at_median = tails[index];
        } else if (const double factor = at_median / tails[index]; factor > level_step * levels.factors.back()) {
            add_level(levels, all[index].importance, factor);
        }
    }
    return pruned(capped(levels, share));
}

Levels Profile::by_subset() const {
    std::vector<double> thresholds;
    double visits = 0;
    for (const Point& point : points_) {
        if (point.importance != std::floor(point.importance) || pooled_.cells.size() > whole_cells) {
            return by_tail(); // the frequency of a single real value means nothing
        }
        if (point.importance > lowest() && point.importance <= frontier() && visits >= enough_hits) {
            thresholds.push_back(point.importance);
            visits = 0;
        }
        visits += point.visits;
    }
    return pruned(by_subset(thresholds));
}

Levels Profile::by_subset(const std::vector<double>& thresholds) const {
    std::vector<double> frequencies(thresholds.size() + 1);
    for (const Point& point : points_) {
        frequencies[static_cast<std::size_t>(std::ranges::upper_bound(thresholds, point.importance) -
                                             thresholds.begin())] += point.frequency;
    }
    const double commonest = std::ranges::max(frequencies);
    Levels levels{thresholds, {}, {}};
    for (const double frequency : frequencies) {
        const double unseen = levels.factors.empty() ? 1 : levels.factors.back();
        const double factor = frequency > 0 ? std::min(commonest / frequency, highest_factor) : unseen;
        // Subsets about as common as the commonest rest at 1 with it, so that excursions end.
        levels.factors.push_back(factor < level_step ? 1 : factor);
    }
    return capped(levels, usual_share);
}

Chart fit_levels(const Profile& profile, double share, double work_for_a_step) {
    const Levels levels = profile.by_tail(share);
    const double fair = fair_amplification(levels.greatest_factor());
    double ratio = 1;
    while ((profile.amplification(lowered(levels, ratio)) - 1) * work_for_a_step > fair) {
        ratio *= level_step;
    }
    return {pruned(lowered(levels, ratio)), ratio};
}

Levels with_slack(Levels levels, double slack) {
    std::size_t exit = 0;
    for (std::size_t level = 0; level < levels.thresholds.size(); ++level) {
        while (levels.factors[exit + 1] * slack < levels.factors[level + 1]) {
            ++exit;
        }
        levels.hysteresis.push_back(levels.thresholds[exit]);
    }
    if (levels.hysteresis == levels.thresholds) {
        levels.hysteresis.clear();
    }
    return levels;
}

} // namespace ramify::detail
