#pragma once

// The records of a plan and of a calibration, as checkpoints, shards and the messages between ranks hold them.

#include "splitting/methods/method.hpp"

#include <memory>

namespace ramify::detail {

Value plan_record(const Method& plan);

/// Null if `record` is. `asked` is the scenario's method, which has the code of a user's own rule.
std::unique_ptr<const Method> restored_plan(const Method& asked, const Value& record);

Value calibration_record(const Method& method, const Pilot& pilot);

/// Brings a clone of the scenario's method, and a new pilot, to where they were when both records were made.
void restore_calibration(Method& method, Pilot& pilot, const Value& calibration, const Value& plan);

} // namespace ramify::detail
