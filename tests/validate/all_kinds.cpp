#include "tests/support/running.hpp"
#include "tests/validate/problems.hpp"
#include "tests/validate/studies.hpp"

#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/students_t.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <numeric>
#include <utility>

namespace validation {
namespace {

constexpr int runs_of_a_problem = 25;
constexpr double precision = 0.15;
constexpr double most_events = 3e7;

/// An estimate is wrong if it is more standard errors than this from the exact value.
constexpr double wrong_beyond = 3.5;

/// The chance that one test fails on right intervals. There are about 70, so at most 1 study in 70 does.
constexpr double false_alarm = 2e-4;

/// Refusing every run would pass the other tests, so this share of the runs must converge.
constexpr double least_converged = 0.9;

struct Run {
    bool converged = false;
    bool trusted = false;
    bool covers = false;
    bool wrong = false;
    double ratio = 0; // the estimate over the exact value
    double events = 0;
};

Run run_once(const Problem& problem, int seed) {
    ramify::Value scenario = testing::scenario_from(problem.scenario);
    scenario["method"] = "auto";
    scenario["seed"] = seed;
    scenario["stop"] = ramify::Value::object({{"precision", precision}, {"events", most_events}});
    const ramify::RunResult result = problem.experiment.run(scenario, {.threads = 1});

    Run run{.converged = result.converged, .trusted = result.trusted, .events = static_cast<double>(result.events)};
    if (result.estimate && result.interval && result.relative_half_width) {
        const double standard_error = *result.estimate * *result.relative_half_width / 1.96;
        run.covers = result.interval->low <= problem.exact && problem.exact <= result.interval->high;
        run.wrong = std::abs(*result.estimate - problem.exact) > wrong_beyond * standard_error;
        run.ratio = *result.estimate / problem.exact;
    }
    return run;
}

/// From `covered` to `standard_error`, only the trusted runs count.
struct Summary {
    int runs = 0, converged = 0, trusted = 0, covered = 0, wrong = 0;
    double mean_ratio = NAN, standard_error = NAN;
    double median_events = 0;
};

Summary summary_of(std::vector<Run> runs) {
    Summary summary{.runs = static_cast<int>(runs.size())};
    std::vector<double> ratios;
    for (const Run& run : runs) {
        summary.converged += run.converged ? 1 : 0;
        if (run.trusted) {
            ++summary.trusted;
            summary.covered += run.covers ? 1 : 0;
            summary.wrong += run.wrong ? 1 : 0;
            ratios.push_back(run.ratio);
        }
    }
    if (summary.trusted > 1) {
        summary.mean_ratio = std::accumulate(ratios.begin(), ratios.end(), 0.0) / summary.trusted;
        double squares = 0;
        for (const double ratio : ratios) {
            squares += std::pow(ratio - summary.mean_ratio, 2);
        }
        summary.standard_error = std::sqrt(squares / (summary.trusted - 1) / summary.trusted);
    }
    std::ranges::sort(runs, {}, &Run::events);
    summary.median_events = std::midpoint(runs[(runs.size() - 1) / 2].events, runs[runs.size() / 2].events);
    return summary;
}

/// Whether chance hardly ever gives `count` or more in so many trials.
bool is_too_many(int count, int trials, double chance) {
    return count > 0 && cdf(complement(boost::math::binomial(trials, chance), count - 1)) < false_alarm;
}

bool is_biased(const Summary& summary) {
    if (summary.trusted < 2) {
        return false;
    }
    const double limit = quantile(boost::math::students_t(summary.trusted - 1), 1 - false_alarm / 2);
    return std::abs(summary.mean_ratio - 1) > limit * summary.standard_error;
}

/// The tests that fail, in words. It is empty if all hold.
std::string faults_of(const Summary& summary) {
    std::string faults;
    const auto note = [&](bool fails, const char* fault) {
        if (fails) {
            faults += faults.empty() ? "" : ", ";
            faults += fault;
        }
    };
    note(summary.converged < least_converged * summary.runs, "too few converge");
    note(is_too_many(summary.trusted - summary.covered, summary.trusted, 0.05), "too few cover");
    note(is_too_many(summary.wrong, summary.trusted, std::erfc(wrong_beyond / std::numbers::sqrt2)), "too many wrong");
    note(is_biased(summary), "biased");
    return faults;
}

/// Prints a row, and says whether it holds. A row of several problems has no exact value, which 0 stands for.
bool report(const std::string& name, double exact, const std::vector<Run>& runs) {
    const Summary summary = summary_of(runs);
    const std::string faults = faults_of(summary);
    std::printf("| %s | ", name.c_str());
    if (exact > 0) {
        std::printf("%.3g ", exact);
    }
    std::printf("| %d | %d | %d of %d ", summary.runs, summary.converged, summary.covered, summary.trusted);
    if (summary.trusted > 0) {
        std::printf("(%.1f%%) ", 100.0 * summary.covered / summary.trusted);
    }
    std::printf("| %d | ", summary.wrong);
    if (summary.trusted > 1) {
        std::printf("%.3f ± %.3f ", summary.mean_ratio, summary.standard_error);
    }
    std::printf("| %.1e | %s |\n", summary.median_events, faults.empty() ? "holds" : faults.c_str());
    return faults.empty();
}

} // namespace

bool all_kinds() {
    std::puts("| Problem | Exact | Runs | Converged | Covered, of the trusted | Trusted and wrong "
              "| Mean over exact ± standard error | Median events | Verdict |\n|---|---|---|---|---|---|---|---|---|");
    bool held = true;
    std::vector<Run> all;
    for (const auto& [kind, problems] :
         {std::pair{"**Gradual**", gradual_problems()}, std::pair{"**Rare steps**", rare_step_problems()},
          std::pair{"**Large draws**", large_draw_problems()}}) {
        std::vector<Run> of_kind;
        for (const Problem& problem : problems) {
            // No two runs share a seed, because the tests of the totals take the runs to be independent.
            const int seeds_used = static_cast<int>(all.size());
            std::vector<Run> runs(runs_of_a_problem);
            on_all_cores(runs_of_a_problem, [&](int index) {
                runs[static_cast<std::size_t>(index)] = run_once(problem, seeds_used + index + 1);
            });
            held = report(problem.name, problem.exact, runs) && held;
            of_kind.insert(of_kind.end(), runs.begin(), runs.end());
            all.insert(all.end(), runs.begin(), runs.end());
        }
        held = report(kind, 0, of_kind) && held;
    }
    return report("**All**", 0, all) && held;
}

} // namespace validation
