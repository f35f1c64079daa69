#include "splitting/pilot/profile.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr std::size_t enough_stretches = 5;
constexpr double enough_visits = 20;
constexpr double highest_factor = largest_factor / 1e20;

/// A round that raises the greatest factor by less than this was too small.
constexpr double least_progress = 30;

/// Values at which this share of the steps score are as good as the event.
constexpr double scoring_share = 0.1;

/// Where forcing gives most of the score, the factors must still reach a way that gives a little of it.
constexpr double share_under_forcing = 0.99;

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

void Profile::add(const Round& round, const Levels& levels) {
    Round part;
    part.scores = round.scores;
    part.highest = round.highest;
    part.lowest = round.lowest;
    for (const auto& [importance, cell] : round.cells) {
        // Times the factor, so that points() can weigh the rounds by how hard each one looked here.
        const double factor = levels.factor_at(importance);
        part.cells[importance] = {cell.visits, cell.weight * factor, cell.score * factor, cell.hit_weight * factor};
    }
    pooled_.absorb(part);
    rounds_.emplace_back(round.main_path_instants, levels);
}

void Profile::discount(double ratio) {
    for (auto& [importance, cell] : pooled_.cells) {
        cell = {cell.visits, cell.weight / ratio, cell.score / ratio, cell.hit_weight / ratio};
    }
    for (auto& [instants, levels] : rounds_) {
        instants /= ratio;
    }
}

std::vector<Profile::Point> Profile::points() const {
    std::vector<Point> all;
    for (const auto& [importance, cell] : pooled_.cells) {
        double effort = 0;
        for (const auto& [instants, levels] : rounds_) {
            effort += instants * levels.factor_at(importance);
        }
        all.push_back({importance, cell.weight / effort, cell.visits, cell.score / effort, cell.hit_weight / effort});
    }
    return all;
}

double Profile::frontier() const {
    return frontier_of(pooled_);
}

bool Profile::bounds_the_rest() const {
    double hits = 0;
    Point beyond{};
    for (const Point& point : points()) {
        hits += point.hits;
        beyond.frequency += point.importance >= frontier() ? point.frequency : 0;
        beyond.hits += point.importance >= frontier() ? point.hits : 0;
    }
    return beyond.frequency < hits / 10 || beyond.hits > beyond.frequency * scoring_share;
}

