#include "splitting/pilot/scouting.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace ramify::detail {
namespace {

constexpr double work_to_find_parts = 5e4;
constexpr double most_round_work = 8e5;

/// A route is nothing new unless the importance function samples it this many times less than it could.
constexpr double least_undersampling = 20;
/// Nor is it if the importance function has itself scored this often from values as low.
constexpr double most_declared_hits = 30;

/// Counts, for each observable, how often the importance changes with it.
class Comovement : public NullObserver {
public:
    struct Counts {
        double changes = 0;
        double agreement = 0; // changes of the importance in the same direction, less those in the opposite one
    };

    explicit Comovement(Worker& worker) : counts(worker.probe().observables().size()), probe_(worker.probe()) {}

    void begin_window() { last_.clear(); }

    void go_on(double /*factor*/, bool /*main_path*/) {
        const bool known = !last_.empty();
        last_.resize(counts.size() + 1);
        const double importance_step = step_to(last_.back(), probe_.path().importance());
        importance_changes += known ? std::abs(importance_step) : 0;
        for (std::size_t index = 0; index < counts.size(); ++index) {
            const double step = step_to(last_[index], probe_.observables()[index].read());
            counts[index].changes += known ? std::abs(step) : 0;
            counts[index].agreement += known ? step * importance_step : 0;
        }
    }

    std::vector<Counts> counts;
    double importance_changes = 0;

private:
    static double step_to(double& last, double value) {
        const double before = std::exchange(last, value);
        return value > before ? 1 : value < before ? -1 : 0;
    }

    ModelProbe& probe_;
    std::vector<double> last_;
};

/// The observables that move the importance, unless one alone does.
std::vector<Indicator> find_parts(Pilot& pilot, Window window, const std::vector<bool>& unusable) {
    std::vector<Indicator> parts;
    const auto observe = [&](Worker& worker, std::uint64_t seed) {
        Comovement seen{worker};
        Controller controller{worker, {.window = window}, seen};
        for (std::uint64_t index = 0; controller.cost().work() < work_to_find_parts && !worker.cancelled(); ++index) {
            controller.run(derive_seed(seed, index), static_cast<std::uint64_t>(pilot.budget().work / 20 + 1));
        }
        for (std::size_t index = 0; index < seen.counts.size(); ++index) {
            const auto [changes, agreement] = seen.counts[index];
            // An upstream queue falls half the time that the next one rises, and is no part of it.
            const bool moves_it = agreement > 0.2 * changes || agreement < -0.75 * changes;
            const bool is_it = std::abs(agreement) == changes && changes == seen.importance_changes;
            if (moves_it && !is_it && !unusable[index] && worker.probe().observables()[index].name != time_left_name) {
                parts.push_back({index, agreement > 0 ? 1.0 : -1.0});
            }
        }
        return controller.cost();
    };
    pilot.run_jobs(1, observe, [&](const Cost& cost) { return pilot.charge(cost), true; });
    return parts;
}

/// The median importance of the samples that scored from the top factor, and that factor. Both are 0 without such
/// samples.
std::pair<double, double> where_it_scores(const Round& round) {
    double top = 0;
    for (const Sample& sample : round.samples) {
        top = std::max(top, sample.score > 0 ? sample.factor : 0);
    }
    const std::size_t width = round.sample_states.size() / std::max<std::size_t>(1, round.samples.size());
    std::vector<double> importances;
    for (std::size_t index = 0; index < round.samples.size(); ++index) {
        if (round.samples[index].score > 0 && round.samples[index].factor == top) {
            importances.push_back(round.sample_states[index * width]);
        }
    }
    std::ranges::sort(importances);
    return {importances.empty() ? 0 : importances[importances.size() / 2], top};
}

/// Where one round that follows an observable met the event.
struct Finding {
    SideRoute route;
    bool has_scored = false;
    bool is_new = false; // the importance function hardly samples that way
};

Finding examine(Pilot& pilot, PathPlan plan, const Exploration& exploration, const Profile& declared) {
    plan.levels() = exploration.profile().by_tail();
    const Round round = pilot.run_round(plan, exploration.round_work(), true);
    const auto [importance, top] = where_it_scores(round);
    const double ratio = top / declared.by_tail().factor_at(importance);
    const double exposure = round.scores.exposure();
    return {.route = {plan.indicator(), plan.levels(), round.scores.sum() / exposure, ratio,
                      static_cast<double>(round.scores.nonzero()) / exposure / ratio},
            .has_scored = top != 0,
            .is_new = ratio > least_undersampling && declared.hits_up_to(importance) < most_declared_hits};
}

/// The route along `plan`'s indicator, if that leads to the event by a new way.
std::optional<SideRoute> follow(Pilot& pilot, const PathPlan& plan, const Profile& declared) {
    // States far rarer than any in which the importance function looked for the event cannot add to it.
    const double deepest = declared.covers_target() ? 100 * declared.depth() : largest_factor;
    Exploration exploration{pilot, plan, Exploration::Factors::by_tail, pilot.run_round(plan, first_round_work)};
    const Profile& profile = exploration.profile();
    const double round_work = std::max(most_round_work, 2 * exploration.round_work());
    exploration.explore(round_work, deepest);
    // A poor guide to the way that is known could take half of the budget, so see from time to time which way it is.
    for (double most = 4 * round_work; profile.has_hit(); most *= 4) {
        exploration.explore(most);
        if (profile.covers_target() || !pilot.can_afford(exploration.round_work())) {
            break;
        }
        if (const Finding early = examine(pilot, plan, exploration, declared); early.has_scored && !early.is_new) {
            return std::nullopt;
        }
    }
    if (!profile.covers_target()) {
        return std::nullopt;
    }
    const Finding finding = examine(pilot, plan, exploration, declared);
    return finding.is_new ? std::optional{finding.route} : std::nullopt;
}

} // namespace

std::vector<SideRoute> scout(Pilot& pilot, Window window, const Profile& declared, const std::vector<bool>& unusable) {
    std::vector<SideRoute> routes;
    if (unusable.size() < 2) {
        return routes;
    }
    for (const Indicator& part : find_parts(pilot, window, unusable)) {
        if (!pilot.can_afford(2 * most_round_work, 0.5)) {
            break;
        }
        const PathPlan plan{.window = window, .rule = ByLevels{{}, part}};
        if (const std::optional<SideRoute> route = follow(pilot, plan, declared)) {
            routes.push_back(*route);
        }
    }
    return routes;
}

} // namespace ramify::detail
