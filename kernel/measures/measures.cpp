#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"

#include <algorithm>
#include <cctype>
#include <unordered_set>

namespace ramify {
namespace detail {

struct MeasureAccess {
    static std::size_t slot(const Counter& counter) { return counter.slot_; }
};

namespace {

struct DeclaredNames : std::unordered_set<std::string> {};

void claim_name(std::string_view name, const std::string& kind) {
    const auto allowed = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
    if (name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) != 0 || !std::ranges::all_of(name, allowed)) {
        fail("the " + kind + " " + in_quotes(name) +
             " needs a name of letters, digits and underscores, without a digit first");
    }
    if (!core().engine->while_building<DeclaredNames>().insert(kind + " " + std::string{name}).second) {
        fail("the " + kind + " " + in_quotes(name) + " is declared twice");
    }
}

MeasureEntry& add_measure(std::string_view name, MeasureKind kind, std::size_t numerator, std::size_t denominator) {
    const KernelHeap unwatched;
    Catalog& catalog = core().engine->declaring("a measure");
    claim_name(name, "measure");
    MeasureEntry& entry = catalog.measures.emplace_back();
    entry.name = name;
    entry.kind = kind;
    entry.numerator = numerator;
    entry.denominator = denominator;
    return entry;
}

std::size_t new_slot() {
    const KernelHeap unwatched;
    core().engine->declaring("a measure or a Counter");
    return core().engine->add_slot();
}

MeasureEntry& add_condition(std::string_view name, MeasureKind kind, const Reading& condition,
                            std::size_t denominator) {
    const KernelHeap unwatched;
    MeasureEntry& entry = add_measure(name, kind, new_slot(), denominator);
    entry.condition = condition;
    return entry;
}

MeasureEntry& add_quantity(std::string_view name, MeasureKind kind, const QuantityOptions& options) {
    const KernelHeap unwatched;
    auto data = std::make_unique<QuantityData>();
    data->sum = new_slot();
    new_slot();
    new_slot();
    data->grid = TailGrid{checked(options.step, options.step >= 0 && std::isfinite(options.step),
                                  "the step of a tail must be finite and 0 or more"),
                          finite(options.from)};
    const Aim target = aim();
    const bool aimed = target.measure == name;
    data->grid = data->grid.zoomed(aimed ? core().engine->setup().zoom : Zoom{});
    data->has_tail = options.tail || aimed;
    data->polled = aimed && kind == MeasureKind::gauge;
    data->threshold = aimed ? target.above.value_or(HUGE_VAL) : HUGE_VAL;
    MeasureEntry& entry = add_measure(name, kind, data->sum, data->count());
    entry.unit = options.unit;
    entry.about = options.about;
    entry.quantity = std::move(data);
    return entry;
}

} // namespace

void offer_observable(const char* kind, const int& count) {
    const KernelHeap unwatched;
    Engine& engine = *core().engine;
    if (engine.is_declaring()) {
        engine.declaring(kind).offered.push_back({kind, count});
    }
}

void declare_member_importance(const Reading& value) {
    declare::importance(member_importance, value);
    auto& importances = core().engine->declaring("an importance function").importances;
    std::rotate(importances.begin(), importances.end() - 1, importances.end());
}

void Catalog::finish() {
    for (MeasureEntry& measure : measures) {
        measure.unit = measure.kind == MeasureKind::mean_time ? time_unit : measure.unit;
        if (!measure.importance.empty() && find_named(importances, measure.importance) == nullptr) {
            throw ModelError{"the measure " + in_quotes(measure.name) + " asks for the importance function " +
                             in_quotes(measure.importance) + ", which is not declared"};
        }
    }
    if (observables.empty()) {
        std::map<std::string, int> counts;
        for (const NamedReading& part : offered) {
            observables.push_back({part.name + std::to_string(++counts[part.name]), part.read});
        }
    }
    offered.clear();
}

std::size_t Catalog::default_measure() const {
    const auto marked = std::ranges::find(measures, true, &MeasureEntry::is_default);
    return marked == measures.end() ? 0 : static_cast<std::size_t>(marked - measures.begin());
}

} // namespace detail

using detail::MeasureKind;

Measure Measure::about(std::string_view text) {
    const detail::KernelHeap unwatched;
    entry_->about = text;
    return *this;
}

