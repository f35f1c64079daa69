#include "runner/explanation/ways.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ramify::detail {
namespace {

/// The plain paths are too short to tell a smaller share of time from 0.
constexpr double least_usual_share = 1e-3;

/// With many histories even a slight lean is significant, yet it tells a reader nothing.
constexpr double least_odds_ratio = 10;

constexpr std::size_t least_histories_of_a_way = 3, most_ways = 10;

/// Weaker symptoms of a history are detail, such as which 12 of 40 like senders took part, and make no way of their
/// own.
constexpr std::size_t symptoms_that_count = 4;

/// Of `count` in `all` against a `chance` for each; 0 unless that is far more than expected.
double log_likelihood_ratio(double count, double all, double chance) {
    const double share = count / all;
    if (chance >= 1 || share * (1 - chance) <= least_odds_ratio * chance * (1 - share)) {
        return 0;
    }
    return count * std::log(share / chance) + (count < all ? (all - count) * std::log((1 - share) / (1 - chance)) : 0);
}

/// True if `values` are fewer half way from `usual` to `unusual` than they are at either.
bool has_dip(std::span<const double> values, double usual, double unusual) {
    const auto count_from = [&](double low, double high) {
        return std::ranges::count_if(values, [&](double value) {
            const double sixths = 6 * (value - usual) / (unusual - usual);
            return sixths >= low && sixths <= high;
        });
    };
    return count_from(2, 4) < std::min(count_from(-HUGE_VAL, 1), count_from(5, 7));
}

/// Sets the threshold half way from the usual value to that of the histories in which the signal stands out.
Symptom weighed(Symptom symptom, std::span<const Approach> approaches, const UsualCourse& usual) {
    std::vector<double> values;
    Time build_up = 0;
    for (const Approach& approach : approaches) {
        values.push_back(symptom.direction * symptom.value_in(approach));
        build_up += approach.build_up / static_cast<double>(approaches.size());
    }
    const double median = usual.quantile(0.5, symptom.direction);
    std::vector<double> unusual;
    for (const double limit : {usual.quantile(1 - least_usual_share, symptom.direction), median}) {
        if (unusual.size() < least_histories_of_a_way) {
            unusual.clear();
            std::ranges::copy_if(values, std::back_inserter(unusual), [&](double value) { return value > limit; });
        }
    }
    if (unusual.size() < least_histories_of_a_way) {
        return symptom;
    }
    symptom.threshold = std::midpoint(median, sample_quantile(unusual, 0.5));
    symptom.divides = has_dip(values, median, sample_quantile(unusual, 0.5));
    const double chance =
        usual.share_above(symptom.threshold, symptom.direction) +
        (symptom.is_peak ? build_up * usual.rate_of_crossing(symptom.threshold, symptom.direction) : 0);
    const auto count = std::ranges::count_if(values, [&](double value) { return value > symptom.threshold; });
    symptom.evidence = log_likelihood_ratio(static_cast<double>(count), static_cast<double>(values.size()),
                                            std::max(chance, least_usual_share));
    return symptom;
}

/// For each symptom, the histories that it sets apart.
std::vector<std::vector<bool>> marks_of(std::span<const Approach> approaches, std::span<const Symptom> symptoms) {
    std::vector marks(symptoms.size(), std::vector<bool>(approaches.size()));
    for (std::size_t history = 0; history < approaches.size(); ++history) {
        for (std::size_t rank = 0, shown = 0; rank < symptoms.size() && shown < symptoms_that_count; ++rank) {
            if (symptoms[rank].shows_in(approaches[history])) {
                ++shown;
                marks[rank][history] = symptoms[rank].divides;
            }
        }
    }
    return marks;
}

} // namespace

double Symptom::value_in(const Approach& approach) const {
    return (!is_peak ? approach.at_event : direction > 0 ? approach.highest : approach.lowest)[signal];
}

std::vector<Symptom> find_symptoms(std::span<const Approach> approaches, std::span<const UsualCourse> usual,
                                   std::size_t first_signal) {
    // By chance, one of all the signals passes this in a few explanations of 100.
    const double least_evidence = 4 + std::log(static_cast<double>(usual.size()));
    std::vector<Symptom> symptoms;
    for (std::size_t signal = first_signal; signal < usual.size(); ++signal) {
        Symptom best;
        for (const bool is_peak : {false, true}) {
            for (const double direction : {1, -1}) {
                // The value at the event is the plainer story, so a peak must tell clearly more.
                const Symptom other = weighed({signal, direction, is_peak}, approaches, usual[signal]);
                best = other.evidence > best.evidence * (is_peak && !best.is_peak ? 1.2 : 1) ? other : best;
            }
        }
        if (best.evidence > least_evidence) {
            symptoms.push_back(best);
        }
    }
    std::ranges::stable_sort(symptoms, std::greater{}, &Symptom::evidence);
    return symptoms;
}

// Each step makes the most even division that is left. A part smaller than the error of the shares is not split off,
// so a symptom that nearly all of a group have, or that repeats an earlier one, divides nothing.
std::vector<std::vector<std::size_t>> group_by_symptoms(std::span<const Approach> approaches,
                                                        std::span<const Symptom> symptoms) {
    std::vector<std::vector<std::size_t>> groups{std::vector<std::size_t>(approaches.size())};
    std::iota(groups.front().begin(), groups.front().end(), 0);
    const std::size_t least_part =
        std::max(least_histories_of_a_way, static_cast<std::size_t>(std::sqrt(approaches.size()) / 2));
    const std::vector<std::vector<bool>> marks = marks_of(approaches, symptoms);
    while (groups.size() < most_ways) {
        std::size_t largest_part = 0;
        std::vector<std::size_t>* divided = nullptr;
        const std::vector<bool>* divider = nullptr;
        for (std::vector<std::size_t>& group : groups) {
            for (const std::vector<bool>& mark : marks) {
                const auto showing = static_cast<std::size_t>(
                    std::ranges::count_if(group, [&](std::size_t index) { return mark[index]; }));
                if (const std::size_t part = std::min(showing, group.size() - showing); part > largest_part) {
                    largest_part = part;
                    divided = &group;
                    divider = &mark;
                }
            }
        }
        if (divided == nullptr || largest_part < least_part) {
            break;
        }
        const auto rest = std::ranges::stable_partition(*divided, [&](std::size_t index) { return (*divider)[index]; });
        std::vector<std::size_t> others{rest.begin(), rest.end()};
        divided->erase(rest.begin(), rest.end());
        groups.push_back(std::move(others));
    }
    std::ranges::stable_sort(groups, std::greater{}, &std::vector<std::size_t>::size);
    return groups;
}

} // namespace ramify::detail
