#include "models/network/source_law.hpp"

#include "models/network/parts.hpp"

namespace ramify::detail {
namespace {

using net::Pattern, net::Phase, net::SourceOptions, net::Variable;

std::vector<double> followers(const Pattern& pattern, std::size_t phase) {
    std::vector<double> chances = pattern[phase].next;
    if (chances.empty()) {
        chances.resize(pattern.size());
        chances[(phase + 1) % pattern.size()] = 1;
    }
    return chances;
}

/// How often each phase is entered, in proportion, by the state reduction of Grassmann, Taksar and Heyman. Empty if
/// some phase does not lead back to the first.
std::vector<double> entry_frequencies(const Pattern& pattern) {
    std::vector<std::vector<double>> moves;
    moves.reserve(pattern.size());
    for (std::size_t phase = 0; phase < pattern.size(); ++phase) {
        moves.push_back(followers(pattern, phase));
    }
    for (std::size_t last = pattern.size() - 1; last > 0; --last) {
        const double out = std::accumulate(moves[last].data(), moves[last].data() + last, 0.0);
        if (out == 0) {
            return {};
        }
        for (std::size_t from = 0; from < last; ++from) {
            moves[from][last] /= out;
            for (std::size_t to = 0; to < last; ++to) {
                moves[from][to] += moves[from][last] * moves[last][to];
            }
        }
    }
    std::vector<double> frequencies(pattern.size());
    frequencies[0] = 1;
    for (std::size_t to = 1; to < pattern.size(); ++to) {
        for (std::size_t from = 0; from < to; ++from) {
            frequencies[to] += frequencies[from] * moves[from][to];
        }
    }
    return frequencies;
}

void check(const Pattern& pattern, const SourceOptions& options, std::string_view name) {
    const auto require = [&](bool valid, std::string_view rule) { detail::require(valid, "source", name, rule); };
    const Time slot = options.slot;
    require(!pattern.empty() && options.count >= 0 && slot >= 0, "needs a phase, and a count and a slot of 0 or more");
    for (const Phase& phase : pattern) {
        require(phase.stay > 0 && phase.stay >= slot,
                "needs mean stays above 0, and of a slot or more if it has slots");
        require((phase.stay == HUGE_VAL) == (pattern.size() == 1),
                "needs a mean stay for each phase, unless it has only one");
        require(phase.interval >= 0 && phase.rate >= 0 && phase.interval * phase.rate == 0,
                "needs an interval or a rate in a phase, not both");
        require(slot == 0 ||
                    (phase.rate == 0 && std::abs(std::remainder(phase.interval, slot)) <= 1e-9 * phase.interval),
                "has slots, so it needs intervals of whole slots, and no Poisson rate");
        require_sum_of_one(phase.batch, "the chances of the batch sizes of source \"" + std::string{name} + "\"");
        if (!phase.next.empty()) {
            require(phase.next.size() == pattern.size(), "needs one chance in `next` for each phase");
            require_sum_of_one(phase.next, "the chances of the next phase of source \"" + std::string{name} + "\"");
        }
    }
}

/// The mean number of times that the phase could send, for each unit of its time.
double chances_to_send(const Phase& phase, const SourceOptions& options) {
    const Time slot = options.slot;
    if (phase.interval == 0 || phase.stay == HUGE_VAL || !options.sends_as_stay_begins) {
        return phase.interval == 0 ? phase.rate : 1 / phase.interval;
    }
    const double log_survival =
        slot > 0 ? phase.interval / slot * std::log1p(-slot / phase.stay) : -phase.interval / phase.stay;
    return -1 / std::expm1(log_survival) / phase.stay;
}

bool has_own_laws(const Pattern& pattern) {
    return std::ranges::any_of(pattern,
                               [](const Phase& phase) { return phase.duration.mean() != 0 || phase.gap.mean() != 0; });
}

/// A Markov source with the same mean stays and rates.
Pattern by_means(Pattern pattern, const SourceOptions& options, std::string_view name) {
    const auto require = [&](bool valid, std::string_view rule) { detail::require(valid, "source", name, rule); };
    require(options.slot == 0, "has slots, so its stays and intervals cannot have distributions of their own");
    for (Phase& phase : pattern) {
        const Time stay = phase.duration.mean();
        const Time gap = phase.gap.mean();
        require(stay >= 0 && gap >= 0 && std::isfinite(stay + gap), "needs stays and gaps with finite means above 0");
        require((stay == 0 || phase.stay == HUGE_VAL) && (gap == 0 || phase.interval == 0) &&
                    (phase.rate == 0 || gap + phase.interval == 0),
                "needs one kind of stay in a phase, and one of an interval, a gap and a rate");
        phase.stay = stay != 0 ? stay : phase.stay;
        phase.rate = gap + phase.interval != 0 ? 1 / (gap + phase.interval) : phase.rate;
        phase.interval = 0;
    }
    return pattern;
}

SourceOptions with_sizes(SourceOptions options, const Recording& recording) {
    options.bytes = recording.sizes;
    options.slot = 0;
    return options;
}

} // namespace

SourceLaw::SourceLaw(std::shared_ptr<const TraceBlocks> trace, const SourceOptions& given, std::string_view name)
    : SourceLaw(net::poisson(trace->recording->packet_rate()), with_sizes(given, *trace->recording), name) {
    blocks = std::move(trace);
    merged = 1;
}

SourceLaw::SourceLaw(const Pattern& given_pattern, const SourceOptions& given, std::string_view name) : options(given) {
    const bool is_markov = !has_own_laws(given_pattern);
    const Pattern pattern = is_markov ? given_pattern : by_means(given_pattern, options, name);
    check(pattern, options, name);
    // Poisson processes add up to one, which costs a snapshot no more than a single source does.
    const bool add_up = is_markov && pattern.size() == 1 && pattern[0].rate > 0 && options.start.mean() == 0;
    merged = add_up ? std::max(1, options.count) : 1;
    std::vector<double> shares = entry_frequencies(pattern);
    require(!shares.empty(), "source", name, "has a phase that never leads back to the first");
    for (std::size_t index = 0; pattern.size() > 1 && index < pattern.size(); ++index) {
        shares[index] *= pattern[index].stay;
    }
    first = Discrete{shares};
    const double all_shares = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (const Phase& phase : pattern) {
        const Time stay = phase.stay;
        State state;
        const std::vector<double> sizes(phase.batch.begin() + 1, phase.batch.end());
        const double total = std::accumulate(phase.batch.begin(), phase.batch.end(), 0.0);
        const double filled = std::min(1.0, std::accumulate(sizes.begin(), sizes.end(), 0.0) / total);
        const double ending = options.slot / stay;
        const double pace = (options.slot > 0 ? 0 : 1 / stay) + merged * phase.rate * filled;
        state.interval = filled > 0 ? phase.interval : 0;
        state.send_chance = state.interval > 0 ? filled : 0;
        state.beats = Geometric{state.send_chance};
        state.has_beats = state.interval > 0 && state.interval != options.slot;
        state.slots = Geometric{state.has_beats ? ending : std::min(1.0, ending + (1 - ending) * state.send_chance)};
        state.wait = Exponential{pace};
        if (state.interval > 0) {
            state.change_chance = ending / (ending + (1 - ending) * filled);
        } else {
            state.change_chance = phase.rate * filled > 0 ? 1 / stay / pace : 1;
        }
        state.batch = filled > 0 ? Discrete{sizes} : state.batch;
        const double large = sizes.empty() ? 0 : std::accumulate(sizes.begin() + 1, sizes.end(), 0.0) / total;
        state.large_batch = large > 0 ? Discrete{std::span{sizes}.subspan(1)} : state.large_batch;
        state.large_chance = large > 0 ? std::min(1.0, large / filled) : 0;
        state.is_one_burst = large == 0 && pattern.size() > 1;
        state.filled = filled;
        state.index = states.size();
        state.stay = phase.stay;
        state.next = Discrete{followers(pattern, states.size())};
        for (std::size_t size = 1; size < phase.batch.size(); ++size) {
            packet_rate += shares[states.size()] / all_shares * chances_to_send(phase, options) *
                           static_cast<double>(size) * phase.batch[size] / total;
        }
        states.push_back(state);
        phases.push_back({chances_to_send(phase, options), phase.interval > 0, phase.batch, stay, phase.next});
    }
    if (!is_markov) {
        add_own_laws(given_pattern);
    }
}

void SourceLaw::add_own_laws(const Pattern& pattern) {
    std::vector<Variable> durations;
    std::vector<Discrete> next;
    for (const Phase& phase : pattern) {
        const Variable regular = phase.gap.mean() != 0 ? phase.gap : phase.interval;
        const Variable gap = phase.rate > 0 ? Exponential{phase.rate} : regular;
        sendings.push_back({gap, gap.mean() > 0 ? remainder_of(gap).value_or(gap) : 0, phase.rate > 0});
        const Variable stay = phase.duration.mean() != 0 ? phase.duration : Exponential::with_mean(phase.stay);
        durations.push_back(pattern.size() > 1 ? stay : regular);
        next.push_back(states[next.size()].next);
    }
    stays.emplace(durations, first, next);
}

} // namespace ramify::detail
