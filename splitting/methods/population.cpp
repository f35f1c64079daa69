#include "splitting/methods/population.hpp"

#include <ramify/distributions.hpp>

#include <algorithm>
#include <cmath>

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
        result.plain_square = result.score = plan_.method == Method::ams ? adaptive() : fixed_effort();
    } catch (const Abandoned& abandoned) {
        result.completion = abandoned.completion;
    }
    ++cost_.replications;
    cost_.events += engine_.core().events - first_event;
    return result;
}

double Population::fixed_effort() {
    const auto effort = static_cast<std::size_t>(plan_.particles);
    particles_.resize(effort);
    offspring_.resize(effort);
    double probability = 1; // of reaching the present stage
    double estimate = 0;
    std::size_t parents = 0;
    for (std::size_t stage = 0; stage == 0 || parents != 0; ++stage) {
        const double goal = stage < plan_.levels.thresholds.size() ? plan_.levels.thresholds[stage] : never;
        // Parents take turns from a random one on, so each has the same number of copies on average.
        const std::size_t first = stage == 0 ? 0 : chooser_() % parents;
        std::size_t arrived = 0;
        for (std::size_t trial = 0; trial < effort; ++trial) {
            stage == 0 ? begin_trial() : begin_copy(particles_[(first + trial) % parents]);
            while (std::isfinite(level_) && level_ < goal) {
                step();
            }
            end_visit(probability);
            if (level_ == never) {
                estimate += probability / static_cast<double>(effort);
            } else if (level_ >= goal) {
                save(offspring_[arrived++]);
            }
        }
        probability *= static_cast<double>(arrived) / static_cast<double>(effort);
        parents = arrived;
        particles_.swap(offspring_);
    }
    return estimate;
}

// The generalised algorithm of Bréhier, Gazeau, Goudenège, Lelièvre and Rousset (2016). It stays unbiased with ties
// because all particles that peak at the cut are replaced, and copies start strictly above it.
double Population::adaptive() {
    const auto size = static_cast<std::size_t>(plan_.particles);
    particles_.resize(size);
    for (Particle& particle : particles_) {
        begin_trial();
        save(particle);
        particle.peak = run_to_end();
        end_visit(1);
    }
    double probability = 1;
    while (probability > 1 / largest_factor) {
        std::ranges::stable_sort(particles_, {}, &Particle::peak);
        const double cut = particles_[size / 5].peak;
        const auto replaced = std::ranges::upper_bound(particles_, cut, {}, &Particle::peak) - particles_.begin();
        if (replaced == plan_.particles) {
            break;
        }
        probability *= 1 - static_cast<double>(replaced) / static_cast<double>(size);
        const UniformInteger survivor{static_cast<int>(replaced), plan_.particles - 1};
        for (Particle& particle : std::span{particles_}.first(static_cast<std::size_t>(replaced))) {
            Particle& parent = particles_[static_cast<std::size_t>(survivor(chooser_))];
            if (parent.level <= cut) {
                load(parent);
                while (level_ <= cut && level_ != -never) {
                    step();
                }
                save(parent);
            }
            begin_copy(parent);
            save(particle);
            particle.peak = run_to_end();
            end_visit(probability);
        }
    }
    return probability * static_cast<double>(std::ranges::count(particles_, never, &Particle::peak)) /
           static_cast<double>(size);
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
        level_ = trial == Trial::hit ? never : -never;
    }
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

int calibrate_particles(Pilot& pilot, Plan plan) {
    constexpr std::uint64_t runs = 24;
    constexpr double wanted_variance = 0.25; // of the logarithm of one run's estimate; it falls as 1 / particles
    const Problem& problem = pilot.pool().problem();
    const std::size_t bytes = pilot.pool().first_worker().engine().state().size();
    // Fixed effort holds two generations, and states grow as they near the event.
    const double room =
        std::clamp(static_cast<double>(problem.snapshot_bytes) / static_cast<double>(8 * bytes), 2.0, 1e6);
    plan.particles = static_cast<int>(std::min(100.0, room));
    for (;;) {
        Cost cost;
        double hits = 0;
        double sum = 0;
        double squares = 0;
        const auto run = [&](Worker& worker, std::uint64_t seed) {
            Population population{worker, plan};
            const double score = population.run(seed, static_cast<std::uint64_t>(pilot.budget().work / 100)).score;
            return std::pair{score, population.cost()};
        };
        pilot.run_jobs(runs, run, [&](const std::pair<double, Cost>& outcome) {
            cost += outcome.second;
            if (outcome.first > 0) {
                ++hits;
                sum += std::log(outcome.first);
                squares += std::pow(std::log(outcome.first), 2);
            }
            return true;
        });
        pilot.charge(cost);
        const bool measured = 2 * hits > runs;
        const double needed = measured ? (squares - sum * sum / hits) / (hits - 1) / wanted_variance : 4;
        const double affordable = pilot.budget().work / 400 / (cost.work() / runs + 1);
        const double growth = std::max(1.0, std::min({needed, affordable, room / plan.particles}));
        plan.particles = static_cast<int>(plan.particles * growth);
        if (measured || growth < needed || !pilot.can_afford(growth * cost.work())) {
            return plan.particles;
        }
    }
}

} // namespace ramify::detail
