#include "splitting/pilot/learner.hpp"

#include "splitting/pilot/pilot.hpp"
#include "splitting/pilot/regression.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ramify::detail {
namespace {

/// The share of each fit that is applied: it is noisy, and the next round samples other states.
constexpr double step = 0.7;

/// Drops the knots that a straight line can stand in for, so that terms stay short over the rounds.
void simplify(Term& term) {
    constexpr double tolerance = 0.02;
    Term kept{term.observable, {term.knots.front()}, {term.values.front()}, term.influence};
    for (std::size_t start = 0, end = 1; end < term.knots.size(); ++end) {
        bool needed = end + 1 == term.knots.size();
        for (std::size_t inner = start + 1; !needed && inner <= end; ++inner) {
            const double share = (term.knots[inner] - term.knots[start]) / (term.knots[end + 1] - term.knots[start]);
            needed =
                std::abs(std::lerp(term.values[start], term.values[end + 1], share) - term.values[inner]) > tolerance;
        }
        if (needed) {
            kept.knots.push_back(term.knots[end]);
            kept.values.push_back(term.values[end]);
            start = end;
        }
    }
    term = std::move(kept);
}

void add_to(Term& term, const Term& addend, double scale) {
    Term sum{term.observable, {}, {}, term.influence};
    std::ranges::set_union(term.knots, addend.knots, std::back_inserter(sum.knots));
    for (const double knot : sum.knots) {
        sum.values.push_back((term.knots.empty() ? 0 : term.at(knot)) + scale * addend.at(knot));
    }
    term = std::move(sum);
    simplify(term);
}

template <class Function>
double deviation_of(std::size_t count, Function value_of) {
    double sum = 0;
    double squares = 0;
    for (std::size_t index = 0; index < count; ++index) {
        const double value = value_of(index);
        sum += value;
        squares += value * value;
    }
    const auto n = static_cast<double>(count);
    return std::sqrt(std::max(0.0, squares / n - sum * sum / (n * n)));
}

} // namespace

Learner::Learner(const ModelProbe& probe, std::vector<bool> unusable, const Levels& levels)
    : no_terms_(1), unusable_(std::move(unusable)) {
    for (const NamedReading& observable : probe.observables()) {
        no_terms_.push_back({observable.name, {}, {}});
    }
    branch_.terms = no_terms_;
    const std::vector<double>& thresholds = levels.thresholds;
    if (thresholds.empty()) {
        return;
    }
    // The factor is 1 just below the first threshold.
    Term& term = branch_.terms.front();
    const bool counts = std::ranges::all_of(thresholds, [](double x) { return x == std::floor(x); });
    term.knots = {thresholds[0] - (counts ? 1 : 1e-3 * thresholds[0] + 1e-300)};
    term.knots.insert(term.knots.end(), thresholds.begin(), thresholds.end());
    for (const double factor : levels.factors) {
        term.values.push_back(std::log(factor));
    }
    log_ceiling_ = term.values.back();
}

Learner::State Learner::row(const std::vector<double>& rows, std::size_t index) const {
    return State{rows}.subspan(index * no_terms_.size(), no_terms_.size());
}

double Learner::log_factor_at(State state) const {
    double sum = branch_.shift;
    for (std::size_t column = 0; column < state.size(); ++column) {
        sum += branch_.terms[column].knots.empty() ? 0 : branch_.terms[column].at(state[column]);
    }
    return sum;
}

double Learner::improve(const Round& round, bool toward_goal) {
    const std::size_t count = round.samples.size();
    std::vector<double> responses;
    std::vector<double> before;
    double scored = 0;
    double expected = 0;
    for (std::size_t index = 0; index < count; ++index) {
        const Sample& sample = round.samples[index];
        before.push_back(log_factor_at(row(round.sample_states, index)));
        responses.push_back(std::max(0.0, toward_goal ? sample.goal_score : sample.score));
        scored += responses.back();
        expected += std::exp(before.back()) / sample.factor;
    }
    const double log_excess = std::log(excess_work(round, std::exp(log_ceiling_)));
    if (scored == 0) {
        lower(std::max(0.0, log_excess));
        return HUGE_VAL;
    }
    // On this scale, a factor that is right on average needs no shift.
    for (double& response : responses) {
        response = response / scored * expected;
    }
    correct(round, responses);
    const double change = deviation_of(
        count, [&](std::size_t index) { return log_factor_at(row(round.sample_states, index)) - before[index]; });
    rescale(round, responses, log_excess);
    return change / step;
}

