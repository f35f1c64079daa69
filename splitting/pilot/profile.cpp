#include "splitting/pilot/profile.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

constexpr std::size_t enough_stretches = 5;
constexpr double enough_visits = 20;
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

void Profile::add(const Round& round, const Levels& levels) {
    Round part;
    part.scores = round.scores;
    part.highest = round.highest;
    part.lowest = round.lowest;
    for (const auto& [importance, cell] : round.cells) {
        // Unweighted, so that points() can weigh the rounds by how hard each one looked here.
        part.cells[importance] = {cell.visits, 0, cell.score * levels.factor_at(importance), cell.hits};
    }
    pooled_.absorb(part);
    rounds_.emplace_back(round.main_path_instants, levels);
}

std::vector<Profile::Point> Profile::points() const {
    std::vector<Point> all;
    for (const auto& [importance, cell] : pooled_.cells) {
        double effort = 0;
        for (const auto& [instants, levels] : rounds_) {
            effort += instants * levels.factor_at(importance);
        }
        all.push_back({importance, cell.visits / effort, cell.visits, cell.score / effort});
    }
    return all;
}

double Profile::frontier() const {
    return frontier_of(pooled_);
}

double Profile::hits_up_to(double importance) const {
    double hits = 0;
    for (auto cell = pooled_.cells.begin(); cell != pooled_.cells.upper_bound(importance); ++cell) {
        hits += cell->second.hits;
    }
    return hits;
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
Levels Profile::capped(Levels levels) const {
    double ceiling = highest_factor;
    if (covers_target()) {
        std::map<double, double> score_by_factor;
        double rest = 0;
        for (const Point& point : points()) {
            score_by_factor[levels.factor_at(point.importance)] += point.score;
            rest += 0.9 * point.score;
        }
        for (auto next = score_by_factor.begin(); next != score_by_factor.end() && rest > 0; ++next) {
            ceiling = next->first;
            rest -= next->second;
        }
    }
    for (double& factor : levels.factors) {
        factor = std::min(factor, ceiling);
    }
    return levels;
}

Levels Profile::by_tail() const {
    return pruned(capped(uncapped_by_tail()));
}

Levels Profile::uncapped_by_tail() const {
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
    return levels;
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
    return capped(levels);
}

Exploration::Exploration(Pilot& pilot, const PathPlan& plan, Factors factors, const Round& plain)
    : pilot_(pilot), by_subset_(factors == Factors::by_subset), lowers_(factors != Factors::by_tail), plan_(plan),
      last_(rate({}, plain)), round_work_(plain.cost.work()) {
    profile_.add(plain, {});
    plan_.rule = ByLevels{by_subset_ ? profile_.by_subset() : profile_.by_tail(), plan.indicator()};
}

void Exploration::run_round(double work) {
    const Round round = pilot_.run_round(plan_, work);
    if (pilot_.in_time()) {
        take(round);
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
        take(round);
    }
}

void Exploration::take(const Round& round) {
    last_ = rate(plan_, round);
    if (round.cost.copies != 0) {
        work_per_copy_ = round.cost.copy_work / static_cast<double>(round.cost.copies);
    }
    profile_.add(round, plan_.levels());
    if (lowers_) {
        lowered_by_ = std::max(1.0, lowered_by_ * excess_work(round, plan_.levels().greatest_factor()));
    }
    plan_.levels() = pruned(lowered(by_subset_ ? profile_.by_subset() : profile_.by_tail(), lowered_by_));
}

double Exploration::reach() const {
    return plan_.levels().greatest_factor() * lowered_by_;
}

void Exploration::explore(double most_round_work, double deepest) {
    while (!profile_.covers_target() && round_work_ <= most_round_work && reach() <= deepest &&
           pilot_.can_afford(round_work_)) {
        const double before = reach();

        run_round(round_work_);

        // A round that got little further was too small.
        round_work_ *= reach() < 30 * before ? 2 : 1;
    }
}

} // namespace ramify::detail
