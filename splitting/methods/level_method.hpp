#pragma once

// The bases of the methods whose factor steps at thresholds of the importance.

#include "splitting/methods/calibrator.hpp"
#include "splitting/methods/lists_of_numbers.hpp"
#include "splitting/methods/placement.hpp"

namespace ramify::detail {

class LevelMethod : public Method {
public:
    explicit LevelMethod(const CommonSettings& settings) : Method(settings) { given_.paths.rule = ByLevels{}; }

    void write_settings(const Plan& plan, Value& method) const override;
    void check(const Problem& problem, const Catalog& catalog) const override { require_importance(problem, catalog); }

protected:
    void read_thresholds(const Parameters& from);
    void read_hysteresis(const Parameters& from);

    /// Call once the thresholds and the hysteresis have been read.
    void give_factors(Numbers factors);

    /// True if the settings leave nothing of the rule open.
    [[nodiscard]] bool is_given() const { return has_thresholds_ && (has_factors_ || levels_.thresholds.empty()); }

    Levels levels_; // as far as they are given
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
    static Numbers splits(const Plan& plan, bool whole);

    /// Completes the given thresholds, or the given splits. Nothing if there are neither.
    [[nodiscard]] std::optional<Levels> completed(const Levels& ideal, bool whole) const;

    /// Takes `levels`, which were placed after an exploration.
    void take_placed(Calibrator& calibrator, Levels levels) const;

    Numbers splits_;
    std::size_t level_count_ = 0; // 0 if it is left open
};

} // namespace ramify::detail
