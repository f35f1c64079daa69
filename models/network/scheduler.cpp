#include "models/network/parts.hpp"

#include <ramify/network/scheduler.hpp>

namespace ramify::net {
namespace {

using Shares = Scheduler::ByClass<double>;

template <class Number>
Shares shares_of(const std::vector<Number>& given, double others, const char* rule) {
    Shares shares;
    if (given.size() > shares.size() ||
        !std::ranges::all_of(given, [](double share) { return share >= 1 && std::isfinite(share); })) {
        throw InputError{rule};
    }
    shares.fill(others);
    std::ranges::copy(given, shares.begin());
    return shares;
}

/// While a class sends what it has, each other sends its share of that, as far as it has any.
Time fair_work_ahead(int priority, const Scheduler::ByClass<Time>& work, const Shares& shares) {
    const auto own = static_cast<std::size_t>(priority);
    Time sum = 0;
    for (std::size_t other = 0; other < work.size(); ++other) {
        sum += std::min(work[other], work[own] * shares[other] / shares[own]);
    }
    return sum;
}

} // namespace

Time Scheduler::work_ahead(int /*priority*/, const ByClass<Time>& work) const {
    return std::accumulate(work.begin(), work.end(), 0.0);
}

RoundRobin::RoundRobin(const std::vector<int>& weights)
    : weights_(constant(shares_of(weights, 1, "a round robin takes up to 8 weights, each of 1 or more"))) {}

int RoundRobin::pick(const ByClass<Candidate>& candidates) {
    while (left_ == 0 || candidates[turn_].packet == nullptr) {
        turn_ = (turn_ + 1) % candidates.size();
        left_ = weights_[turn_];
    }
    --left_;
    return static_cast<int>(turn_);
}

Time RoundRobin::work_ahead(int priority, const ByClass<Time>& work) const {
    return fair_work_ahead(priority, work, weights_);
}

DeficitRoundRobin::DeficitRoundRobin(const std::vector<double>& quanta)
    : quanta_(constant(shares_of(quanta.empty() ? std::vector{0.0} : quanta, quanta.empty() ? 0 : quanta.back(),
                                 "a deficit round robin takes from 1 to 8 quanta, each of 1 byte or more"))) {}

int DeficitRoundRobin::pick(const ByClass<Candidate>& candidates) {
    while (candidates[turn_].packet == nullptr || candidates[turn_].packet->bytes > deficits_[turn_]) {
        turn_ = (turn_ + 1) % candidates.size();
        deficits_[turn_] += candidates[turn_].packet != nullptr ? quanta_[turn_] : 0;
    }
    deficits_[turn_] = candidates[turn_].waiting > 1 ? deficits_[turn_] - candidates[turn_].packet->bytes : 0;
    return static_cast<int>(turn_);
}

Time DeficitRoundRobin::work_ahead(int priority, const ByClass<Time>& work) const {
    return fair_work_ahead(priority, work, quanta_);
}

} // namespace ramify::net