double Profile::amplification(const Levels& levels) const {
    double plain = 0;
    double split = 0;
    for (const Point& point : points()) {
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
    for (const Point& point : points()) {
        all += point.score;
        inside += point.importance >= low && point.importance <= high ? point.score : 0;
    }
    return pooled_.scores.nonzero() >= 2 * enough_stretches && inside >= 0.8 * all;
}

// Splitting beyond the states that give the score would only add work.
Levels Profile::capped(Levels levels, double share) const {
    double ceiling = highest_factor;
    if (share < 1 && covers_target()) {
        std::map<double, double> score_by_factor;
        double rest = 0;
        for (const Point& point : points()) {
            score_by_factor[levels.factor_at(point.importance)] += point.score;
            rest += share * point.score;
        }
        for (auto next = score_by_factor.begin(); next != score_by_factor.end() && rest > 0; ++next) {
            ceiling = next->first;
            rest -= next->second;
        }
        // Nor does it pay where the paths already score at many of their steps.
        Point tail{};
        const std::vector<Point> all = points();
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
    const std::vector<Point> all = points();
    std::vector<double> tails(all.size() + 1);
    for (std::size_t index = all.size(); index-- != 0;) {
        tails[index] = tails[index + 1] + all[index].frequency;
    }
    Levels levels;
    double at_median = 0;
    for (std::size_t index = 0; index < all.size() && all[index].importance <= frontier(); ++index) {
        if (tails[index] > tails[0] / 2) {
            at_median = tails[index];
        } else if (const double factor = at_median / tails[index]; factor > 1.25 * levels.factors.back()) {
            add_level(levels, all[index].importance, factor);
        }
    }
    return pruned(capped(levels, share));
}

Levels Profile::by_subset() const {
    std::vector<double> thresholds;
    double visits = 0;
    for (const Point& point : points()) {
        if (point.importance != std::floor(point.importance) || pooled_.cells.size() > 4096) {
            return by_tail(); // the frequency of a single real value means nothing
        }
        if (point.importance > lowest() && point.importance <= frontier() && visits >= enough_visits) {
            thresholds.push_back(point.importance);
            visits = 0;
        }
        visits += point.visits;
    }
    return pruned(by_subset(thresholds));
}

Levels Profile::by_subset(const std::vector<double>& thresholds) const {
    std::vector<double> frequencies(thresholds.size() + 1);
    for (const Point& point : points()) {
        frequencies[static_cast<std::size_t>(std::ranges::upper_bound(thresholds, point.importance) -
                                             thresholds.begin())] += point.frequency;
    }
    const double commonest = std::ranges::max(frequencies);
    Levels levels{thresholds, {}, {}};
    for (const double frequency : frequencies) {
        const double unseen = levels.factors.empty() ? 1 : levels.factors.back();
        const double factor = frequency > 0 ? std::min(commonest / frequency, highest_factor) : unseen;
        // Subsets about as common as the commonest rest at 1 with it, so that excursions end.
        levels.factors.push_back(factor < 1.25 ? 1 : factor);
    }
    return capped(levels, usual_share);
}

Exploration::Exploration(Pilot& pilot, const PathPlan& plan, Factors factors, const Round& plain)
    : pilot_(pilot), by_subset_(factors == Factors::by_subset), lowers_(factors != Factors::by_tail),
      plan_{.window = plan.window, .rest_factor = plan.rest_factor}, last_(rate({}, plain)),
      round_work_(plain.cost.work()) {
    profile_.add(plain, {});
    plan_.rule = ByLevels{by_subset_ ? profile_.by_subset() : profile_.by_tail()};
}

void Exploration::run_round(double work) {
    const Round round = pilot_.run_round(plan_, work);
    if (pilot_.in_time()) {
        refit(round);
    }
}

void Exploration::start_from(const Chart& chart) {
    const double work = std::max(round_work_, chart.round_work / 2);
    if (chart.levels.thresholds.empty() || profile_.covers_target() || !pilot_.can_afford(work)) {
        return;
    }
    PathPlan borrowed = plan_;
    borrowed.levels() = chart.levels;
    // Factors that are far too high here make a replication run away.
    if (const Round round = pilot_.run_round(borrowed, work); round.complete) {
        plan_ = borrowed;
        lowered_by_ = lowers_ ? chart.lowered_by : 1;
        round_work_ = work;
        refit(round);
    }
}

Next Exploration::refit(const Round& round) {
    const double before = reach();
    last_ = rate(plan_, round);
    if (round.cost.copies != 0) {
        work_per_copy_ = round.cost.copy_work / static_cast<double>(round.cost.copies);
    }
    // Rounds from before a way was found make the high values look far too rare, and their high factors give them
    // most of the say. The sign of it is that the rule takes more work than they foretold.
    if (const double excess = excess_work(round, plan_.levels().greatest_factor()); round.forcing.steps > 0) {
        profile_.discount(std::pow(std::max(1.0, excess), 2));
    }
    profile_.add(round, plan_.levels());
    if (by_subset_) {
        lowered_by_ = std::max(1.0, lowered_by_ * excess_work(round, plan_.levels().greatest_factor()));
    }
    double share = Profile::usual_share;
    if (by_subset_ || !lowers_) {
        is_over_ = profile_.covers_target();
    } else {
        // A forced outcome can lead to the event at once, while a way through the higher values is still unseen.
        const bool has_stalled = profile_.by_tail(1).greatest_factor() < 2 * before;
        is_over_ = profile_.covers_target() && (is_over_ || has_stalled || profile_.bounds_the_rest());
        share = is_over_ ? share_under_forcing : 1;
    }
    const Levels levels = by_subset_ ? profile_.by_subset() : profile_.by_tail(share);
    if (lowers_ && !by_subset_) {
        const double work_for_a_step = round.cost.work() / std::max(1.0, static_cast<double>(round.cost.events));
        const double fair = fair_amplification(levels.greatest_factor());
        for (lowered_by_ = 1; (profile_.amplification(lowered(levels, lowered_by_)) - 1) * work_for_a_step > fair;) {
            lowered_by_ *= 1.25;
        }
    }
    plan_.levels() = pruned(lowered(levels, lowered_by_));
    return is_over_ ? Next::stop : reach() < least_progress * before ? Next::larger : Next::again;
}

void Exploration::explore() {
    if (!profile_.covers_target()) {
        pilot_.adapt(round_work_, [&](double work) {
            const Round round = pilot_.run_round(plan_, work);
            return pilot_.in_time() ? refit(round) : Next::stop;
        });
    }
}

} // namespace ramify::detail
