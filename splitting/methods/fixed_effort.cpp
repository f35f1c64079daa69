// The method `fixed-effort`: the same number of paths starts at each threshold, from the states that reached it.

#include "splitting/methods/lists_of_numbers.hpp"
#include "splitting/methods/make_method.hpp"
#include "splitting/methods/placement.hpp"
#include "splitting/methods/population_method.hpp"
#include "splitting/saving/fields.hpp"

namespace ramify::detail {
namespace {

class FixedEffortPopulation final : public Population {
public:
    FixedEffortPopulation(Worker& worker, std::size_t size, const Numbers& thresholds)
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

    const Numbers& thresholds_;
    std::vector<Particle> offspring_;
};

} // namespace

class FixedEffortMethod final : public PopulationMethod {
public:
    using PopulationMethod::PopulationMethod;

    [[nodiscard]] std::unique_ptr<Method> clone() const override { return std::make_unique<FixedEffortMethod>(*this); }

    void read_settings(ParameterNode& node) override {
        if (const auto thresholds = given_thresholds(Parameters{node})) {
            stages_.thresholds = *thresholds;
            has_thresholds_ = true;
        }
        PopulationMethod::read_settings(node);
    }

    [[nodiscard]] Value saved_plan() const override {
        return FieldSaver{PopulationMethod::saved_plan()}("levels", stages_).object;
    }

    void restore_plan(const Value& record) override {
        PopulationMethod::restore_plan(record);
        FieldRestorer{&record}("levels", stages_);
    }

private:
    Candidate choose(Pilot& pilot, const WarmStart& warm_start) override {
        if (!has_thresholds_) {
            const Exploration exploration =
                explore_to_target(pilot, pilot_plan(), Exploration::Factors::by_tail, warm_start, findings_);
            stages_ = in_steps_of(exploration.profile().by_tail(), 4);
        }
        choose_size(pilot);
        return {};
    }

    [[nodiscard]] std::unique_ptr<Population> new_population(Worker& worker, std::size_t size) const override {
        return std::make_unique<FixedEffortPopulation>(worker, size, stages_.thresholds);
    }

    void write_settings(Value& method) const override {
        method["thresholds"] = stages_.thresholds;
        PopulationMethod::write_settings(method);
    }

    Levels stages_;
    bool has_thresholds_ = false;
};

template std::unique_ptr<Method> make_method<FixedEffortMethod>(const CommonSettings&);

} // namespace ramify::detail
