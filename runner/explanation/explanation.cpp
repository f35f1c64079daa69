#include "runner/explanation/explanation.hpp"

#include "runner/explanation/story.hpp"
#include "runner/explanation/ways.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ramify::detail {
namespace {

/// Shares of the run's work.
constexpr double share_for_hits = 0.05, share_for_plain_paths = 0.005;

/// Of the run's time, which may be all spent by now.
constexpr double most_time = 1.1;

constexpr std::size_t least_histories = 10, most_signs = 6, most_bands = 6;

/// Wilson's interval, which holds near 0 and 1 too.
results::Interval interval_of_share(double share, double samples, double quantile) {
    const double spread = quantile * quantile / samples;
    const double centre = (share + spread / 2) / (1 + spread);
    const double half_width = std::sqrt(spread * (share * (1 - share) + spread / 4)) / (1 + spread);
    return {std::clamp(centre - half_width, 0.0, share), std::clamp(centre + half_width, share, 1.0)};
}

class Explainer {
public:
    Explainer(const RunToExplain& run, WorkerPool& pool) : run_(run), pool_(pool), draws_(run.summary.sample.draws()) {
        // The probe's list may end with the time that is left, which is no part of the model's state.
        for (const NamedReading& observable : pool.first_worker().engine().catalog().observables) {
            names_.push_back(observable.name);
        }
        signals_.resize(names_.size());
        std::iota(signals_.begin(), signals_.end(), 0);
        usual_.resize(names_.size());
    }

    std::optional<results::Explanation> explain() {
        if (draws_.empty() || !watch_plain_paths() || !replay_hits()) {
            return std::nullopt;
        }
        // The importance is told of only where the model has no words of its own.
        symptoms_ = find_symptoms(approaches_, usual_, names_.size() > 1 ? 1 : 0);
        explanation_.histories = approaches_.size();
        for (const std::vector<std::size_t>& group : group_by_symptoms(approaches_, symptoms_)) {
            explanation_.ways.push_back(way_of(group));
        }
        put_bands();
        put_story();
        return std::move(explanation_);
    }

private:
    struct Replay {
        History history;
        bool has_reached_hit;
        double work;
        std::uint64_t events;
    };

    [[nodiscard]] Replay replay(Worker& worker, std::uint64_t seed, HistoryRecorder::Options options) const {
        const bool plainly = options.score == HUGE_VAL;
        HistoryRecorder recorder{worker, std::move(options)};
        const Cost cost = detail::replay(run_.plan, worker, seed, plainly, recorder);
        return {std::move(recorder.history()), recorder.has_reached_hit(), cost.work() + recorder.work(), cost.events};
    }

    bool watch_plain_paths() {
        const auto wanted = static_cast<std::uint64_t>(std::clamp(share_for_plain_paths * run_.work, 5e3, 1e5));
        const std::uint64_t seed = draws_.front().seed; // which merged shards know too
        std::uint64_t instants = 0;
        pool_.run(
            wanted, most_time,
            [&](Worker& worker, std::uint64_t index) {
                return replay(worker, derive_seed(seed, index), {.signals = signals_, .most_instants = wanted / 4});
            },
            [&](const Replay& plain) {
                add_plain_history(usual_, plain.history);
                explanation_.events += plain.events;
                return (instants += plain.events) < wanted;
            });
        return usual_.front().duration() > 0;
    }

    bool replay_hits() {
        const double usual_importance = usual_.front().quantile(0.5);
        std::size_t tried = 0;
        double work = 0;
        const auto replay_draw = [&](Worker& worker, std::uint64_t index) {
            Replay hit = replay(worker, draws_[index].seed, {.signals = signals_, .score = draws_[index].score});
            const Approach approach{std::exchange(hit.history, {}), usual_importance};
            return std::pair{hit, approach};
        };
        pool_.run(std::min(draws_.size(), run_.histories.value_or(SIZE_MAX)), most_time, replay_draw,
                  [&](std::pair<Replay, Approach> hit) {
                      if (hit.first.has_reached_hit) {
                          first_draw_ = approaches_.empty() ? tried : first_draw_;
                          approaches_.push_back(std::move(hit.second));
                      }
                      explanation_.events += hit.first.events;
                      work += hit.first.work;
                      return ++tried < least_histories || run_.histories || work < share_for_hits * run_.work;
                  });
        return !approaches_.empty() && 10 * approaches_.size() >= 9 * tried;
    }

