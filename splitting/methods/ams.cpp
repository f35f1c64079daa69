// The method `ams`, adaptive multilevel splitting: the paths that got least far are replaced by copies of the others,
// so it needs no thresholds.

#include "splitting/methods/make_method.hpp"
#include "splitting/methods/population_method.hpp"

#include <ramify/distributions.hpp>

#include <algorithm>
#include <cmath>
#include <span>

namespace ramify::detail {
namespace {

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

class AmsMethod final : public PopulationMethod {
public:
    using PopulationMethod::PopulationMethod;

    [[nodiscard]] std::unique_ptr<Method> clone() const override { return std::make_unique<AmsMethod>(*this); }

private:
    Candidate choose(Pilot& pilot, const WarmStart& /*warm_start*/) override {
        choose_size(pilot);
        return {};
    }

    [[nodiscard]] std::unique_ptr<Population> new_population(Worker& worker, std::size_t size) const override {
        return std::make_unique<AdaptivePopulation>(worker, size);
    }
};

template std::unique_ptr<Method> make_method<AmsMethod>(const CommonSettings&);

} // namespace ramify::detail
