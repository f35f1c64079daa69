#include "splitting/paths/sampler.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// What begins and ends the cycles of a bias.
const Reading& boundary_of(const BiasEntry& bias, const Catalog& catalog) {
    return bias.cycle ? bias.cycle : catalog.regeneration;
}

} // namespace

Sampler::Sampler(Worker& worker, const CyclePlan& plan)
    : worker_(worker), engine_(worker.engine()), kernel_(engine_.core()), probe_(worker.probe()), plan_(plan),
      cycle_sums_(engine_.catalog().slots), cycle_histograms_(engine_.catalog().measures.size()) {}

Replication Sampler::run(std::uint64_t seed, std::uint64_t most_events) {
    const Engine::Enter inside{engine_};
    worker_.reset(seed);
    const std::uint64_t first_event = kernel_.events;
    worker_.allow(most_events);
    result_ = {};
    if (worker_.problem().hit) {
        result_.exposure = 1;
        start_cycles(true);
    } else {
        run_window();
    }
    cost_.events += kernel_.events - first_event;
    cost_.time += kernel_.state.now;
    ++cost_.replications;
    return result_;
}

bool Sampler::has_budget() {
    result_.completion = result_.completion == Completion::finished ? worker_.status() : result_.completion;
    return result_.completion == Completion::finished;
}

/// Runs one instant. False at the horizon, or when the budget has ended.
bool Sampler::step() {
    if (!worker_.problem().hit) {
        const Time next = std::min(kernel_.state.calendar.next_time(), probe_.horizon());
        probe_.score_time(kernel_, (next - kernel_.state.now) * kernel_.weight);
    }
    if (!worker_.advance()) [[unlikely]] {
        kernel_.state.now = probe_.horizon();
        return false;
    }
    return has_budget();
}

/// The same on the main path, while it is measured.
bool Sampler::step_in_window() {
    if (recorder == nullptr) [[likely]] {
        return step();
    }
    const Time start = kernel_.state.now;
    const double score = kernel_.sums[probe_.score_slot()];
    recorder->go_on(1, true);
    const bool goes_on = step();
    recorder->passed(kernel_.state.now - start, plan_.is_biased ? 0 : kernel_.sums[probe_.score_slot()] - score, 1);
    return goes_on;
}

void Sampler::run_window() {
    const bool steady = worker_.problem().steady();
    const Reading& regeneration = engine_.catalog().regeneration;
    const std::uint64_t first_event = kernel_.events;
    const Time start = plan_.window.draw_start(kernel_.generator);
    while (steady && step() && (plan_.cycles != 0 ? regeneration() == 0 : kernel_.state.now < start)) {
    }
    const std::uint64_t warm_event = kernel_.events;
    cost_.warm_up_events += warm_event - first_event;
    engine_.clear_measures();
    std::ranges::for_each(cycle_histograms_, &Histogram::clear);
    events_in_cycles_ = 0;

    at_window_start();
    if (recorder != nullptr) {
        recorder->begin_window();
    }
    if (!steady) {
        start_cycles(true);
    }
    for (int cycles = 0; has_budget();) {
        if (steady) {
            start_cycles(false);
            result_.early_score =
                kernel_.state.now < start + plan_.window.length / 2 ? result_.score : result_.early_score;
        }
        if (!step_in_window() || (steady && kernel_.events - warm_event >= most_window_events)) {
            break;
        }
        const bool is_over = plan_.cycles != 0 ? regeneration() != 0 && ++cycles == plan_.cycles
                                               : steady && kernel_.state.now >= start + plan_.window.length;
        if (is_over) {
            break;
        }
    }
    at_window_end();

    engine_.flush_gauges();
    cost_.plain_events += kernel_.events - warm_event - events_in_cycles_;
    result_.exposure = kernel_.sums[probe_.aimed().denominator];
    if (!plan_.is_biased) {
        result_.score = kernel_.sums[probe_.score_slot()];
        return;
    }
    kernel_.sums[probe_.score_slot()] = result_.score;
    if (probe_.aimed().quantity) {
        std::swap(probe_.aimed().quantity->histogram, cycle_histograms_[worker_.problem().measure]);
    }
}

/// Runs a cycle for each part of the bias whose cycle begins here, or for `all` of them.
void Sampler::start_cycles(bool all) {
    std::size_t part = 0;
    for (const BiasEntry& bias : engine_.catalog().biases) {
        if (!bias.chosen || !plan_.is_biased) {
            continue;
        }
        const double share = plan_.shares[part++];
        if ((all || boundary_of(bias, engine_.catalog())() != 0) &&
            (share == 1 || kernel_.generator.uniform() < share)) {
            run_cycle(bias, share);
        }
    }
}

void Sampler::run_cycle(const BiasEntry& bias, double share) {
    engine_.require_cloneable();
    snapshot_.assign(engine_.state().begin(), engine_.state().end());
    const std::uint64_t first_event = kernel_.events;
    const Time start = kernel_.state.now;
    double* const plain_sums = std::exchange(kernel_.sums, cycle_sums_.data());
    swap_histograms();
    kernel_.on_main_path = false;
    kernel_.sampling = {.cycle = &bias, .biasing = &bias};
    kernel_.weigh(1 / share);
    engine_.redraw_timers();

    const Reading& boundary = boundary_of(bias, engine_.catalog());
    double unweighted = 0;
    bool armed = false;
    if (recorder != nullptr) {
        recorder->begin_copy();
    }
    for (bool goes_on = true; goes_on;) {
        const Time before = kernel_.state.now;
        if (recorder != nullptr) [[unlikely]] {
            recorder->go_on(1, false);
        }
        goes_on = step() && kernel_.sampling.mantissa != 0;
        double weighted = std::exchange(cycle_sums_[probe_.score_slot()], 0);
        if (worker_.problem().hit) {
            const Trial trial = goes_on ? probe_.judge(armed) : Trial::missed;
            if (trial == Trial::hit) {
                kernel_.end_biasing();
                weighted = kernel_.weight;
            }
            goes_on = trial == Trial::going;
        } else if (worker_.problem().steady()) {
            goes_on = goes_on && boundary() == 0;
        }
        if (weighted != 0 && kernel_.weight != 0) {
            result_.score += weighted;
            result_.plain_square += weighted * (2 * unweighted + weighted / kernel_.weight);
            unweighted += weighted / kernel_.weight;
        }
        if (recorder != nullptr) [[unlikely]] {
            recorder->passed(kernel_.state.now - before, kernel_.weight != 0 ? weighted : 0, 1);
        }
    }
    if (recorder != nullptr) {
        recorder->end_copy();
    }

    cost_.time += kernel_.state.now - start;
    cost_.copy_work += work_of_copying(2 * snapshot_.size(), kernel_.state.calendar.size());
    ++cost_.copies;
    events_in_cycles_ += kernel_.events - first_event;
    engine_.require_cloneable();
    engine_.load(snapshot_);
    kernel_.sampling = {};
    kernel_.weight = 1;
    kernel_.on_main_path = true;
    kernel_.sums = plain_sums;
    swap_histograms();
}

void Sampler::swap_histograms() {
    auto other = cycle_histograms_.begin();
    for (const MeasureEntry& measure : engine_.catalog().measures) {
        if (measure.quantity) {
            std::swap(measure.quantity->histogram, *other);
        }
        ++other;
    }
}

} // namespace ramify::detail