Measure Measure::importance(std::string_view name) {
    const detail::KernelHeap unwatched;
    entry_->importance = name;
    return *this;
}

Measure Measure::by_default() {
    entry_->is_default = true;
    return *this;
}

Counter::Counter() : slot_(detail::new_slot()) {}

Tally::Tally(std::string_view name, const QuantityOptions& options)
    : Tally(detail::add_quantity(name, MeasureKind::tally, options)) {}

Tally::Tally(detail::MeasureEntry& entry) : Measure(entry), data_(entry.quantity.get()) {}

Gauge::Gauge(std::string_view name, const QuantityOptions& options)
    : Gauge(detail::add_quantity(name, MeasureKind::gauge, options)) {}

Gauge::Gauge(detail::MeasureEntry& entry) : Measure(entry), InArena("Gauge"), data_(entry.quantity.get()) {
    entry.gauge = this;
}

Log::Log(std::string_view name, std::initializer_list<std::string_view> columns) {
    const detail::KernelHeap unwatched;
    auto& logs = detail::core().engine->declaring("a Log").logs;
    detail::claim_name(name, "log");
    entry_ = &logs.emplace_back(detail::LogEntry{std::string{name}, {columns.begin(), columns.end()}, {}, 0});
}

void Log::write(std::initializer_list<double> row) const {
    if (row.size() != entry_->columns.size()) {
        detail::fail("the log " + detail::in_quotes(entry_->name) + " needs one value for each of its columns");
    }
    if (detail::core().engine->keeps_logs && entry_->written++ < detail::most_log_rows) {
        const detail::KernelHeap unwatched;
        entry_->cells.insert(entry_->cells.end(), row);
    }
}

void declare::observable(std::string_view name, const Reading& value, Learn learn) {
    const detail::KernelHeap unwatched;
    auto& observables = detail::core().engine->declaring("an observable").observables;
    detail::claim_name(name, "observable");
    observables.push_back({std::string{name}, value, learn});
}

void declare::importance(std::string_view name, const Reading& value) {
    const detail::KernelHeap unwatched;
    auto& importances = detail::core().engine->declaring("an importance function").importances;
    detail::claim_name(name, "importance function");
    importances.push_back({std::string{name}, value});
}

void declare::regeneration(const Reading& condition) {
    const detail::KernelHeap unwatched;
    detail::core().engine->declaring("a regeneration").regeneration = condition;
}

Measure declare::time_share(std::string_view name, const Reading& condition) {
    return Measure{detail::add_condition(name, MeasureKind::time_share, condition, detail::time_slot)};
}

Measure declare::rate(std::string_view name, const Counter& counter) {
    return Measure{
        detail::add_measure(name, MeasureKind::rate, detail::MeasureAccess::slot(counter), detail::time_slot)};
}

Measure declare::ratio(std::string_view name, const Counter& part, const Counter& whole) {
    using detail::MeasureAccess;
    return Measure{
        detail::add_measure(name, MeasureKind::ratio, MeasureAccess::slot(part), MeasureAccess::slot(whole))};
}

Measure declare::hit_probability(std::string_view name, const Reading& target, const Until& until) {
    const detail::KernelHeap unwatched;
    if (!until.stop && !until.deadline) {
        detail::fail("the hit probability " + detail::in_quotes(name) + " needs a stop condition or a deadline");
    }
    const Time deadline = until.deadline.value_or(0);
    detail::checked(deadline, deadline >= 0 && std::isfinite(deadline), "a deadline must be finite and 0 or more");
    detail::MeasureEntry& entry = detail::add_condition(name, MeasureKind::hit, target, detail::trial_slot);
    entry.until = until;
    return Measure{entry};
}

Measure declare::mean_time_to(std::string_view name, const Reading& event) {
    return Measure{detail::add_condition(name, MeasureKind::mean_time, event, detail::time_slot)};
}

void declare::time_unit(std::string_view unit) {
    const detail::KernelHeap unwatched;
    detail::core().engine->declaring("a unit of time").time_unit = unit;
}

Aim aim() {
    const detail::ModelSetup& setup = detail::core().engine->setup();
    return {setup.measure, setup.above};
}

} // namespace ramify
