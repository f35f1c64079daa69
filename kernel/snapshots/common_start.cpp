#include "kernel/snapshots/common_start.hpp"

#include "kernel/processes/redraw.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// Runs the next event. True if the generator has then given just what the timer of its process takes.
bool draws_only_its_timer(Engine& engine) {
    Core& kernel = engine.core();
    const ProcessRecord& process = kernel.state.calendar.next_process();
    const Generator before = kernel.generator;
    engine.step(nullptr);
    const Generator after = std::exchange(kernel.generator, before);
    if (process.order != 0 && process.timer_type != nullptr) {
        // A slotted timer may end in this same instant.
        const LawView duration = duration_of(process);
        if (process.timer_type->draw(*process.timer, kernel.generator) == 0 ||
            duration.law->step(duration.object) != 0) {
            return false;
        }
    }
    return kernel.generator == after;
}

void begin(Engine& engine, std::span<const std::byte> initial) {
    engine.load(initial);
    engine.clear_unused_memory();
    engine.seed(0);
    engine.core().begin_instant();
    engine.clear_measures();
}

} // namespace

bool run_common_start(Engine& engine, std::span<const std::byte> initial) {
    Core& kernel = engine.core();
    begin(engine, initial);
    std::size_t common = 0;
    while (kernel.instant_has_more() && draws_only_its_timer(engine)) {
        ++common;
    }
    engine.require_cloneable();

    begin(engine, initial);
    std::vector<Generator> before;
    engine.copy_generators(before);
    std::vector<std::pair<const ProcessRecord*, std::uint64_t>> drawn; // with the order of each timer
    for (; common != 0 && kernel.instant_has_more(); --common) {
        const ProcessRecord& process = kernel.state.calendar.next_process();
        engine.step(nullptr);
        if (process.order != 0 && process.timer_type != nullptr) {
            drawn.emplace_back(&process, process.order);
        }
    }
    engine.require_cloneable();
    std::vector<Generator> after;
    engine.copy_generators(after);
    const bool has_used_streams = !std::equal(before.begin() + 1, before.end(), after.begin() + 1);
    const Catalog& catalog = engine.catalog();
    return !has_used_streams &&
           std::ranges::all_of(drawn, [](const auto& timer) { return timer.first->order == timer.second; }) &&
           std::all_of(kernel.sums, kernel.sums + catalog.slots, [](double sum) { return sum == 0; }) &&
           std::ranges::all_of(catalog.logs, [](const LogEntry& log) { return log.written == 0; });
}

} // namespace ramify::detail
