#include "models/forecast/queue_law.hpp"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>

#include <algorithm>

namespace ramify::detail {
namespace {

constexpr int bits_of_a_root = 20;

/// Where `is_past` turns true, between 0 and `most`.
double boundary(double most, auto is_past) {
    if (!is_past(most)) {
        return most;
    }
    std::uintmax_t most_steps = 100;
    const auto side = [&](double x) { return x > 0 && is_past(x) ? 1.0 : -1.0; };
    return boost::math::tools::bisect(side, 0.0, most, boost::math::tools::eps_tolerance<double>{bits_of_a_root},
                                      most_steps)
        .first;
}

double slope(double at, auto function) {
    constexpr double share = 1e-3;
    return (function(at) - function(at * (1 - share))) / (at * share);
}

/// Shares `chance` between the steps on either side of `steps`, so that the mean stays.
void place(Lattice& lattice, double steps, double chance) {
    steps = std::min(steps, static_cast<double>(lattice.size() - 1));
    const auto below = std::min(static_cast<std::size_t>(steps), lattice.size() - 2);
    lattice[below + 1] += chance * (steps - static_cast<double>(below));
    lattice[below] += chance * (1 - (steps - static_cast<double>(below)));
}

} // namespace

Lattice convolved(const Lattice& first, const Lattice& second) {
    Lattice sum(first.size());
    for (std::size_t one = 0; one < first.size(); ++one) {
        for (std::size_t other = 0; other < second.size() && first[one] != 0; ++other) {
            sum[std::min(one + other, sum.size() - 1)] += first[one] * second[other];
        }
    }
    return sum;
}

QueueLaw::QueueLaw(DelayForecast::Queue queue) : given_(std::move(queue)) {
    Time largest_mean = 0;
    bool is_light = true;
    for (DelayForecast::Traffic& traffic : std::exchange(given_.traffic, {})) {
        largest_mean = std::max(largest_mean, traffic.rank != Rank::behind ? traffic.work.mean() : 0);
        is_light = is_light && !traffic.work.is_heavy_tailed;
        traffic_.emplace_back(std::move(traffic));
    }
    if (is_light && largest_mean > 0 && load(Rank::equal) < 1) {
        constexpr double greatest_surprise_of_an_item = 32;
        steepest_ = greatest_surprise_of_an_item / largest_mean;
        decay_ = decay(Rank::equal);
        const auto loss = [&](double share) { return -tilt_of_time(share * decay_); };
        peak_ = decay_ * boost::math::tools::brent_find_minima(loss, 0.0, 1.0, bits_of_a_root).first;
    }
}

/// Of the traffic with a rank up to `last`.
double QueueLaw::growth(double tilt, Rank last, Growth of) const {
    double sum = 0;
    for (const TrafficLaw& traffic : traffic_) {
        sum += traffic.given().rank <= last ? (traffic.*of)(tilt) : 0;
    }
    return sum;
}

double QueueLaw::load(Rank last) const {
    double sum = 0;
    for (const TrafficLaw& traffic : traffic_) {
        sum += traffic.given().rank <= last ? traffic.load() : 0;
    }
    return sum;
}

/// The tilt at which the work grows as fast as it is served.
double QueueLaw::decay(Rank last, Growth of) const {
    return boundary(steepest_, [&](double tilt) { return !(growth(tilt, last, of) < tilt); });
}

/// Work w takes a time T to clear, while more comes that goes ahead of it: E exp(this T) = exp(`tilt_of_work` w).
double QueueLaw::tilt_of_time(double tilt_of_work) const {
    return tilt_of_work - growth(tilt_of_work, Rank::ahead);
}

/// For the work of an item that is picked at random.
double QueueLaw::log_item_moment(double tilt, Rank last) const {
    double rate = 0;
    double excess = 0;
    for (const TrafficLaw& traffic : traffic_) {
        if (traffic.given().rank <= last && traffic.item_rate() > 0) {
            rate += traffic.item_rate();
            excess += traffic.item_rate() * traffic.given().work.excess_moment(tilt);
        }
    }
    return rate > 0 ? std::log1p(excess / rate) : 0;
}

/// The work in a full buffer, under `tilt`.
Time QueueLaw::capacity(double tilt, Rank last) const {
    const Time each = slope(tilt, [&](double at) { return log_item_moment(at, last); });
    return std::fmin(given_.most_backlog, given_.most_items * each);
}

double QueueLaw::overflow_exponent() const {
    const double rate = load(Rank::behind) < 1 ? decay(Rank::behind) : 0;
    return rate > 0 ? std::fmin(rate * given_.most_backlog, given_.most_items * log_item_moment(rate, Rank::behind))
                    : 0;
}

bool QueueLaw::is_uncertain() const {
    return given_.draws_work_late || load(Rank::ahead) > 0;
}

Time QueueLaw::longest_stay() const {
    Time largest = 0;
    for (const TrafficLaw& traffic : traffic_) {
        largest = std::max(largest, traffic.given().work.all.back().value);
    }
    const Time full = std::min(given_.most_backlog, given_.most_items * largest);
    return load(Rank::ahead) > 0 ? HUGE_VAL : full - (least_stay() - given_.delay);
}

/// The chances of waiting beyond the middle of each step, by Cramér and Lundberg's estimate, and Chernoff's bound where
/// the buffer limits the wait.
std::vector<double> QueueLaw::tail_of_wait(Growth of, Time step, std::size_t size) const {
    std::vector<double> tail(size);
    const double rate = decay(Rank::equal, of);
    if (rate == steepest_) {
        return tail;
    }
    const double drift = slope(rate, [&](double at) { return growth(at, Rank::equal, of); }) - 1;
    double scale = std::min(1.0, (1 - load(Rank::equal)) / drift);
    for (const TrafficLaw& traffic : traffic_) {
        const bool is_modulated = of == &TrafficLaw::growth && traffic.given().rank != Rank::behind;
        scale *= is_modulated ? std::min(1.0, std::exp(traffic.log_mean_weight(rate))) : 1;
    }
    const auto set_bound = [&](double log_scale, double tilt) {
        for (std::size_t index = 0; index < size; ++index) {
            const Time time = (static_cast<double>(index) + 0.5) * step;
            tail[index] = std::min(tail[index], scale * std::exp(log_scale - tilt * time));
        }
    };
    std::ranges::fill(tail, 1);
    set_bound(0, tilt_of_time(rate > decay_ && load(Rank::ahead) == 0 ? rate : std::min(rate, peak_)));
    if (load(Rank::ahead) == 0 && std::isfinite(longest_stay())) {
        const double others = given_.most_items - 1;
        const double per_item = log_item_moment(rate, Rank::equal);
        for (double tilt = rate; tilt < steepest_ && std::isfinite(others); tilt *= 1.1) {
            set_bound(others * (log_item_moment(tilt, Rank::equal) - per_item), tilt);
        }
        const double first_beyond = std::min(std::ceil(longest_stay() / step), static_cast<double>(size));
        std::fill(tail.begin() + static_cast<std::ptrdiff_t>(std::max(0.0, first_beyond)), tail.end(), 0);
    }
    return tail;
}

/// The rest of an item that ranks behind, but is being served.
Lattice QueueLaw::blocking(Time step, std::size_t size) const {
    const double room = 1 - load(Rank::equal);
    const double scale = std::max(room, load(Rank::behind) - load(Rank::equal));
    Lattice rest(size);
    rest[0] = 1;
    for (const TrafficLaw& traffic : traffic_) {
        for (const auto& [work, chance] : traffic.given().work.all) {
            const auto parts = static_cast<int>(std::min(std::ceil(work / step), static_cast<double>(size)));
            for (int part = 0; part < parts && traffic.given().rank == Rank::behind; ++part) {
                const double share = traffic.item_rate() * chance * work / parts / scale;
                place(rest, (part + 0.5) * work / parts / step, share);
                rest[0] = std::max(0.0, rest[0] - share);
            }
        }
    }
    return rest;
}

Lattice QueueLaw::wait(Time step, std::size_t size) const {
    // Sources with long phases give the tail two slopes: that of bursts, and before it that of single items.
    const std::vector<double> bursts = tail_of_wait(&TrafficLaw::growth, step, size);
    const std::vector<double> items = tail_of_wait(&TrafficLaw::short_term_growth, step, size);
    Lattice chances(size);
    double before = 1;
    for (std::size_t index = 0; index < size; ++index) {
        const double beyond = index + 1 < size ? std::max(bursts[index], items[index]) : 0;
        chances[index] = std::exchange(before, beyond) - beyond;
    }
    return convolved(blocking(step, size), chances);
}

Lattice QueueLaw::stay(Time step, std::size_t size) const {
    Lattice service(size);
    const std::vector<Outcomes::Outcome>& works = own().given().work.all;
    for (const auto& [work, chance] : works) {
        place(service, (work - works.front().value) / step, chance);
    }
    return convolved(service, wait(step, size));
}

TiltedQueue QueueLaw::tilted(double tilt, Time step, std::size_t size) const {
    // At the decay rate itself a backlog would never fade, so keep as far below as suits the longest wait that counts.
    const Time full = load(Rank::ahead) > 0 ? HUGE_VAL : capacity(decay_, Rank::equal);
    const Time longest = std::min(full, step * static_cast<double>(size));
    const double most = tilt_of_time(peak_);
    TiltedQueue queue;
    queue.tilt = std::min(tilt, std::max(most - 1 / longest, most / 2));
    const double of_work = boundary(peak_, [&](double at) { return tilt_of_time(at) > queue.tilt; });
    const auto forgetting = [&](double at) { return at - growth(at, Rank::equal); };
    const Outcomes& work = own().given().work;
    queue.stretch =
        (given_.draws_work_late ? std::log1p(work.excess_moment(of_work)) / work.mean() : of_work) / queue.tilt;
    queue.forgetting = forgetting(of_work);
    queue.goes_by_size = !given_.draws_work_late && work.all.size() > 1;
    queue.service = work.mean();
    queue.usual_service = std::log1p(work.excess_moment(queue.tilt)) / queue.tilt;
    queue.longest_wait = longest;
    queue.longest_backlog = load(Rank::ahead) > 0 ? HUGE_VAL : longest_stay();

    const Lattice waits = wait(step, size);
    double moment = 0;
    Time usual_wait = 0;
    for (std::size_t index = 0; index < size; ++index) {
        const Time time = static_cast<double>(index) * step;
        const double term = std::exp(std::log(waits[index]) + queue.tilt * time);
        moment += term;
        usual_wait += term * time;
    }
    queue.usual_backlog = std::log(moment) / queue.tilt;
    const auto pace_of = [&](auto fading) {
        TiltedQueue::Pace pace{.drift = -slope(of_work, fading)};
        pace.fresh_wait = usual_wait / moment * std::sqrt(queue.forgetting / fading(of_work));
        // The lowest line is at half of the tilt, where a backlog fades fastest.
        for (std::size_t index = 0; index < pace.lines.size(); ++index) {
            const double share = full == longest ? 1 - 0.5 * static_cast<double>(index) / (pace.lines.size() - 1) : 1;
            pace.lines[index] = {share, fading(share * of_work)};
        }
        return pace;
    };
    queue.with_own = pace_of(forgetting);
    queue.without_own = pace_of([&](double at) { return forgetting(at) + own().growth(at); });
    for (const TrafficLaw& traffic : traffic_) {
        const std::vector<DelayForecast::Phase>& phases = traffic.given().phases;
        if (phases.size() > 1 && traffic.given().rank != Rank::behind) {
            const std::vector<double> weights = traffic.tilted(of_work).weights;
            for (std::size_t phase = 0; phase < phases.size(); ++phase) {
                (&traffic == &own() ? queue.own_bursts : queue.bursts)
                    .push_back({phases[phase].sources, std::log(weights[phase]) / queue.tilt});
            }
            queue.memory = std::max(queue.memory, traffic.memory());
        }
    }
    return queue;
}

} // namespace ramify::detail