    [[nodiscard]] results::Way way_of(const std::vector<std::size_t>& group) const {
        const auto count = static_cast<double>(approaches_.size());
        // The histories are a sample of the run, which is itself a sample.
        const double samples = 1 / (1 / count + 1 / run_.summary.scores.effective_size());
        results::Way way;
        way.share = static_cast<double>(group.size()) / count;
        way.interval = interval_of_share(way.share, samples, quantile(run_.confidence, run_.summary.scores.count()));
        for (const Symptom& symptom : symptoms_) {
            std::vector<double> values;
            for (const std::size_t index : group) {
                if (symptom.shows_in(approaches_[index])) {
                    values.push_back(symptom.value_in(approaches_[index]));
                }
            }
            if (2 * values.size() > group.size() && way.signs.size() < most_signs) {
                way.signs.push_back({names_[symptom.signal], sample_quantile(values, 0.5),
                                     usual_[symptom.signal].quantile(0.5), symptom.is_peak});
            }
        }
        return way;
    }

    void put_bands() {
        constexpr int lags = 20; // down to 1/32 of the longest
        std::vector<double> build_ups;
        std::ranges::transform(approaches_, std::back_inserter(build_ups), &Approach::build_up);
        const Time longest = 1.5 * sample_quantile(build_ups, 0.75);
        for (std::size_t rank = 0; rank < std::min(symptoms_.size(), most_bands) && longest > 0; ++rank) {
            const std::size_t signal = symptoms_[rank].signal;
            results::Band& band = explanation_.bands.emplace_back();
            band.observable = names_[signal];
            band.usual = usual_[signal].spread();
            const auto add = [&](Time lag, const auto& value_in) {
                std::vector<double> values;
                std::ranges::transform(approaches_, std::back_inserter(values), value_in);
                band.times_before.push_back(lag);
                band.spreads.push_back(
                    {sample_quantile(values, 0.1), sample_quantile(values, 0.5), sample_quantile(values, 0.9)});
            };
            for (int number = lag_number(longest); number > lag_number(longest) - lags; --number) {
                add(lag_with_number(number), [&](const Approach& one) { return one.value_at_lag(signal, number); });
            }
            add(0, [&](const Approach& one) { return one.at_event[signal]; });
        }
    }

    /// The first history is replayed once more, so that its own symptoms are read at every instant.
    void put_story() {
        std::vector<std::size_t> shown;
        for (const Symptom& symptom : symptoms_) {
            if (symptom.shows_in(approaches_.front()) && shown.size() < most_signs) {
                shown.push_back(symptom.signal);
            }
        }
        if (shown.empty()) {
            shown.push_back(0);
        }
        const ScoreSample::Draw& draw = draws_[first_draw_];
        pool_.run(
            1, most_time,
            [&](Worker& worker, std::uint64_t /*index*/) {
                return replay(worker, draw.seed, {.signals = shown, .score = draw.score});
            },
            [&](const Replay& hit) {
                explanation_.events += hit.events;
                if (hit.has_reached_hit) {
                    explanation_.history = story_of(hit.history, approaches_.front().build_up);
                    std::ranges::transform(shown, std::back_inserter(explanation_.columns),
                                           [&](std::size_t signal) { return names_[signal]; });
                }
                return false;
            });
    }

    const RunToExplain& run_;
    WorkerPool& pool_;
    std::vector<ScoreSample::Draw> draws_;
    std::vector<std::string> names_{"importance"}; // of the signals
    std::vector<std::size_t> signals_;
    std::vector<UsualCourse> usual_;
    std::vector<Approach> approaches_;
    std::size_t first_draw_ = 0; // that gave an approach
    std::vector<Symptom> symptoms_;
    results::Explanation explanation_;
};

} // namespace

std::optional<results::Explanation> explain(const RunToExplain& run, WorkerPool& pool) {
    pool.supervisor().begin_phase("explaining");
    return Explainer{run, pool}.explain();
}

} // namespace ramify::detail
