#include "tests/support/running.hpp"

#include "runner/io/files.hpp"
#include "runner/io/json.hpp"
#include "runner/io/result_json.hpp"
#include "runner/scenario/assignment.hpp"
#include "runner/scenario/scenario.hpp"

#include <ramify/experiment.hpp>

#include <cmath>
#include <stdexcept>

namespace testing {

Value scenario_from(std::string_view json, const std::vector<std::string>& assignments) {
    Value scenario = ramify::detail::parse_as_typed(json);
    for (const std::string& assignment : assignments) {
        ramify::detail::apply_assignment(scenario, assignment, {});
    }
    return scenario;
}

Value shipped_scenario(const std::string& name, const std::vector<std::string>& assignments) {
    Value scenario = scenario_from(ramify::detail::read_file(RAMIFY_SOURCE_DIR "/examples/scenarios/" + name + ".json"),
                                   assignments);
    scenario["model"] = "test";
    return scenario;
}

Value run(const ramify::detail::Registry& registry, const Value& scenario, int threads) {
    return ramify::detail::document_of(ramify::Experiment{registry}.run(scenario, {.threads = threads}));
}

const Value& member(const Value& value, std::string_view path) {
    const std::string step{path.substr(0, path.find('.'))};
    const Value* const next =
        value.kind() == Value::Kind::list ? &value.items().at(std::stoul(step)) : value.find(step);
    if (next == nullptr) {
        throw std::out_of_range{"no member " + step};
    }
    return step.size() == path.size() ? *next : member(*next, path.substr(step.size() + 1));
}

double number(const Value& value, std::string_view path) {
    if (member(value, path).kind() != Value::Kind::number) {
        throw std::out_of_range{std::string{path} + " is not a number"};
    }
    return member(value, path).number();
}

bool is_true(const Value& value, std::string_view path) {
    return member(value, path) == Value{true};
}

std::string warnings_of(const Value& result) {
    std::string all;
    for (const Value& warning : member(result, "warnings").items()) {
        all += warning.text() + "\n";
    }
    return all;
}

Value without_seconds(Value document) {
    for (std::size_t index = 0; index < document.items().size(); ++index) {
        const std::string key = document.kind() == Value::Kind::object ? document.keys()[index] : "";
        document.at(index) =
            key == "cpu_seconds" || key == "wall_seconds" ? Value{} : without_seconds(std::move(document.at(index)));
    }
    return document;
}

bool covers(const Value& entry, double exact) {
    return number(entry, "interval.0") <= exact && exact <= number(entry, "interval.1");
}

double work_variance(const Value& result) {
    return (number(result, "events") - number(result, "calibration_events")) *
           std::pow(number(result, "relative_half_width") / 1.96, 2);
}

} // namespace testing
