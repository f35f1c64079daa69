#include "splitting/methods/settings.hpp"

#include "kernel/catalog.hpp"
#include "kernel/parameter_node.hpp"
#include "kernel/text.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace ramify::detail {
namespace {

using Numbers = std::vector<double>;

constexpr int most_levels = 10'000;

void require_rising(const Parameters& from, std::string_view key, const Numbers& numbers) {
    if (std::ranges::adjacent_find(numbers, std::greater_equal{}) != numbers.end()) {
        from.reject(key, "each value must be above the one before");
    }
}

void require_length(const Parameters& from, std::string_view key, std::size_t length, std::size_t wanted,
                    std::string_view why) {
    if (length != wanted) {
        from.reject(key, "needs " + std::to_string(wanted) + " values, " + std::string{why} + ", but has " +
                             std::to_string(length));
    }
}

void read_thresholds(const Parameters& from, Settings& settings) {
    if (const auto thresholds = from.optional<Numbers>("thresholds", {.min = 0})) {
        require_rising(from, "thresholds", *thresholds);
        settings.plan.levels.thresholds = *thresholds;
        settings.has_thresholds = true;
    }
}

void read_hysteresis(const Parameters& from, Levels& levels) {
    const auto hysteresis = from.optional<Numbers>("hysteresis", {.above = 0});
    if (!hysteresis) {
        return;
    }
    require_length(from, "hysteresis", hysteresis->size(), levels.thresholds.size(),
                   "one for each of the thresholds given");
    if (!std::ranges::is_sorted(*hysteresis) ||
        !std::ranges::equal(*hysteresis, levels.thresholds, std::less_equal{})) {
        from.reject("hysteresis", "each value must be at most its threshold, and at least the value before");
    }
    levels.hysteresis = *hysteresis;
}

/// `retrials` and `splits` are a list with one value for each threshold, or one number for all.
template <class Number>
void read_splits(const Parameters& from, std::string_view key, Settings& settings) {
    if (from.kind_of(key) == Value::Kind::list) {
        const auto list = from.required<std::vector<Number>>(key, {.min = 1});
        settings.splits.assign(list.begin(), list.end());
        if (settings.has_thresholds) {
            require_length(from, key, list.size(), settings.plan.levels.thresholds.size(), "one for each threshold");
        } else {
            settings.level_count = static_cast<int>(list.size());
        }
    } else if (const auto each = from.optional<Number>(key, {.above = 1})) {
        settings.splits = {static_cast<double>(*each)};
    }
    if (settings.has_rule()) {
        settings.plan.levels.factors = factors_from(settings.splits, settings.plan.levels.thresholds.size());
    }
    if (factors_from(settings.splits, settings.splits.size()).back() > largest_factor ||
        settings.plan.levels.factors.back() > largest_factor) {
        from.reject(key, "multiply to more than 1e250");
    }
}

void read_restart(const Parameters& from, Settings& settings) {
    read_thresholds(from, settings);
    read_hysteresis(from, settings.plan.levels);
    read_splits<std::int64_t>(from, "retrials", settings);
    if (const auto count = from.optional<int>("levels", {.min = 1, .max = most_levels})) {
        if (settings.has_thresholds || (settings.level_count != 0 && settings.level_count != *count)) {
            from.reject("levels",
                        "is how many thresholds to calibrate; leave it out beside a list that fixes their number");
        }
        settings.level_count = *count;
    }
    settings.prolong = from.optional<int>("prolong", {.min = 0, .max = most_levels}).value_or(0);
    if (settings.prolong != 0 && !settings.plan.levels.hysteresis.empty()) {
        from.reject("prolong", "sets the hysteresis, so give only one of the two");
    }
}

void read_dpr(const Parameters& from, Settings& settings) {
    Levels& levels = settings.plan.levels;
    read_thresholds(from, settings);
    read_hysteresis(from, levels);
    if (const auto factors = from.optional<Numbers>("factors", {.min = 1, .max = largest_factor})) {
        if (!settings.has_thresholds) {
            from.reject("factors", "needs the thresholds at which the subsets begin");
        }
        require_length(from, "factors", factors->size(), levels.thresholds.size() + 1, "one more than the thresholds");
        settings.splits = levels.factors = *factors;
    }
}

Route read_route(const Parameters& from) {
    const Spec logarithm{.min = -700, .max = 700};
    Route route{{}, from.get("shift", 0.0, logarithm)};
    for (const Parameters& entry : from.groups("terms")) {
        Term term{entry.optional<std::string>("observable").value_or(""), entry.required<Numbers>("knots"),
                  entry.required<Numbers>("values", logarithm), entry.get("influence", 0.0)};
        require_rising(entry, "knots", term.knots);
        if (term.knots.empty()) {
            entry.reject("knots", "give at least one");
        }
        require_length(entry, "values", term.values.size(), term.knots.size(), "one for each knot");
        route.terms.push_back(std::move(term));
    }
    return route;
}

void read_learned(const Parameters& from, Settings& settings) {
    LearnedFactor& learned = settings.plan.learned;
    for (const Parameters& route : from.groups("routes")) {
        learned.routes.push_back(read_route(route));
    }
    learned.ceiling = from.optional<double>("ceiling", {.min = 1, .max = largest_factor}).value_or(largest_factor);
    settings.slack = from.optional<double>("slack", {.min = 1, .max = 1e6});
    settings.plan.slack = settings.slack.value_or(1);
    settings.plan.half_life = from.optional<double>("half_life", {.min = 2}).value_or(HUGE_VAL);
}

/// The rule's own constructor reads its settings, so they are set apart from the common ones.
void read_own(ParameterNode& node, const OwnRule& rule, Plan& plan) {
    Value own = Value::object();
    for (const std::string& key : node.given.keys()) {
        if (find_named(node.entries, key) == nullptr) {
            own[key] = *node.given.find(key);
        }
    }
    plan.own_name = rule.name;
    plan.own_rule = [own, make = rule.make] {
        std::unique_ptr<Rule> made;
        ParameterNode{own, "method"}.read_with([&] { made = make(); });
        return made;
    };
    const std::size_t common = node.entries.size();
    rule.make();
    plan.own_settings = Value::object();
    const Value filled = node.filled();
    for (std::size_t index = common; index < node.entries.size(); ++index) {
        if (const Value* value = filled.find(node.entries[index].name)) {
            plan.own_settings[node.entries[index].name] = *value;
        }
    }
}

void read_specific(ParameterNode& node, Settings& settings) {
    const Parameters from{node};
    switch (settings.plan.method) {
    case Method::restart: return read_restart(from, settings);
    case Method::dpr: return read_dpr(from, settings);
    case Method::learned: return read_learned(from, settings);
    case Method::multilevel:
        read_thresholds(from, settings);
        read_splits<double>(from, "splits", settings);
        settings.randomised = from.optional<bool>("randomised").value_or(false);
        if (settings.randomised && !settings.splits.empty()) {
            from.reject("randomised", "calibrates the splits, so give only one of the two; splits may be fractional");
        }
        return;
    case Method::sampling:
        settings.plan.bias = from.optional<std::string>("bias").value_or("");
        settings.plan.bias_parameters = from.optional<Value>("parameters").value_or(Value::object());
        settings.plan.shares = from.optional<Numbers>("shares", {.above = 0, .max = 1}).value_or(Numbers{});
        [[fallthrough]];
    case Method::mc:
        settings.plan.cycles = from.optional<int>("cycles", {.min = 1}).value_or(0);
        if (settings.plan.cycles != 0 && (settings.warm_up || settings.window || settings.finite_horizon)) {
            from.reject("cycles", "sets the length of a replication, so leave out warm_up, window and finite_horizon");
        }
        return;
    case Method::fixed_effort: read_thresholds(from, settings); [[fallthrough]];
    case Method::ams:
        settings.plan.particles = from.optional<int>("particles", {.min = 2, .max = 1e6}).value_or(0);
        return;
    default: return;
    }
}

Numbers splits_from(const Numbers& factors, bool whole) {
    Numbers splits;
    for (std::size_t level = 1; level < factors.size(); ++level) {
        const double ratio = factors[level] / factors[level - 1];
        splits.push_back(whole || std::abs(ratio - std::round(ratio)) < 1e-12 * ratio ? std::round(ratio) : ratio);
    }
    return splits;
}

Value route_value(const Route& route) {
    Value list = Value::list();
    for (const Term& term : route.terms) {
        Value entry = term.observable.empty() ? Value::object() : Value::object({{"observable", term.observable}});
        entry["influence"] = term.influence;
        entry["knots"] = term.knots;
        entry["values"] = term.values;
        list.push_back(std::move(entry));
    }
    return Value::object({{"shift", route.shift}, {"terms", list}});
}

} // namespace

