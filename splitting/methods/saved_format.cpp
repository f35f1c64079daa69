#include "splitting/methods/saved_format.hpp"

#include "splitting/methods/fields.hpp"
#include "splitting/methods/list.hpp"

namespace ramify::detail {
namespace {

void overwrite(Value& object, const Value& members) {
    for (std::size_t index = 0; index < members.keys().size(); ++index) {
        object[members.keys()[index]] = members.items()[index];
    }
}

} // namespace

// Shards are merged only if their records are equal, so every plan has all the keys of the first release, with these
// values where it has no use for them. For the same reason, a newer key must be left out or null while it is unused.
Value plan_record(std::string_view name, const Value& keys) {
    FieldSaver record;
    record("method", saved_number(name))("window", Window{})("rest_factor", 1);
    record("levels", Levels{});
    record("learned", LearnedFactor{})("slack", 1)("half_life", HUGE_VAL);
    record("particles", 0)("cycles", 0);
    record("bias", std::string{})("bias_parameters", Value::object())("shares", Value::list());
    record("own_name", std::string{})("own_settings", Value{});
    overwrite(record.object, keys);
    return std::move(record.object);
}

Value plan_record(const Method& plan) {
    return plan_record(plan.settings().name, plan.saved_plan());
}

std::unique_ptr<const Method> restored_plan(const Method& asked, const Value& record) {
    if (record.kind() == Value::Kind::null) {
        return nullptr;
    }
    int number = -1;
    FieldRestorer{&record}("method", number);
    std::unique_ptr<Method> plan = number == saved_number(asked.settings().name)
                                       ? asked.clone()
                                       : new_method(saved_name(number), asked.settings());
    plan->restore_plan(record);
    return plan;
}

Value calibration_record(const Method& method, const Pilot& pilot) {
    Value record = Value::object({{"pilot", saved(pilot)}, {"learns", false}});
    overwrite(record, method.saved_state());
    record["chosen"]["plan"] = plan_record(*method.plan());
    return record;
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
