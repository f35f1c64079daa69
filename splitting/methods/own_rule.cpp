#include "splitting/methods/own_rule.hpp"

#include "splitting/methods/calibrator.hpp"

#include <ranges>

namespace ramify::detail {
namespace {

class OwnRuleMethod final : public Method {
public:
    OwnRuleMethod(const CommonSettings& settings, RuleFactory make) : Method(settings), make_(std::move(make)) {
        traits_.is_tied_to_importance = true;
    }

    /// The rule's constructor reads its settings. Each thread constructs it again, from the keys that are not common.
    void read_settings(ParameterNode& node) override {
        Value given = Value::object();
        for (const std::string& key : node.given.keys()) {
            if (find_named(node.entries, key) == nullptr) {
                given[key] = *node.given.find(key);
            }
        }
        given_.paths.rule = RuleFactory{[given, make = make_] {
            std::unique_ptr<Rule> made;
            ParameterNode{given, "method"}.read_with([&] { made = make(); });
            return made;
        }};
        const std::size_t common = node.entries.size();
        make_();
        const Value filled = node.filled();
        for (const ParameterEntry& entry : node.entries | std::views::drop(common)) {
            if (const Value* value = filled.find(entry.name)) {
                given_.own_settings[entry.name] = *value;
            }
        }
    }

    void write_settings(const Plan& plan, Value& method) const override {
        for (const std::string& key : plan.own_settings.keys()) {
            method[key] = *plan.own_settings.find(key);
        }
    }

    void choose(Calibrator& calibrator) const override { calibrator.take_given_rule(given_.paths); }

private:
    RuleFactory make_;
};

} // namespace

std::unique_ptr<Method> make_own_rule(const CommonSettings& settings, RuleFactory make) {
    return std::make_unique<OwnRuleMethod>(settings, std::move(make));
}

} // namespace ramify::detail