std::vector<std::string_view> built_in_methods() {
    return {"auto",    "mc",           "restart", "multilevel",         "dpr",
            "learned", "fixed-effort", "ams",     "importance-sampling"}; // in the order of Method
}

std::string method_name(const Plan& plan) {
    return plan.method == Method::own ? plan.own_name
                                      : std::string{built_in_methods()[static_cast<std::size_t>(plan.method)]};
}

bool Settings::has_rule() const {
    switch (plan.method) {
    case Method::automatic: return false;
    case Method::restart:
    case Method::multilevel:
    case Method::dpr: return has_thresholds && (!splits.empty() || plan.levels.thresholds.empty());
    case Method::learned: return !plan.learned.routes.empty();
    case Method::fixed_effort: return has_thresholds;
    default: return true;
    }
}

std::vector<double> factors_from(const std::vector<double>& splits, std::size_t thresholds) {
    Numbers factors{1};
    for (std::size_t level = 0; level < thresholds; ++level) {
        factors.push_back(factors.back() * splits[std::min(level, splits.size() - 1)]);
    }
    return factors;
}

Settings read_settings(const Value& method, const std::vector<OwnRule>& own_rules) {
    if (method.kind() != Value::Kind::text && method.kind() != Value::Kind::object) {
        throw InputError{"method must be a name, or an object with a name and settings, not " + value_text(method)};
    }
    ParameterNode node{method.kind() == Value::Kind::text ? Value::object({{"name", method}}) : method, "method"};
    return read_settings(node, own_rules);
}

