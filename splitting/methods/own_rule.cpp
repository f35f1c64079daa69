#include "splitting/methods/own_rule.hpp"

#include "splitting/saving/fields.hpp"

#include <ranges>

namespace ramify::detail {
namespace {

class OwnRuleMethod final : public Method {
public:
    OwnRuleMethod(const CommonSettings& settings, RuleFactory make) : Method(settings), make_(std::move(make)) {}

    [[nodiscard]] std::unique_ptr<Method> clone() const override { return std::make_unique<OwnRuleMethod>(*this); }

    [[nodiscard]] bool is_tied_to_importance() const override { return true; }

    /// The rule's constructor reads its settings. Each thread constructs it again, from the keys that are not common.
    void read_settings(ParameterNode& node) override {
        Value given = Value::object();
        for (const std::string& key : node.given.keys()) {
            if (find_named(node.entries, key) == nullptr) {
                given[key] = *node.given.find(key);
            }
        }
        chosen_.plan.rule = RuleFactory{[given, make = make_] {
            std::unique_ptr<Rule> made;
            ParameterNode{given, "method"}.read_with([&] { made = make(); });
            return made;
        }};
        const std::size_t common = node.entries.size();
        make_();
        const Value filled = node.filled();
        for (const ParameterEntry& entry : node.entries | std::views::drop(common)) {
            if (const Value* value = filled.find(entry.name)) {
                rule_settings_[entry.name] = *value;
            }
        }
    }

    [[nodiscard]] Value saved_plan() const override {
        return FieldSaver{Method::saved_plan()}("own_settings", rule_settings_).object;
    }

    void restore_plan(const Value& record) override {
        Method::restore_plan(record);
        FieldRestorer{&record}("own_settings", rule_settings_);
    }

private:
    Candidate choose(Pilot& pilot, const WarmStart& /*warm_start*/) override { return with_given_rule(pilot, paths()); }

    void write_settings(Value& method) const override {
        for (const std::string& key : rule_settings_.keys()) {
            method[key] = *rule_settings_.find(key);
        }
    }

    RuleFactory make_;
    Value rule_settings_ = Value::object(); // with their defaults
};

} // namespace

std::unique_ptr<Method> make_own_rule(const CommonSettings& settings, RuleFactory make) {
    return std::make_unique<OwnRuleMethod>(settings, std::move(make));
}

} // namespace ramify::detail
