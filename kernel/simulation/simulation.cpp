#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

void pass_time(Engine& engine, Time until) {
    Core& kernel = engine.core();
    const Time elapsed = until - kernel.state.now;
    if (elapsed <= 0) {
        return;
    }
    kernel.sums[time_slot] += elapsed;
    for (const MeasureEntry& measure : engine.catalog().measures) {
        if (measure.kind == MeasureKind::time_share && measure.condition() != 0) {
            kernel.sums[measure.numerator] += elapsed;
        }
    }
    kernel.state.now = until;
    kernel.begin_instant();
}

} // namespace

SimulationBase::SimulationBase(const ModelFactory& factory, const SimulationOptions& options)
    : engine_(std::make_unique<Engine>(ModelSetup{factory, options, {}, {}})) {}

SimulationBase::~SimulationBase() = default;

Time SimulationBase::now() const {
    return engine_->core().state.now;
}

std::uint64_t SimulationBase::events() const {
    return engine_->core().events;
}

bool SimulationBase::step() {
    const Engine::Enter inside{*engine_};
    const Time next = engine_->core().state.calendar.next_time();
    if (next == never) {
        return false;
    }
    pass_time(*engine_, next);
    engine_->step(trace_);
    return true;
}

void SimulationBase::run_until(Time time) {
    const Engine::Enter inside{*engine_};
    checked(time, time >= now() && time != never, "run_until() needs a finite time that is not past");
    Core& kernel = engine_->core();
    if (trace_ == nullptr &&
        std::ranges::count(engine_->catalog().measures, MeasureKind::time_share, &MeasureEntry::kind) == 0) {
        const Time start = kernel.state.now;
        while (kernel.state.calendar.next_time() < time) {
            kernel.run_unwatched(time, kernel.events + events_between_looks);
        }
        kernel.sums[time_slot] += kernel.state.now - start;
    }
    for (Time next = kernel.state.calendar.next_time(); next <= time; next = kernel.state.calendar.next_time()) {
        pass_time(*engine_, next);
        if (trace_ != nullptr) {
            engine_->step(trace_);
        } else {
            kernel.run_instant(next);
        }
    }
    pass_time(*engine_, time);
}

Snapshot SimulationBase::snapshot() {
    const Engine::Enter inside{*engine_};
    engine_->heap_watch().refuse_reachable(engine_->core(), engine_->state());
    engine_->flush_gauges();
    engine_->core().state.arena.trim();
    Snapshot snapshot;
    snapshot.owner_ = engine_->id();
    snapshot.image_.assign(engine_->state().begin(), engine_->state().end());
    engine_->copy_generators(snapshot.generators_);
    return snapshot;
}

void SimulationBase::restore(const Snapshot& snapshot) {
    const Engine::Enter inside{*engine_};
    if (snapshot.owner_ != engine_->id()) {
        throw ModelError{"a snapshot can be restored only in the simulation that took it: it holds addresses"};
    }
    engine_->heap_watch().refuse_reachable(engine_->core(), engine_->state());
    engine_->flush_gauges();
    engine_->load(snapshot.image_);
    engine_->set_generators(snapshot.generators_);
    engine_->core().begin_instant();
}

void SimulationBase::branch(const Snapshot& snapshot, std::uint64_t seed) {
    restore(snapshot);
    const Engine::Enter inside{*engine_};
    // Derived, so that branch 1 does not repeat the draws with which simulation 1 began.
    engine_->seed(derive_seed(engine_->setup().options.seed, seed));
    engine_->redraw_timers();
}

double SimulationBase::measure(std::string_view name) {
    const Engine::Enter inside{*engine_};
    const MeasureEntry* const entry = find_named(engine_->catalog().measures, name);
    if (entry == nullptr) {
        throw InputError{"unknown measure " + in_quotes(name) + ". " +
                         suggestion(name, names_of(engine_->catalog().measures), "measures")};
    }
    if (entry->ends_paths()) {
        throw InputError{in_quotes(name) +
                         (entry->kind == MeasureKind::hit ? " is a hit probability" : " is a mean time") +
                         ", which takes many trials; run it from a scenario"};
    }
    engine_->flush_gauges();
    return engine_->core().sums[entry->numerator] / engine_->core().sums[entry->denominator];
}

void SimulationBase::reset_measures() {
    const Engine::Enter inside{*engine_};
    engine_->clear_measures();
}

void SimulationBase::trace(std::ostream* out) {
    trace_ = out;
}

void* SimulationBase::model_address() const {
    return engine_->model();
}

void SimulationBase::run_inside(const std::function<void()>& action) {
    const Engine::Enter inside{*engine_};
    struct Building {
        Core& kernel;
        ~Building() { kernel.building = false; }
    } const building{engine_->core()};
    building.kernel.building = true;
    action();
    building.kernel.require_awaited();
    building.kernel.read_conditions();
}

} // namespace ramify::detail
