#pragma once

// The bases of the methods whose factor steps at thresholds of the importance.

#include "splitting/methods/lists_of_numbers.hpp"
#include "splitting/methods/placement.hpp"

namespace ramify::detail {

class LevelMethod : public Method {
public:
    explicit LevelMethod(const CommonSettings& settings) : Method(settings) { chosen_.plan.rule = ByLevels{}; }

    [[nodiscard]] bool is_tied_to_importance() const override { return has_thresholds_; }
    void check(const Problem& problem, const Catalog& catalog) const override { require_importance(problem, catalog); }

protected:
    void read_thresholds(const Parameters& from);
    void read_hysteresis(const Parameters& from);

    /// Call once the thresholds and the hysteresis have been read.
    void give_factors(Numbers factors);

    void write_settings(Value& method) const override;

    /// True if the settings leave nothing of the rule open.
    [[nodiscard]] bool is_given() const { return has_thresholds_ && (has_factors_ || given_.thresholds.empty()); }

    [[nodiscard]] PathPlan plan_with(Levels levels) const;

    /// `levels`, rated by the last round of the exploration that they come from.
    [[nodiscard]] Candidate rated_as(const Exploration& exploration, Levels levels) const;

    Levels given_;
    bool has_thresholds_ = false;

private:
    bool has_factors_ = false;
};

/// Its settings give the factors as the number of paths into which a path splits at each threshold.
class SplitCountMethod : public LevelMethod {
public:
    using LevelMethod::LevelMethod;

protected:
    /// `key` is a list with one value for each threshold, or one number for all. `Number` is std::int64_t or double.
    template <class Number>
    void read_splits(const Parameters& from, std::string_view key);

    /// The plan's splits, for `write_settings`.
    [[nodiscard]] Numbers splits(bool whole) const;

    /// Completes the given thresholds, or the given splits. Nothing if there are neither.
    [[nodiscard]] std::optional<Levels> completed(const Levels& ideal, bool whole) const;

    /// Rates the `levels` that were placed after `exploration`.
    Candidate rated(Pilot& pilot, const Exploration& exploration, Levels levels) const;

    Numbers splits_;
    std::size_t level_count_ = 0; // 0 if it is left open
};

} // namespace ramify::detail
