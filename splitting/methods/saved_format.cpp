#include "splitting/methods/saved_format.hpp"

#include "splitting/methods/list.hpp"
#include "splitting/saving/fields.hpp"

namespace ramify::detail {
namespace {

/// `auto` gives plans of other methods.
auto with_method(const Method& asked, const std::string& name, auto use) {
    return name == asked.settings().name ? use(asked) : use(*new_method(name));
}

} // namespace

std::optional<Plan> restored_plan(const Method& asked, const Value& record) {
    if (record.kind() == Value::Kind::null) {
        return std::nullopt;
    }
    std::string name;
    FieldRestorer{&record}("method", name);
    Plan plan = with_method(asked, name, [](const Method& method) { return method.given(); });
    restore(plan, record);
    return plan;
}

Value stated_plan(const Method& asked, const Plan& plan) {
    Value method = Value::object({{"name", plan.method}});
    const Window& window = plan.paths.window;
    if (const std::optional<Time> horizon = asked.settings().finite_horizon) {
        method["finite_horizon"] = *horizon;
    } else if (window.length > 0) {
        method["warm_up"] = window.warm_up;
        method["window"] = window.length;
    }
    if (window.delay != 0) {
        method["delay"] = window.delay;
    }
    if (plan.paths.rest_factor != 1) {
        method["rest_factor"] = plan.paths.rest_factor;
    }
    with_method(asked, plan.method, [&](const Method& its_own) { its_own.write_settings(plan, method); });
    return method;
}

} // namespace ramify::detail
