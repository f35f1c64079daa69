#include "splitting/pilot/rating.hpp"

#include "splitting/pilot/constants.hpp"

#include <algorithm>

namespace ramify::detail {

double price_of(const PathPlan& plan, const Cost& cost) {
    double step = plan.forcing ? forced_step_price : 1;
    if (const auto* const learned = std::get_if<ByLearnedFactor>(&plan.rule)) {
        for (const LogLinearBranch& branch : learned->factor.branches) {
            step += reading_price * static_cast<double>(branch.terms.size());
        }
    }
    return cost.events != 0 ? (step * static_cast<double>(cost.events) + cost.copy_work) / cost.work() : step;
}

Rating rate(const PathPlan& plan, const Round& round) {
    Rating rating;
    const double work = round.cost.work() - static_cast<double>(round.cost.warm_up_events);
    const auto plain_events = static_cast<double>(round.cost.plain_events);
    rating.amplification = plain_events > 0 ? work / plain_events : 1;
    if (const double sum = round.scores.sum(); round.scores.nonzero() >= 2 && round.complete) {
        rating.work_variance = price_of(plan, round.cost) * work * round.scores.relative_variance();
        rating.plain_work_variance = plain_events * (round.plain_square / sum) / sum;
        rating.estimate = sum / round.scores.exposure();
        rating.effective_hits = round.scores.effective_size();
    }
    return rating;
}

double fair_amplification(double top_factor) {
    return std::max(least_amplification, std::log(top_factor) / 2);
}

double excess_work(const Round& round, double top_factor) {
    const double by_rule = rate({}, round).amplification * round.forcing.share_by_rule();
    return std::max(1 / least_amplification, (by_rule - 1) / fair_amplification(top_factor));
}

} // namespace ramify::detail
