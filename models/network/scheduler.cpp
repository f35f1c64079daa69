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
    list_woken(candidates);
    if (turn_ && (candidates[*turn_].packet == nullptr || candidates[*turn_].packet->bytes > deficits_[*turn_])) {
        active_.push_back(static_cast<std::uint8_t>(*turn_));
        turn_.reset();
    }
    const std::size_t picked = turn_ ? *turn_ : begin_turn(candidates);
    const bool has_more = candidates[picked].waiting > 1;
    deficits_[picked] = has_more ? deficits_[picked] - candidates[picked].packet->bytes : 0;
    turn_ = has_more ? std::optional{picked} : std::nullopt;
    return static_cast<int>(picked);
}

/// In the order in which their first packets came, and ahead of the class whose turn is not yet over.
void DeficitRoundRobin::list_woken(const ByClass<Candidate>& candidates) {
    const auto listed = std::ssize(active_);
    const auto arrival = [&](std::uint8_t index) { return candidates[index].packet->arrived; };
    for (std::uint8_t index = 0; index <= lowest_priority; ++index) {
        if (candidates[index].packet != nullptr && turn_ != index && std::ranges::count(active_, index) == 0) {
            const Time woke = arrival(index) + detail::rounding_at(arrival(index));
            active_.insert(std::ranges::upper_bound(active_.begin() + listed, active_.end(), woke, {}, arrival), index);
        }
    }
}

/// Takes from the list the first class that gathers enough for its packet. One that is held back keeps its place.
std::size_t DeficitRoundRobin::begin_turn(const ByClass<Candidate>& candidates) {
    const auto turns_needed = [&](std::size_t index) {
        const Packet* const packet = candidates[index].packet;
        return packet != nullptr ? std::max(1.0, std::ceil((packet->bytes - deficits_[index]) / quanta_[index]))
                                 : HUGE_VAL;
    };
    const auto first = std::ranges::min_element(active_, {}, turns_needed);
    const std::size_t picked = *first;
    const double turns = turns_needed(picked);
    // Those before it have had as many turns in vain, and those after it one fewer.
    for (auto place = active_.begin(); place != active_.end(); ++place) {
        deficits_[*place] +=
            candidates[*place].packet != nullptr ? (place <= first ? turns : turns - 1) * quanta_[*place] : 0;
    }
    auto place = active_.begin();
    while (*place != picked) {
        if (candidates[*place].packet != nullptr) {
            std::rotate(place, place + 1, active_.end());
        } else {
            ++place;
        }
    }
    active_.erase(place);
    return picked;
}

Time DeficitRoundRobin::work_ahead(int priority, const ByClass<Time>& work) const {
    return fair_work_ahead(priority, work, quanta_);
}

} // namespace ramify::net
