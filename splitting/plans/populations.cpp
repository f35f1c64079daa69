#include "splitting/plans/populations.hpp"

#include <ramify/distributions.hpp>

#include <algorithm>
#include <cmath>
#include <span>

namespace ramify::detail {
namespace {

/// The same number of paths starts at each threshold, from the states that reached it.
class FixedEffortPopulation final : public Population {
public:
    FixedEffortPopulation(Worker& worker, std::size_t size, const std::vector<double>& thresholds)
        : Population(worker, size), thresholds_(thresholds), offspring_(size) {}

private:
    double estimate() override {
        const std::size_t effort = particles_.size();
        double probability = 1; // of reaching the present stage
        double sum = 0;
        std::size_t parents = 0;
        for (std::size_t stage = 0; stage == 0 || parents != 0; ++stage) {
            const double goal = stage < thresholds_.size() ? thresholds_[stage] : hit_level;
            // Parents take turns from a random one on, so each has the same number of copies on average.
            const std::size_t first = stage == 0 ? 0 : chooser_() % parents;
            std::size_t arrived = 0;
            for (std::size_t trial = 0; trial < effort; ++trial) {
                stage == 0 ? begin_trial() : begin_copy(particles_[(first + trial) % parents]);
                const double level = run_to(goal);
                end_visit(probability);
                if (level == hit_level) {
                    sum += probability / static_cast<double>(effort);
                } else if (level >= goal) {
                    save(offspring_[arrived++]);
                }
            }
            probability *= static_cast<double>(arrived) / static_cast<double>(effort);
            parents = arrived;
            particles_.swap(offspring_);
        }
        return sum;
    }

    const std::vector<double>& thresholds_;
    std::vector<Particle> offspring_;
};

/// The generalised algorithm of Bréhier, Gazeau, Goudenège, Lelièvre and Rousset (2016). It stays unbiased with ties
/// because all particles that peak at the cut are replaced, and copies start strictly above it.
class AdaptivePopulation final : public Population {
public:
    using Population::Population;

private:
    double estimate() override {
        const std::size_t size = particles_.size();
        for (Particle& particle : particles_) {
            begin_trial();
            follow(particle, 1);
        }
        double probability = 1;
        while (probability > 1 / largest_factor) {
            std::ranges::stable_sort(particles_, {}, &Particle::peak);
            const double cut = particles_[size / 5].peak;
            const auto replaced = std::ranges::upper_bound(particles_, cut, {}, &Particle::peak) - particles_.begin();
            if (replaced == std::ssize(particles_)) {
                break;
            }
            probability *= 1 - static_cast<double>(replaced) / static_cast<double>(size);
            const UniformInteger survivor{static_cast<int>(replaced), static_cast<int>(size) - 1};
            for (Particle& particle : std::span{particles_}.first(static_cast<std::size_t>(replaced))) {
                Particle& parent = particles_[static_cast<std::size_t>(survivor(chooser_))];
                if (parent.level <= cut) {
                    load(parent);
                    run_to(std::nextafter(cut, hit_level));
                    save(parent);
                }
                begin_copy(parent);
                follow(particle, probability);
            }
        }
        return probability * static_cast<double>(std::ranges::count(particles_, hit_level, &Particle::peak)) /
               static_cast<double>(size);
    }

    /// Keeps the present path as `particle`, and finds its peak.
    void follow(Particle& particle, double probability) {
        save(particle);
        particle.peak = run_to_end();
        end_visit(probability);
    }
};

} // namespace

std::unique_ptr<Population> population_of(const Plan& plan, Worker& worker) {
    if (plan.stages) {
        return std::make_unique<FixedEffortPopulation>(worker, plan.particles, plan.stages->thresholds);
    }
    return std::make_unique<AdaptivePopulation>(worker, plan.particles);
}

} // namespace ramify::detail
