#include "models/network/totals.hpp"

#include "kernel/simulation/engine.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

constexpr std::size_t most_learned_singly = 8;

std::vector<NamedReading>& observables() {
    return core().engine->declaring("an observable").observables;
}

} // namespace

Totals::Totals() : next_(observables().size()) {}

void Totals::add(const std::string& name) {
    for (; next_ < observables().size(); ++next_) {
        const NamedReading& observable = observables()[next_];
        if (observable.name.starts_with(name + "_") && observable.learn == Learn::yes) {
            const std::string suffix = observable.name.substr(name.size());
            const auto kind = std::ranges::find(kinds_, suffix, &Kind::suffix);
            (kind != kinds_.end() ? *kind : kinds_.emplace_back(Kind{suffix, {}})).observables.push_back(next_);
        }
    }
}

void Totals::declare(const std::string& name) const {
    const KernelHeap unwatched;
    for (const Kind& kind : kinds_) {
        std::vector<Reading> parts;
        for (const std::size_t index : kind.observables) {
            NamedReading& own = observables()[index];
            parts.push_back(own.read);
            own.learn = kind.observables.size() > most_learned_singly ? Learn::no : own.learn;
        }
        declare::observable(name + kind.suffix, [parts] {
            double sum = 0;
            for (const Reading& part : parts) {
                sum += part();
            }
            return sum;
        });
    }
}

} // namespace ramify::detail
