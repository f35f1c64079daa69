#include "runner/formats/rising_observables.hpp"

#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"
#include "runner/formats/each_part.hpp"
#include "runner/io/documents.hpp"
#include "runner/scenario/assignment.hpp"

#include <algorithm>
#include <cctype>

namespace ramify::detail {
namespace {

constexpr std::string_view former_suffix = "_rising", todays_suffix = "_high";

bool mentions_rising(const Value& value) {
    return value.text().find(former_suffix) != std::string::npos || std::ranges::any_of(value.items(), mentions_rising);
}

void rename_word(std::string& text, const std::string& name) {
    const auto continues_word = [&](std::size_t place) {
        return place < text.size() &&
               (std::isalnum(static_cast<unsigned char>(text[place])) != 0 || text[place] == '_');
    };
    for (std::size_t place = text.find(name); place != std::string::npos; place = text.find(name, place + 1)) {
        if (!continues_word(place - 1) && !continues_word(place + name.size())) {
            text.replace(place + name.size() - former_suffix.size(), former_suffix.size(), todays_suffix);
        }
    }
}

void drop_item(Value& whole, std::string_view path, std::size_t index) {
    each_part(whole, path, [&](Value& list) {
        if (std::vector<Value> items = list.items(); index < items.size()) {
            items.erase(items.begin() + static_cast<std::ptrdiff_t>(index));
            list = items;
        }
    });
}

} // namespace

RisingObservables::RisingObservables(const Value& document, const Value& scenario, const Registry& registry) {
    const std::unique_ptr<const Engine> model = mentions_rising(document) ? model_of(scenario, registry) : nullptr;
    if (!model) {
        return;
    }
    const auto& observables = model->catalog().observables;
    for (const std::string_view name : names_of(observables)) {
        if (name.ends_with(todays_suffix)) {
            names_.emplace_back(name.substr(0, name.size() - todays_suffix.size())).append(former_suffix);
        }
    }
    std::erase_if(names_, [&](const std::string& name) { return find_named(observables, name) != nullptr; });
}

void RisingObservables::rename_in(Value& document) const {
    for (std::size_t index = 0; index < document.items().size() && !names_.empty(); ++index) {
        Value& part = document.at(index);
        const std::string key = document.kind() == Value::Kind::object ? document.keys()[index] : "";
        if (part.kind() == Value::Kind::text && (key == "importance" || key == "observable")) {
            std::string text = part.text();
            std::ranges::for_each(names_, [&](const std::string& name) { rename_word(text, name); });
            part = text;
        } else if (key != "parameters") { // which are the model's own
            rename_in(part);
        }
    }
}

void RisingObservables::drop_from_run(Value& run, Value* calibration) const {
    constexpr std::size_t first_observable = 2; // after the measure and the importance
    for (const std::string& name : names_) {
        const std::vector<Value>& signals = at(run, "drift_signals").items();
        const auto signal = std::ranges::find(signals, Value{"the observable " + in_quotes(name)});
        if (const auto index = static_cast<std::size_t>(signal - signals.begin()); index < signals.size()) {
            drop_item(run, "drift_signals", index);
            drop_item(run, "ledger.blocks.*.summary.drifts", index);
            if (calibration != nullptr) {
                drop_item(*calibration, "warm_up.drifting", index - first_observable);
            }
        }
    }
}

void RisingObservables::drop_from_learner(Value& learner) const {
    for (const std::string& name : names_) {
        const std::vector<Value>& terms = at(learner, "no_terms").items();
        const auto term = std::ranges::find(terms, name, [](const Value& one) { return at(one, "observable").text(); });
        if (term == terms.end()) {
            continue;
        }
        // Learning used one of the two, and that one stays. The first term is the importance's, which has no flag.
        auto column = static_cast<std::size_t>(term - terms.begin());
        column -= item(at(learner, "unusable"), column - 1) == true ? 0U : 1U;
        drop_item(learner, "unusable", column - 1);
        for (const char* const path : {"no_terms", "first.terms", "fit.*.terms", "judged.*.terms"}) {
            drop_item(learner, path, column);
        }
    }
}

} // namespace ramify::detail
