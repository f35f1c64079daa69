#include "splitting/statistics/score_sample.hpp"

#include <ramify/generator.hpp>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

/// Apart from the replication's own draws, and from those of its forcing.
Generator generator_for(std::uint64_t seed) {
    return Generator{derive_seed(seed, 1)};
}

double time_to_next_draw(Generator& generator, double score) {
    return -std::log(1 - generator.uniform()) / score;
}

} // namespace

void ScoreSample::add(std::uint64_t seed, double score) {
    if (score > 0) {
        Generator generator = generator_for(seed);
        entries_.push_back({time_to_next_draw(generator, score), seed, score});
        if (entries_.size() >= 2 * most_draws) {
            prune();
        }
    }
}

ScoreSample& ScoreSample::operator+=(const ScoreSample& other) {
    entries_.insert(entries_.end(), other.entries_.begin(), other.entries_.end());
    prune();
    return *this;
}

void ScoreSample::prune() {
    if (entries_.size() > most_draws) {
        std::ranges::nth_element(entries_, entries_.begin() + most_draws);
        entries_.resize(most_draws);
    }
}

std::vector<ScoreSample::Draw> ScoreSample::draws() const {
    struct Process : Entry {
        Generator generator;
    };
    std::vector<Process> processes;
    for (const Entry& entry : entries_) {
        processes.push_back({entry, generator_for(entry.seed)});
        processes.back().generator(); // which gave its first time
    }
    std::vector<Draw> list;
    while (!processes.empty() && list.size() < most_draws) {
        Process& next = *std::ranges::min_element(processes, std::less<Entry>{});
        list.push_back({next.seed, next.generator.uniform() * next.score});
        next.first_time += time_to_next_draw(next.generator, next.score);
    }
    return list;
}

} // namespace ramify::detail
