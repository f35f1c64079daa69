#include "splitting/methods/list.hpp"

#include "kernel/values/text.hpp"
#include "splitting/methods/own_rule.hpp"

#include <algorithm>
#include <array>

namespace ramify::detail {

struct MethodEntry {
    std::string_view name;
    std::unique_ptr<Method> (*make)(const CommonSettings&);
};

/// The first is the default.
constexpr std::array method_list{
    MethodEntry{"auto", make_method<class AutoMethod>},
    MethodEntry{"mc", make_method<class MonteCarloMethod>},
    MethodEntry{"restart", make_method<class RestartMethod>},
    MethodEntry{"multilevel", make_method<class MultilevelMethod>},
    MethodEntry{"dpr", make_method<class DprMethod>},
    MethodEntry{"learned", make_method<class LearnedMethod>},
    MethodEntry{"fixed-effort", make_method<class FixedEffortMethod>},
    MethodEntry{"ams", make_method<class AmsMethod>},
    MethodEntry{"importance-sampling", make_method<class ImportanceSamplingMethod>},
};

namespace {

CommonSettings read_common(const Parameters& from) {
    CommonSettings settings;
    settings.warm_up = from.optional<double>("warm_up", {.min = 0});
    settings.window = from.optional<double>("window", {.above = 0});
    settings.finite_horizon = from.optional<double>("finite_horizon", {.above = 0});
    settings.rest_factor = from.optional<double>("rest_factor", {.min = 1});
    settings.delay = from.optional<double>("delay", {.min = 0});
    if (settings.delay && !settings.warm_up) {
        from.reject("delay", "is the time at which a given warm_up begins, so give that too");
    }
    if (settings.warm_up == 0 && !settings.window) {
        from.reject("window", "is needed when warm_up is 0, since it is otherwise a multiple of the warm-up");
    }
    if (settings.finite_horizon && (settings.warm_up || settings.window)) {
        from.reject("finite_horizon", "measures from time 0, so it cannot have a warm_up or a window");
    }
    return settings;
}

} // namespace

std::vector<std::string_view> built_in_methods() {
    return names_of(method_list);
}

std::unique_ptr<Method> read_method(ParameterNode& node, const std::vector<OwnRule>& own_rules) {
    std::unique_ptr<Method> method;
    node.read_with([&] {
        const Parameters from{node};
        std::vector<std::string_view> names = built_in_methods();
        std::ranges::copy(names_of(own_rules), std::back_inserter(names));
        const std::size_t index = from.choice("name", names);
        CommonSettings settings = read_common(from);
        settings.name = names[index];
        method = index < method_list.size() ? method_list[index].make(settings)
                                            : make_own_rule(settings, own_rules[index - method_list.size()].make);
        method->read_settings(node);
    });
    return method;
}

std::unique_ptr<Method> new_method(std::string_view name, CommonSettings settings) {
    settings.name = name;
    const MethodEntry* const entry = find_named(method_list, name);
    if (entry == nullptr) {
        throw InputError{"the saved plan is of the method " + in_quotes(name) + ", which this program lacks"};
    }
    return entry->make(settings);
}

std::unique_ptr<Method> replacement_of(const Method& asked, const Problem& problem, const Catalog& catalog) {
    if (asked.settings().name != "auto" || !problem.importance.empty() || problem.mean_time) {
        return nullptr;
    }
    if (!catalog.biases.empty()) {
        return new_method("importance-sampling", asked.settings());
    }
    return catalog.regeneration && catalog.observables.empty() ? new_method("mc", asked.settings()) : nullptr;
}

} // namespace ramify::detail
