#include "splitting/methods/saved_format.hpp"

#include "splitting/methods/list.hpp"
#include "splitting/saving/fields.hpp"

namespace ramify::detail {

Value plan_record(const Method& plan) {
    return FieldSaver{plan.saved_plan()}("method", plan.settings().name).object;
}

std::unique_ptr<const Method> restored_plan(const Method& asked, const Value& record) {
    if (record.kind() == Value::Kind::null) {
        return nullptr;
    }
    std::string name;
    FieldRestorer{&record}("method", name);
    std::unique_ptr<Method> plan = name == asked.settings().name ? asked.clone() : new_method(name, asked.settings());
    plan->restore_plan(record);
    return plan;
}

Value calibration_record(const Method& method, const Pilot& pilot) {
    return FieldSaver{method.saved_state()}("pilot", pilot).object;
}

void restore_calibration(Method& method, Pilot& pilot, const Value& calibration, const Value& plan) {
    FieldRestorer{&calibration}("pilot", pilot);
    method.restore_state(pilot, calibration);
    method.restore_plan(plan);
    // The plan may be of another method, which has another kind of rule.
    if (const std::unique_ptr<const Method> running = restored_plan(method, plan)) {
        method.set_paths(running->paths());
    }
}

} // namespace ramify::detail
