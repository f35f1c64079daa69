#include "splitting/paths/population.hpp"

#include <algorithm>

namespace ramify::detail {

Replication Population::run(std::uint64_t seed, std::uint64_t most_events) {
    const Engine::Enter inside{engine_};
    const std::uint64_t first_event = visit_start_ = engine_.core().events;
    worker_.allow(most_events);
    chooser_ = Generator{seed};
    Replication result{.exposure = 1};
    if (engine_.starts_at_random()) {
        // Its constants and handles belong to one construction, and particles from several would mix them.
        throw ModelError{
            "fixed-effort and ams need a constructor that draws no random numbers; draw them in a process"};
    }
    try {
        result.plain_square = result.score = estimate();
    } catch (const Abandoned& abandoned) {
        result.completion = abandoned.completion;
    }
    ++cost_.replications;
    cost_.events += engine_.core().events - first_event;
    return result;
}

void Population::begin_trial() {
    worker_.reset(chooser_());
    armed_ = false;
    step();
}

void Population::begin_copy(const Particle& parent) {
    load(parent);
    engine_.seed(chooser_());
    engine_.redraw_timers();
    ++cost_.copies;
    cost_.copy_work += 2 * work_of_copying(parent.image.size(), engine_.core().state.calendar.size());
}

void Population::load(const Particle& particle) {
    engine_.require_cloneable();
    engine_.load(particle.image);
    engine_.set_generators(particle.generators);
    armed_ = particle.armed;
    level_ = particle.level;
}

void Population::save(Particle& particle) {
    engine_.require_cloneable();
    const std::span<const std::byte> state = engine_.state();
    const std::size_t growth = state.size() - std::min(state.size(), particle.image.capacity());
    if (bytes_held_ + growth > worker_.problem().snapshot_bytes) {
        throw Abandoned{Completion::out_of_memory};
    }
    bytes_held_ += growth;
    particle.image.assign(state.begin(), state.end());
    engine_.copy_generators(particle.generators);
    particle.armed = armed_;
    particle.level = level_;
}

void Population::step() {
    const Core& kernel = engine_.core();
    if (const Completion completion = worker_.status(); completion != Completion::finished) [[unlikely]] {
        throw Abandoned{completion};
    }
    const Time before = kernel.state.now;
    const Trial trial = worker_.advance() ? worker_.probe().judge(armed_) : Trial::missed;
    cost_.time += kernel.state.now - before;
    if (trial == Trial::going) {
        level_ = worker_.probe().path().importance();
    } else {
        level_ = trial == Trial::hit ? hit_level : miss_level;
    }
}

double Population::run_to(double goal) {
    while (std::isfinite(level_) && level_ < goal) {
        step();
    }
    return level_;
}

double Population::run_to_end() {
    double peak = level_;
    while (std::isfinite(level_)) {
        step();
        peak = std::max(peak, level_);
    }
    return peak;
}

void Population::end_visit(double probability) {
    const std::uint64_t events = engine_.core().events;
    usage_.add_visit(std::min(1 / probability, largest_factor), events - std::exchange(visit_start_, events));
}

} // namespace ramify::detail
