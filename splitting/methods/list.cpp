#include "splitting/methods/list.hpp"

#include "splitting/methods/own_rule.hpp"

#include <algorithm>
#include <array>

namespace ramify::detail {

struct MethodEntry {
    int number; // in saved files, so it never changes
    std::string_view name;
    std::unique_ptr<Method> (*make)(const CommonSettings&);
};

/// The first is the default.
constexpr std::array method_list{
    MethodEntry{0, "auto", make_method<class AutoMethod>},
    MethodEntry{1, "mc", make_method<class MonteCarloMethod>},
    MethodEntry{2, "restart", make_method<class RestartMethod>},
    MethodEntry{3, "multilevel", make_method<class MultilevelMethod>},
    MethodEntry{4, "dpr", make_method<class DprMethod>},
    MethodEntry{5, "learned", make_method<class LearnedMethod>},
    MethodEntry{6, "fixed-effort", make_method<class FixedEffortMethod>},
    MethodEntry{7, "ams", make_method<class AmsMethod>},
    MethodEntry{8, "importance-sampling", make_method<class ImportanceSamplingMethod>},
};
constexpr int own_rule_number = 9;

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
    const auto index = std::ranges::find(method_list, name, &MethodEntry::name) - method_list.begin();
    return method_list.at(static_cast<std::size_t>(index)).make(settings);
}

int saved_number(std::string_view name) {
    const MethodEntry* const entry = find_named(method_list, name);
    return entry != nullptr ? entry->number : own_rule_number;
}

std::string_view saved_name(int number) {
    for (const MethodEntry& entry : method_list) {
        if (entry.number == number) {
            return entry.name;
        }
    }
    throw InputError{"the saved plan is of method number " + std::to_string(number) + ", which this program lacks"};
}

} // namespace ramify::detail