void Learner::correct(const Round& round, const std::vector<double>& responses) {
    RegressionData data;
    data.column = [&](std::size_t column) {
        std::vector<double> values(responses.size());
        for (std::size_t index = 0; index < values.size(); ++index) {
            values[index] = row(round.sample_states, index)[column];
        }
        return values;
    };
    data.responses = responses;
    for (std::size_t index = 0; index < responses.size(); ++index) {
        // The factor in force differs from the fitted one by its steps, its slack, its ceiling and the path's mode.
        data.offsets.push_back(log_factor_at(row(round.sample_states, index)) - std::log(round.samples[index].factor));
        data.clusters.push_back(round.samples[index].stretch);
    }
    std::vector<std::size_t> used;
    std::vector<std::size_t> unused;
    for (std::size_t column = 0; column < no_terms_.size(); ++column) {
        if (column == 0 || !unusable_[column - 1]) {
            (branch_.terms[column].knots.empty() ? unused : used).push_back(column);
        }
    }
    const Fit fit = fit_terms(data, used, unused);
    branch_.shift += step * fit.constant;
    for (const FittedTerm& fitted : fit.terms) {
        Term& term = branch_.terms[fitted.column];
        add_to(term, fitted.term, step);
        const std::vector<double> values = data.column(fitted.column);
        term.influence = deviation_of(values.size(), [&](std::size_t index) { return term.at(values[index]); });
        // Each term starts from 0 at its lowest, which keeps the products of the tables within range.
        const auto [least, greatest] = std::ranges::minmax(term.values);
        for (double& value : term.values) {
            value -= least;
        }
        branch_.shift += least;
        if (term.influence < 0.05 && greatest - least < 0.5) {
            branch_.shift += term.at(values.front());
            term = no_terms_[fitted.column];
        }
    }
}

void Learner::lower(double log_ratio) {
    branch_.shift -= log_ratio;
    log_ceiling_ -= log_ratio;
}

void Learner::rescale(const Round& round, const std::vector<double>& responses, double log_excess) {
    std::vector<double> ordinary(round.ordinary_states.size() / no_terms_.size());
    for (std::size_t index = 0; index < ordinary.size(); ++index) {
        ordinary[index] = log_factor_at(row(round.ordinary_states, index));
    }
    std::ranges::sort(ordinary);
    // The factor is 1 in half of the main path's states at least. The margin covers the rounding of the terms into
    // steps.
    log_ceiling_ = std::min(log_ceiling_, std::log(round.top_scoring_factor));
    lower(std::max(log_excess, ordinary.empty() ? 0 : ordinary[ordinary.size() / 2] + 0.2));
    // No state is worth more than the best that has scored, whatever its terms add up to.
    log_ceiling_ = std::max(log_ceiling_, 0.0);
    for (std::size_t index = 0; index < responses.size(); ++index) {
        if (responses[index] > 0) {
            log_ceiling_ = std::max(log_ceiling_, log_factor_at(row(round.sample_states, index)));
        }
    }
}

void Learner::extend(const Round& round, double from, double to) {
    Term rise{{}, {}, {}};
    double tail = 0;
    for (auto cell = round.cells.rbegin(); cell != round.cells.rend() && cell->first >= from; ++cell) {
        tail += cell->second.weight;
        if (cell->first <= to) {
            rise.knots.push_back(cell->first);
            rise.values.push_back(-std::log(tail));
        }
    }
    if (rise.knots.size() < 2) {
        return;
    }
    std::ranges::reverse(rise.knots);
    std::ranges::reverse(rise.values);
    // What the regression has already fitted beyond `from` is replaced, not added to.
    Term& base = branch_.terms.front();
    if (base.knots.empty()) {
        base = {{}, {from}, {0}};
    }
    const double start = base.at(rise.knots.front()) - rise.values.front();
    const double ceiling_gain = rise.values.back() + start - base.at(never);
    while (!base.knots.empty() && base.knots.back() >= rise.knots.front()) {
        base.knots.pop_back();
        base.values.pop_back();
    }
    for (std::size_t knot = 0; knot < rise.knots.size(); ++knot) {
        base.knots.push_back(rise.knots[knot]);
        base.values.push_back(start + rise.values[knot]);
    }
    simplify(base);
    log_ceiling_ += ceiling_gain;
}

bool Learner::is_like(const Learner& other) const {
    return unusable_ == other.unusable_ &&
           std::ranges::equal(no_terms_, other.no_terms_, {}, &Term::observable, &Term::observable);
}

LearnedFactor Learner::factor() const {
    LearnedFactor learned{{branch_}, std::clamp(std::exp(log_ceiling_), 1.0, largest_factor)};
    std::erase_if(learned.branches.front().terms, [](const Term& term) { return term.knots.empty(); });
    return learned;
}

} // namespace ramify::detail
