#include "splitting/pilot/learner.hpp"

#include "splitting/pilot/constants.hpp"
#include "splitting/pilot/rating.hpp"
#include "splitting/pilot/regression.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>

namespace ramify::detail {
namespace {

/// A state as numbers: the importance, then the features.
using Row = std::span<const double>;

using Logs = std::vector<double>;

double log_factor_at(const LogLinearBranch& branch, Row state) {
    double sum = branch.shift;
    for (std::size_t column = 0; column < branch.terms.size(); ++column) {
        sum += branch.terms[column].knots.empty() ? 0 : branch.terms[column].at(state[column]);
    }
    return sum;
}

/// The guard reads only what cannot tell one part of the model from another.
bool is_guard_term(const Term& term) {
    return term.observable.empty() || term.observable == observed_age_name;
}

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

/// `from`, with `share` of the way to `to` added.
LogLinearBranch between(LogLinearBranch from, const LogLinearBranch& to, double share) {
    from.shift = std::lerp(from.shift, to.shift, share);
    for (std::size_t column = 0; column < from.terms.size(); ++column) {
        Term& term = from.terms[column];
        std::ranges::for_each(term.values, [&](double& value) { value *= 1 - share; });
        if (!to.terms[column].knots.empty() && share != 0) {
            add_to(term, to.terms[column], share);
        }
        term.influence = std::abs(std::lerp(term.influence, to.terms[column].influence, share));
    }
    return from;
}

/// Replaces what `term` has from the first knot of `rise` on, and gives how much higher it then ends.
double continue_with(Term& term, const Term& rise, double from) {
    if (term.knots.empty()) {
        term = {{}, {from}, {0}};
    }
    const double start = term.at(rise.knots.front()) - rise.values.front();
    const double gain = rise.values.back() + start - term.at(never);
    while (!term.knots.empty() && term.knots.back() >= rise.knots.front()) {
        term.knots.pop_back();
        term.values.pop_back();
    }
    for (std::size_t knot = 0; knot < rise.knots.size(); ++knot) {
        term.knots.push_back(rise.knots[knot]);
        term.values.push_back(start + rise.values[knot]);
    }
    simplify(term);
    return gain;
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

/// The sampled states of a round, and what each went on to score.
class Learner::Samples {
public:
    Samples(const Round& round, std::size_t width, double Sample::* score) : round_(round), width_(width) {
        for (const Sample& sample : round.samples) {
            scores_.push_back(std::max(0.0, sample.*score));
        }
        total_ = std::accumulate(scores_.begin(), scores_.end(), 0.0);
    }

    [[nodiscard]] const Round& round() const { return round_; }
    [[nodiscard]] bool have_scored() const { return total_ > 0; }
    [[nodiscard]] std::size_t size() const { return scores_.size(); }
    [[nodiscard]] Row state(std::size_t index) const { return row(round_.sample_states, index); }

    /// The logarithm of the factor that `branch` gives each sample.
    [[nodiscard]] Logs logs_of(const LogLinearBranch& branch) const {
        Logs logs(size());
        for (std::size_t index = 0; index < size(); ++index) {
            logs[index] = log_factor_at(branch, state(index));
        }
        return logs;
    }

    /// The logarithm of the sum of the scores that such factors predict.
    [[nodiscard]] double log_expected(const Logs& logs) const {
        double sum = 0;
        for (std::size_t index = 0; index < size(); ++index) {
            sum += std::exp(logs[index]) / round_.samples[index].factor;
        }
        return std::log(sum);
    }

    /// Poisson's, for each unit of the score, and at the best shift.
    [[nodiscard]] double log_likelihood(const Logs& logs) const {
        return std::inner_product(scores_.begin(), scores_.end(), logs.begin(), 0.0) / total_ - log_expected(logs);
    }

    /// The branch that predicts the scores best, of some on the line from `judged` through `tried`. It has the scale of
    /// `tried`.
    [[nodiscard]] LogLinearBranch best_step(const LogLinearBranch& judged, const LogLinearBranch& tried) const {
        const Logs from = logs_of(judged);
        const Logs to = logs_of(tried);
        Logs logs(size());
        std::pair best{log_likelihood(to), 1.0};
        for (const double share : {0.0, 0.5, 1.5, 2.0}) {
            std::ranges::transform(from, to, logs.begin(), [&](double a, double b) { return a + share * (b - a); });
            best = std::max(best, {log_likelihood(logs), share});
        }
        return best.second == 1 ? tried : scaled_like(between(judged, tried, best.second), to);
    }

    [[nodiscard]] LogLinearBranch scaled_like(LogLinearBranch branch, const Logs& model) const {
        branch.shift += log_expected(model) - log_expected(logs_of(branch));
        return branch;
    }

    /// For the regression of the errors of `branch`.
    [[nodiscard]] RegressionData errors_of(const LogLinearBranch& branch) const {
        RegressionData data;
        data.column = [this](std::size_t column) {
            std::vector<double> values(size());
            for (std::size_t index = 0; index < size(); ++index) {
                values[index] = state(index)[column];
            }
            return values;
        };
        // On this scale, a factor that is right on average needs no shift.
        const Logs logs = logs_of(branch);
        const double expected = std::exp(log_expected(logs));
        for (std::size_t index = 0; index < size(); ++index) {
            data.responses.push_back(scores_[index] / total_ * expected);
            // The factor in force differs from the fitted one by its steps, slack and ceiling, and the path's mode.
            data.offsets.push_back(logs[index] - std::log(round_.samples[index].factor));
            data.clusters.push_back(round_.samples[index].stretch);
        }
        return data;
    }

    /// Leaves the main paths their share of the work, and sets the ceiling.
    void rescale(Fitted& fit) const {
        fit.guard = scaled_like(fit.guard, logs_of(fit.full));
        const bool is_guarded = fit.needs_guard();
        const auto log_factor = [&](Row at) {
            const double guard = is_guarded ? log_factor_at(fit.guard, at) + std::log(guard_share) : -HUGE_VAL;
            return std::max(log_factor_at(fit.full, at), guard);
        };
        std::vector<double> ordinary(round_.ordinary_states.size() / width_);
        for (std::size_t index = 0; index < ordinary.size(); ++index) {
            ordinary[index] = log_factor(row(round_.ordinary_states, index));
        }
        std::ranges::sort(ordinary);
        const double log_excess = std::log(excess_work(round_, std::exp(fit.log_ceiling)));
        // The factor is 1 in half of the main path's states at least. The margin covers the rounding of the terms into
        // steps.
        fit.log_ceiling = std::min(fit.log_ceiling, std::log(round_.top_scoring_factor));
        fit.lower(std::max(log_excess, ordinary.empty() ? 0 : ordinary[ordinary.size() / 2] + 0.2));
        // No state is worth more than the best that has scored, whatever its terms add up to.
        fit.log_ceiling = std::max(fit.log_ceiling, 0.0);
        Logs logs(size());
        for (std::size_t index = 0; index < size(); ++index) {
            logs[index] = log_factor(state(index));
            fit.log_ceiling = scores_[index] > 0 ? std::max(fit.log_ceiling, logs[index]) : fit.log_ceiling;
        }
        while (fit.log_ceiling > band_width && is_top_heavy(logs, fit.log_ceiling)) {
            fit.log_ceiling -= std::numbers::ln2;
        }
    }

private:
    /// The work should be spread evenly over the logarithm of the factor. Where the states with the most to score also
    /// last longest, as after one huge job, the top quarter of that range takes most of it and gains nothing.
    [[nodiscard]] bool is_top_heavy(const Logs& logs, double log_ceiling) const {
        double top = 0;
        double all = 0;
        for (std::size_t index = 0; index < size(); ++index) {
            const double work = std::exp(std::min(logs[index], log_ceiling)) / round_.samples[index].factor;
            all += work;
            top += 4 * logs[index] > 3 * log_ceiling ? work : 0;
        }
        return 2 * top > all;
    }

    [[nodiscard]] Row row(const std::vector<double>& rows, std::size_t index) const {
        return Row{rows}.subspan(index * width_, width_);
    }

    const Round& round_;
    std::size_t width_;
    std::vector<double> scores_;
    double total_ = 0;
};

bool Learner::Fitted::needs_guard() const {
    const auto is_used = [](const Term& term) { return !term.knots.empty(); };
    return std::ranges::any_of(guard.terms, is_used) &&
           std::ranges::any_of(full.terms, [&](const Term& term) { return is_used(term) && !is_guard_term(term); });
}

void Learner::Fitted::lower(double log_ratio) {
    full.shift -= log_ratio;
    guard.shift -= log_ratio;
    log_ceiling -= log_ratio;
}

Learner::Learner(const ModelProbe& probe, std::vector<bool> unusable, const Levels& levels)
    : no_terms_(1), unusable_(std::move(unusable)) {
    for (const NamedReading& feature : probe.features()) {
        no_terms_.push_back({feature.name, {}, {}});
    }
    unusable_.resize(probe.features().size());
    first_.terms = no_terms_;
    if (const std::vector<double>& thresholds = levels.thresholds; !thresholds.empty()) {
        // The factor is 1 just below the first threshold.
        Term& term = first_.terms.front();
        const bool counts = std::ranges::all_of(thresholds, [](double x) { return x == std::floor(x); });
        term.knots = {thresholds[0] - (counts ? 1 : 1e-3 * thresholds[0] + 1e-300)};
        term.knots.insert(term.knots.end(), thresholds.begin(), thresholds.end());
        for (const double factor : levels.factors) {
            term.values.push_back(std::log(factor));
        }
        fit_.log_ceiling = term.values.back();
    }
    fit_.full = fit_.guard = first_;
    judged_ = fit_;
}

double Learner::improve(const Round& round) {
    const Samples samples{round, no_terms_.size(), &Sample::score};
    if (samples.have_scored()) {
        fit_.guard = samples.best_step(judged_.guard, fit_.guard);
        fit_.full = samples.best_step(judged_.full, fit_.full);
        const Logs full = samples.logs_of(fit_.full);
        const double of_full = samples.log_likelihood(full);
        const double of_guard = samples.log_likelihood(samples.logs_of(fit_.guard));
        if (of_guard >= of_full) {
            fit_.full = samples.scaled_like(fit_.guard, full);
        }
        gain_ = std::max(of_full, of_guard) - samples.log_likelihood(samples.logs_of(first_));
    }
    return refit(samples);
}

double Learner::improve_toward_goal(const Round& round) {
    const double correction = refit({round, no_terms_.size(), &Sample::goal_score});
    judged_ = fit_;
    return correction;
}

double Learner::refit(const Samples& samples) {
    if (!samples.have_scored()) {
        fit_.lower(std::log(std::max(1.0, excess_work(samples.round(), std::exp(fit_.log_ceiling)))));
        judged_ = fit_;
        return HUGE_VAL;
    }
    judged_ = fit_;
    is_corrected_ = true;
    correct(fit_.full, samples, false);
    correct(fit_.guard, samples, true);
    const double change = deviation_of(samples.size(), [&](std::size_t index) {
        return log_factor_at(fit_.full, samples.state(index)) - log_factor_at(judged_.full, samples.state(index));
    });
    samples.rescale(fit_);
    samples.rescale(judged_);
    return change / learning_step;
}

void Learner::correct(LogLinearBranch& branch, const Samples& samples, bool is_guard) const {
    const RegressionData data = samples.errors_of(branch);
    std::vector<std::size_t> used;
    std::vector<std::size_t> unused;
    for (std::size_t column = 0; column < no_terms_.size(); ++column) {
        if ((column == 0 || !unusable_[column - 1]) && (!is_guard || is_guard_term(no_terms_[column]))) {
            (branch.terms[column].knots.empty() ? unused : used).push_back(column);
        }
    }
    const Fit fit = fit_terms(data, used, unused);
    branch.shift += learning_step * fit.constant;
    for (const FittedTerm& fitted : fit.terms) {
        Term& term = branch.terms[fitted.column];
        add_to(term, fitted.term, learning_step);
        const std::vector<double> values = data.column(fitted.column);
        term.influence = deviation_of(values.size(), [&](std::size_t index) { return term.at(values[index]); });
        // Each term starts from 0 at its lowest, which keeps the products of the tables within range.
        const auto [least, greatest] = std::ranges::minmax(term.values);
        for (double& value : term.values) {
            value -= least;
        }
        branch.shift += least;
        if (term.influence < 0.05 && greatest - least < 0.5) {
            branch.shift += term.at(values.front());
            term = no_terms_[fitted.column];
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
    fit_.log_ceiling += continue_with(fit_.full.terms.front(), rise, from);
    continue_with(fit_.guard.terms.front(), rise, from);
    continue_with(first_.terms.front(), rise, from);
    judged_ = fit_;
}

bool Learner::start_from(const Learner& other) {
    // A learner that was saved without its levels has no guard either.
    if (unusable_ != other.unusable_ || first_.terms.size() != other.first_.terms.size() ||
        !std::ranges::equal(no_terms_, other.no_terms_, {}, &Term::observable, &Term::observable)) {
        return false;
    }
    judged_ = fit_ = other.fit_;
    return is_corrected_ = true;
}

LearnedFactor Learner::factor() const {
    LearnedFactor learned{{fit_.full}, std::exp(fit_.log_ceiling)};
    if (fit_.needs_guard()) {
        learned.branches.push_back({fit_.guard.terms, fit_.guard.shift + std::log(guard_share)});
    }
    if (const Term& levels = first_.terms.front(); is_corrected_ && !levels.knots.empty()) {
        learned.branches.push_back({first_.terms, std::log(levels_share)});
        learned.ceiling = std::max(learned.ceiling, levels_share * std::exp(levels.values.back()));
    }
    learned.ceiling = std::clamp(learned.ceiling, 1.0, largest_factor);
    for (LogLinearBranch& branch : learned.branches) {
        std::erase_if(branch.terms, [](const Term& term) { return term.knots.empty(); });
    }
    return learned;
}

} // namespace ramify::detail
