#include "kernel/random/tails.hpp"

#include <ramify/detail/core.hpp>
#include <ramify/distributions.hpp>

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <boost/random/uniform_int_distribution.hpp>

#include <algorithm>
#include <bit>
#include <mutex>
#include <numeric>
#include <set>
#include <vector>

namespace ramify {
namespace {

using detail::checked;

// Boost's samplers spend longer on setting up than inversion takes for a mean below this.
constexpr double small_mean = 10;

double positive(double value, std::string_view rule) {
    return checked(value, value > 0 && std::isfinite(value), rule);
}

double probability_of(double value, std::string_view rule) {
    return checked(value, value >= 0 && value <= 1, rule);
}

/// Walks up from 0, where `ratio(k)` is P(k + 1) / P(k).
template <class Ratio>
int invert_from_zero(Generator& generator, double none, Ratio ratio) {
    // Rounded chances can add up to less than 1. A draw in that gap is made again, or it would be a huge false value.
    for (;;) {
        double rest = generator.uniform();
        double chance = none;
        for (int count = 0; chance > 0; ++count) {
            if (rest < chance) {
                return count;
            }
            rest -= chance;
            chance *= ratio(count);
        }
    }
}

/// For each outcome, minus the logarithm of the chance of it or a rarer one. Ties are broken by the order. The
/// greatest of a possible outcome comes last.
std::vector<double> surprises_by_rank(std::span<const double> weights, double total) {
    std::vector<std::size_t> rarest_first(weights.size());
    std::iota(rarest_first.begin(), rarest_first.end(), 0);
    std::ranges::sort(rarest_first, {}, [&](std::size_t outcome) { return std::pair{weights[outcome], outcome}; });
    std::vector<double> surprises(weights.size() + 1);
    double tail = 0;
    for (const std::size_t outcome : rarest_first) {
        tail += weights[outcome];
        surprises[outcome] = std::max(0.0, -std::log(tail / total));
        surprises.back() = std::max(surprises.back(), tail > 0 ? surprises[outcome] : 0);
    }
    return surprises;
}

} // namespace

std::span<const double> detail::surprises_of(const Discrete& law) {
    return {law.cumulative_.data() + 2 * law.cumulative_.size(), law.cumulative_.size() + 1};
}

Geometric::Geometric(double success)
    : scale_(1 / std::abs(std::log1p(-probability_of(success, "a Geometric's probability must be from 0 to 1")))) {}

UniformInteger::UniformInteger(int low, int high) : low_(low), high_(high) {
    checked(high, low <= high, "a UniformInteger's upper end must be at least its lower end");
}

int UniformInteger::operator()(Generator& generator) const {
    return boost::random::uniform_int_distribution<int>{low_, high_}(generator);
}

Binomial::Binomial(int trials, double probability)
    : trials_(trials), probability_(probability_of(probability, "a Binomial's probability must be from 0 to 1")),
      none_(std::exp(trials * std::log1p(-std::min(probability, 1 - probability)))) {
    checked(trials, trials >= 0, "a Binomial's number of trials must be 0 or more");
}

int Binomial::operator()(Generator& generator) const {
    const double rarer = std::min(probability_, 1 - probability_);
    if (trials_ * rarer >= small_mean) {
        return boost::random::binomial_distribution<int>{trials_, probability_}(generator);
    }
    const double odds = rarer / (1 - rarer);
    const int count = invert_from_zero(generator, none_, [&](int k) { return odds * (trials_ - k) / (k + 1); });
    return probability_ <= 0.5 ? count : trials_ - count;
}

Poisson::Poisson(double mean)
    : mean_(checked(mean, mean >= 0 && mean <= 1e9, "a Poisson's mean must be from 0 to 1e9")), none_(std::exp(-mean)) {
}

int Poisson::operator()(Generator& generator) const {
    if (mean_ >= small_mean) {
        return boost::random::poisson_distribution<int>{mean_}(generator);
    }
    return invert_from_zero(generator, none_, [&](int k) { return mean_ / (k + 1); });
}

namespace {

std::span<const double> shared_table(std::span<const double> weights) {
    std::vector<double> cumulative;
    double total = 0;
    for (const double weight : weights) {
        total += checked(weight, weight >= 0, "a Discrete's weights must be 0 or more");
        cumulative.push_back(total);
    }
    positive(total, "a Discrete's weights must add up to a finite number above 0");
    for (double& sum : cumulative) {
        sum /= total;
    }
    for (const double weight : weights) {
        cumulative.push_back(std::log(weight / total));
    }
    std::ranges::copy(surprises_by_rank(weights, total), std::back_inserter(cumulative));
    // Shared tables keep the distribution a plain value that is safe in snapshots and in temporaries.
    constexpr std::size_t most_weights = std::size_t{3} << 21U;
    static std::mutex mutex;
    static std::set<std::vector<double>> tables;
    static std::size_t stored = 0;
    const std::scoped_lock lock{mutex};
    auto table = tables.find(cumulative);
    if (table == tables.end()) {
        if (stored + cumulative.size() > most_weights) {
            detail::fail("too many different Discrete distributions; for weights that change, use a Uniform draw");
        }
        stored += cumulative.size();
        table = tables.insert(std::move(cumulative)).first;
    }
    return std::span{*table}.first(weights.size());
}

} // namespace

// A Markov chain's model makes one at every jump, mostly with weights that it has had before.
Discrete::Discrete(std::span<const double> weights) {
    struct Recent {
        std::vector<double> weights;
        std::span<const double> table;
    };
    const detail::KernelHeap unwatched;
    thread_local std::vector<Recent> recents(4096);
    std::uint64_t hash = 0;
    for (const double weight : weights) {
        hash = detail::scatter(hash + std::bit_cast<std::uint64_t>(weight));
    }
    Recent& recent = recents[hash % recents.size()];
    if (recent.table.empty() || !std::ranges::equal(recent.weights, weights)) {
        recent.table = shared_table(weights);
        recent.weights.assign(weights.begin(), weights.end());
    }
    cumulative_ = recent.table;
}

int Discrete::operator()(Generator& generator) const {
    const double share = generator.uniform();
    // Neither the halving nor the counting has a branch on the draw, which would be mispredicted.
    std::size_t first = 0;
    std::size_t count = cumulative_.size();
    for (; count > 16; count -= count / 2) {
        first += count / 2 * (cumulative_[first + count / 2 - 1] <= share ? 1U : 0U);
    }
    const auto passed =
        std::ranges::count_if(cumulative_.subspan(first, count), [&](double sum) { return sum <= share; });
    return static_cast<int>(first) + static_cast<int>(passed);
}

double Discrete::log_density(double x) const {
    const auto count = static_cast<double>(cumulative_.size());
    return x >= 0 && x < count ? *(cumulative_.data() + static_cast<std::size_t>(count + x)) : -HUGE_VAL;
}

Gamma::Gamma(double shape, double rate)
    : shape_(positive(shape, "the shape of a Gamma, or the phases of an Erlang, must be above 0")),
      rate_(positive(rate, "the rate of a Gamma or an Erlang must be above 0")) {}

double Gamma::operator()(Generator& generator) const {
    if (shape_ <= 16 && shape_ == std::floor(shape_)) {
        double sum = 0;
        for (int phase = 0; phase < static_cast<int>(shape_); ++phase) {
            sum += detail::unit_exponential(generator);
        }
        return sum / rate_;
    }
    return boost::random::gamma_distribution<double>{shape_, 1 / rate_}(generator);
}

double Gamma::beyond(Generator& generator, double age) const {
    return detail::draw_beyond(*this, generator, age);
}

Weibull::Weibull(double shape, double scale)
    : shape_(positive(shape, "a Weibull's shape must be above 0")),
      scale_(positive(scale, "a Weibull's scale must be above 0")) {}

double Weibull::beyond(Generator& generator, double age) const {
    const double hazard_so_far = age > 0 ? std::pow(age / scale_, shape_) : 0;
    const double further = detail::unit_exponential(generator);
    // Far out, the sum of the two would lose the second, or the first would overflow.
    return hazard_so_far > 1 ? age * std::exp(std::log1p(further / hazard_so_far) / shape_)
                             : scale_ * std::pow(hazard_so_far + further, 1 / shape_);
}

Normal::Normal(double mean, double deviation)
    : mean_(checked(mean, std::isfinite(mean), "the mean of a Normal or Lognormal must be finite")),
      deviation_(checked(deviation, deviation >= 0 && std::isfinite(deviation),
                         "the deviation of a Normal or Lognormal must be 0 or more")) {}

double Normal::operator()(Generator& generator) const {
    return boost::random::normal_distribution<double>{mean_, deviation_}(generator);
}

double Normal::beyond(Generator& generator, double age) const {
    return detail::draw_beyond(*this, generator, age);
}

Pareto::Pareto(double shape, double minimum)
    : shape_(positive(shape, "a Pareto's shape must be above 0")),
      minimum_(positive(minimum, "a Pareto's minimum must be above 0")) {}

} // namespace ramify
