#pragma once

#include <ramify/detail/record.hpp>
#include <ramify/rule.hpp>
#include <ramify/value.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace ramify::detail {

enum class Method : std::uint8_t { automatic, mc, restart, multilevel, dpr, learned, fixed_effort, ams, sampling, own };

/// Factors are kept below this, so that weights and their products stay within a double.
inline constexpr double largest_factor = 1e250;

/// A factor that steps with the importance. Level i + 1 is entered at thresholds[i], and left below hysteresis[i].
struct Levels {
    std::vector<double> thresholds;
    std::vector<double> hysteresis; // empty if it equals the thresholds
    std::vector<double> factors{1}; // one more than thresholds: the first is for values below them all

    [[nodiscard]] double factor_at(double importance) const;
    [[nodiscard]] double greatest_factor() const;

    void fields(auto& io) { io("thresholds", thresholds)("hysteresis", hysteresis)("factors", factors); }
};

/// One summand of a learned log factor: linear between its knots, and flat beyond them so that it cannot run away.
struct Term {
    std::string observable; // empty for the importance function
    std::vector<double> knots;
    std::vector<double> values;
    double influence = 0; // the standard deviation of the term over the states that the pilot sampled

    [[nodiscard]] double at(double x) const;

    void fields(auto& io) { io("observable", observable)("knots", knots)("values", values)("influence", influence); }
};

/// One way to the event: a log factor that is a sum of terms.
struct Route {
    std::vector<Term> terms;
    double shift = 0;

    void fields(auto& io) { io("terms", terms)("shift", shift); }
};

/// The greatest of the routes' factors, up to a ceiling.
struct LearnedFactor {
    std::vector<Route> routes;
    double ceiling = largest_factor;

    void fields(auto& io) { io("routes", routes)("ceiling", ceiling); }
};

/// What a pilot's levels refer to: the importance, or one observable in one direction.
struct Indicator {
    std::optional<std::size_t> observable;
    double sign = 1;

    void fields(auto& io) { io("observable", observable)("sign", sign); }
};

/// How one replication of a long-run measure spends its time.
struct Window {
    Time warm_up = 0;
    Time length = 0;

    /// The start is spread smoothly, so that it has no fixed phase in a periodic model.
    Time draw_start(Generator& generator) const {
        return warm_up * (1 + (generator.uniform() + generator.uniform() + generator.uniform()) / 3);
    }

    void fields(auto& io) { io("warm_up", warm_up)("length", length); }
};

/// A method with its settings. Once calibrated, it leaves nothing open.
struct Plan {
    Method method = Method::mc;
    Window window;
    double rest_factor = 1; // what the rule gives in ordinary states; all its factors are divided by it
    Levels levels;          // also the stages of fixed-effort
    Indicator indicator;
    LearnedFactor learned;
    double slack = 1;            // a learned factor falls only once the fitted one is this many times lower
    double half_life = HUGE_VAL; // of that lag, in instants
    int particles = 0;
    int cycles = 0; // if not 0, a replication is this many of the model's regenerative cycles, and has no window
    std::string bias;
    Value bias_parameters = Value::object();
    std::vector<double> shares; // for each part of the bias, the share of its cycles that are run
    std::string own_name;
    Value own_settings;
    RuleFactory own_rule;

    [[nodiscard]] bool uses_cycles() const { return method == Method::sampling || cycles != 0; }
    [[nodiscard]] bool keeps_population() const { return method == Method::fixed_effort || method == Method::ams; }

    /// `own_rule` is code, and has to come from the scenario again.
    void fields(auto& io) {
        io("method", method)("window", window)("rest_factor", rest_factor)("levels", levels)("indicator", indicator)(
            "learned", learned)("slack", slack)("half_life", half_life)("particles", particles)("cycles", cycles)(
            "bias", bias)("bias_parameters", bias_parameters)("shares", shares)("own_name", own_name)("own_settings",
                                                                                                      own_settings);
    }
};

} // namespace ramify::detail
