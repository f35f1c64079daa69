#include "splitting/paths/rules.hpp"

#include "kernel/values/text.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

std::size_t count_up_to(const std::vector<double>& sorted, double value) {
    return static_cast<std::size_t>(std::ranges::upper_bound(sorted, value) - sorted.begin());
}

/// A learned term as a table of factors. It remembers its cell, so a value that stays there costs two comparisons.
class StepTable {
public:
    StepTable(const Term& term, const Reading* source) : source_(source) {
        const auto whole = [](double x) { return x == std::floor(x); };
        const bool counts = std::ranges::all_of(term.knots, whole);
        edges_.push_back(-never);
        double last = term.values.front();
        factors_.push_back(std::exp(last));
        for (std::size_t piece = 1; piece < term.knots.size(); ++piece) {
            const double from = term.knots[piece - 1];
            const double width = term.knots[piece] - from;
            const double rise = std::abs(term.values[piece] - term.values[piece - 1]);
            const int steps = static_cast<int>(std::clamp(std::ceil(rise / resolution), 1.0, counts ? width : 1e4));
            for (int step = 1; step <= steps; ++step) {
                const double exact = from + width * step / steps;
                const double edge = counts ? std::round(exact) : exact;
                if (const double value = term.at(edge); std::abs(value - last) > resolution / 2) {
                    edges_.push_back(edge);
                    factors_.push_back(std::exp(last = value));
                }
            }
        }
        edges_.push_back(never);
    }

    /// True if the factor has changed.
    bool follow(double importance) {
        const double value = source_ != nullptr ? (*source_)() : importance;
        if (value >= low_ && value < high_) {
            return false;
        }
        move_to(value);
        return true;
    }

    [[nodiscard]] double factor() const { return factor_; }

private:
    static constexpr double resolution = 0.2; // in the logarithm; finer steps would only add splits

    void move_to(double value) {
        checked(value, std::isfinite(value), "an observable must be finite");
        while (value >= edges_[cell_ + 1]) {
            ++cell_;
        }
        while (value < edges_[cell_]) {
            --cell_;
        }
        low_ = edges_[cell_];
        high_ = edges_[cell_ + 1];
        factor_ = factors_[cell_];
    }

    const Reading* source_;
    double low_ = never, high_ = never, factor_ = 1;
    std::size_t cell_ = 0;
    std::vector<double> edges_, factors_;
};

/// One branch as a product of tables. It multiplies them again only when one has changed.
class BranchTables {
public:
    BranchTables(const LogLinearBranch& branch, const ModelProbe& probe)
        : scale_(std::exp(branch.shift)), factor_(scale_) {
        for (const Term& term : branch.terms) {
            const NamedReading* const source = find_named(probe.features(), term.observable);
            if (source == nullptr && !term.observable.empty()) {
                throw InputError{"method.routes: " + in_quotes(term.observable) +
                                 " is not an observable of this model. " +
                                 suggestion(term.observable, names_of(probe.features()), "observables")};
            }
            terms_.emplace_back(term, source != nullptr ? &source->read : nullptr);
        }
    }

    double follow(double importance) {
        bool changed = false;
        for (StepTable& term : terms_) {
            changed |= term.follow(importance);
        }
        if (changed) {
            factor_ = scale_;
            for (const StepTable& term : terms_) {
                factor_ *= term.factor();
            }
        }
        return factor_;
    }

private:
    std::vector<StepTable> terms_;
    double scale_, factor_;
};

/// The path's memory is the factor in force, which lags the fitted one on the way down.
class LearnedRule final : public Rule {
public:
    LearnedRule(const ByLearnedFactor& rule, const ModelProbe& probe)
        : ceiling_(rule.factor.ceiling), slack_(rule.slack),
          fading_(static_cast<std::uint64_t>(0x1p64 / rule.half_life)), probe_(probe), kernel_(probe.kernel()) {
        for (const LogLinearBranch& branch : rule.factor.branches) {
            branches_.emplace_back(branch, probe);
        }
    }

    double factor(Path& path) const override {
        const double importance = probe_.importance();
        double fitted = 1;
        for (BranchTables& branch : branches_) {
            fitted = std::max(fitted, branch.follow(importance));
        }
        fitted = std::min(fitted, ceiling_);
        // Without fading, a state that lasts would be oversampled by the whole slack for as long as it does.
        const bool fades = kernel_.state.scheduled * golden_ratio < fading_;
        path.memory = fitted == 1 ? 1 : std::clamp(fades ? path.memory / 2 : path.memory, fitted, fitted * slack_);
        return path.memory;
    }

private:
    mutable std::vector<BranchTables> branches_; // caches of a function of the present state, so they need no restoring
    double ceiling_, slack_;
    std::uint64_t fading_; // the share of all instants, out of 2^64
    const ModelProbe& probe_;
    const Core& kernel_;
};

} // namespace

LevelRule::LevelRule(const ByLevels& rule, const ModelProbe& probe) : probe_(probe) {
    const Levels& levels = rule.levels;
    const std::vector<double>& exits = levels.hysteresis.empty() ? levels.thresholds : levels.hysteresis;
    for (std::size_t level = 0; level < levels.factors.size(); ++level) {
        levels_.push_back({level == 0 ? -never : exits[level - 1],
                           level == levels.thresholds.size() ? never : levels.thresholds[level], levels.factors[level],
                           static_cast<double>(level)});
    }
}

double Levels::factor_at(double importance) const {
    return factors[count_up_to(thresholds, importance)];
}

double Levels::greatest_factor() const {
    return std::ranges::max(factors);
}

double Term::at(double x) const {
    const std::size_t above = count_up_to(knots, x);
    if (above == 0 || above == knots.size()) {
        return above == 0 ? values.front() : values.back();
    }
    return std::lerp(values[above - 1], values[above], (x - knots[above - 1]) / (knots[above] - knots[above - 1]));
}

std::unique_ptr<Rule> make_rule(const PathPlan& plan, ModelProbe& probe) {
    if (const auto* const by_levels = std::get_if<ByLevels>(&plan.rule)) {
        return std::make_unique<LevelRule>(*by_levels, probe);
    }
    if (const auto* const learned = std::get_if<ByLearnedFactor>(&plan.rule)) {
        return std::make_unique<LearnedRule>(*learned, probe);
    }
    return plan.splits() ? std::get<RuleFactory>(plan.rule)() : nullptr;
}

} // namespace ramify::detail
