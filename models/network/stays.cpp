#include "models/network/stays.hpp"

#include "kernel/empirical.hpp"
#include "kernel/tails.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

Discrete by_means(const std::vector<net::Variable>& durations) {
    std::vector<double> means(durations.size());
    std::ranges::transform(durations, means.begin(), &net::Variable::mean);
    return Discrete{means};
}

/// What is left of a stay at a time that knows nothing of it. Its density is in proportion to the stay's survival,
/// which is integrated here between quantiles that are close enough for an error of about 0.1%.
Empirical remainder_by_quantiles(LawView stay) {
    std::vector<EmpiricalAccess::Knot> knots{{0, 0}};
    constexpr double deepest_surprise = 100;
    for (double surprise = 1e-3; surprise < deepest_surprise;
         surprise += std::min(surprise / 4, 0.01 * (2 + surprise))) {
        if (const double value = outcome_at(stay, surprise).value_or(0); value > knots.back().value) {
            knots.push_back({value, 0});
        }
    }
    for (std::size_t index = knots.size() - 1; index != 0; --index) {
        const double width = knots[index].value - knots[index - 1].value;
        const double survival = std::exp(-cumulative_hazard(stay, knots[index].value - width / 2));
        knots[index - 1].survival = knots[index].survival + width * survival;
    }
    const double total = knots.front().survival;
    for (auto& knot : knots) {
        knot.survival /= total;
    }
    return EmpiricalAccess::through(std::move(knots));
}

std::optional<net::Variable> remainder_of(const net::Variable& stay) {
    const LawView view = stay.law_view();
    if (VariableAccess::is_fixed(stay)) {
        return Uniform{0, stay.mean()};
    }
    if (view.law == nullptr || view.law->log_survival == nullptr) {
        return std::nullopt;
    }
    return view.law->kind == Law::Kind::exponential ? stay : remainder_by_quantiles(view);
}

} // namespace

Stays::Stays(const std::vector<net::Variable>& durations) : Stays(durations, by_means(durations), {}) {}

Stays::Stays(const std::vector<net::Variable>& durations, const Discrete& shares, std::vector<Discrete> followers)
    : first(shares), whole(durations), next(std::move(followers)) {
    for (const net::Variable& stay : whole) {
        const std::optional<net::Variable> remainder = remainder_of(stay);
        remaining.push_back(remainder.value_or(stay));
        starts_in_equilibrium = starts_in_equilibrium && remainder;
    }
}

Walk::Walk(const Stays& stays)
    : stays_(stays), state_(static_cast<std::size_t>(draw(stays.first))), stay_(&stays.remaining[state_]) {
    core().running->in_equilibrium = stays.starts_in_equilibrium;
}

Task<> Walk::move_on() {
    if (VariableAccess::is_timer(*stay_)) {
        co_await hold(VariableAccess::Timer{stay_});
    } else {
        co_await hold(draw(*stay_));
    }
    state_ =
        stays_.next.empty() ? (state_ + 1) % stays_.whole.size() : static_cast<std::size_t>(draw(stays_.next[state_]));
    stay_ = &stays_.whole[state_];
}

} // namespace ramify::detail