Settings read_settings(ParameterNode& node, const std::vector<OwnRule>& own_rules) {
    Settings settings;
    node.read_with([&] {
        const Parameters from{node};
        std::vector<std::string_view> names = built_in_methods();
        const std::size_t built_in = names.size();
        std::ranges::copy(names_of(own_rules), std::back_inserter(names));
        const std::size_t chosen = from.choice("name", names);
        settings.plan.method = chosen < built_in ? static_cast<Method>(chosen) : Method::own;
        settings.warm_up = from.optional<double>("warm_up", {.min = 0});
        settings.window = from.optional<double>("window", {.above = 0});
        settings.finite_horizon = from.optional<double>("finite_horizon", {.above = 0});
        settings.rest_factor = from.optional<double>("rest_factor", {.min = 1});
        if (settings.warm_up == 0 && !settings.window) {
            from.reject("window", "is needed when warm_up is 0, since it is otherwise a multiple of the warm-up");
        }
        if (settings.finite_horizon && (settings.warm_up || settings.window)) {
            from.reject("finite_horizon", "measures from time 0, so it cannot have a warm_up or a window");
        }
        if (chosen < built_in) {
            read_specific(node, settings);
        } else {
            read_own(node, own_rules[chosen - built_in], settings.plan);
        }
    });
    settings.given = node.filled();
    return settings;
}

Value plan_value(const Plan& plan, std::optional<Time> finite_horizon) {
    Value value = Value::object({{"name", method_name(plan)}});
    if (finite_horizon) {
        value["finite_horizon"] = *finite_horizon;
    } else if (plan.window.length > 0) {
        value["warm_up"] = plan.window.warm_up;
        value["window"] = plan.window.length;
    }
    if (plan.cycles != 0) {
        value["cycles"] = plan.cycles;
    }
    if (plan.rest_factor != 1) {
        value["rest_factor"] = plan.rest_factor;
    }
    const Levels& levels = plan.levels;
    if (plan.method == Method::restart || plan.method == Method::multilevel || plan.method == Method::dpr ||
        plan.method == Method::fixed_effort) {
        value["thresholds"] = levels.thresholds;
    }
    if (!levels.hysteresis.empty()) {
        value["hysteresis"] = levels.hysteresis;
    }
    switch (plan.method) {
    case Method::restart: value["retrials"] = splits_from(levels.factors, true); break;
    case Method::multilevel: value["splits"] = splits_from(levels.factors, false); break;
    case Method::dpr: value["factors"] = levels.factors; break;
    case Method::learned:
        value["ceiling"] = plan.learned.ceiling;
        value["slack"] = plan.slack;
        if (plan.half_life != HUGE_VAL) {
            value["half_life"] = plan.half_life;
        }
        for (const Route& route : plan.learned.routes) {
            value["routes"].push_back(route_value(route));
        }
        break;
    case Method::fixed_effort:
    case Method::ams: value["particles"] = plan.particles; break;
    case Method::sampling:
        value["bias"] = plan.bias;
        value["parameters"] = plan.bias_parameters;
        value["shares"] = plan.shares;
        break;
    case Method::own:
        for (const std::string& key : plan.own_settings.keys()) {
            value[key] = *plan.own_settings.find(key);
        }
        break;
    default: break;
    }
    return value;
}

} // namespace ramify::detail
