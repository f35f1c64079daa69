#include "models/network/stays.hpp"

#include "models/network/channels.hpp"

#include "kernel/random/empirical.hpp"
#include "kernel/random/tails.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

Discrete by_means(const std::vector<net::Variable>& durations) {
    std::vector<double> means(durations.size());
    std::ranges::transform(durations, means.begin(), &net::Variable::mean);
    return Discrete{means};
}

/// The density of a stay's remainder is in proportion to the stay's survival,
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

} // namespace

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

/// A stay that is not exponential, or its remainder. Both report the mean of the whole, so that forcing takes them for
/// one site, and sees the process come back to it.
struct Stay {
    const net::Variable* law; // null if the duration is known
    Time known, whole_mean;

    double operator()(Generator& generator) const { return law != nullptr ? (*law)(generator) : known; }
    double beyond(Generator& generator, double age) const {
        return law != nullptr ? VariableAccess::Timer{law}.beyond(generator, age) : known;
    }
    [[nodiscard]] double log_survival(double age) const {
        return law != nullptr ? -cumulative_hazard(law->law_view(), age) : (age < known ? 0 : -HUGE_VAL);
    }
    [[nodiscard]] double mean() const { return whole_mean; }
};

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
    : stays_(stays), state_(static_cast<std::size_t>(draw(stays.first, channel_of_first_phase()))),
      stay_(&stays.remaining[state_]) {
    core().running->in_equilibrium = stays.starts_in_equilibrium;
}

Task<> Walk::move_on() {
    const bool is_timer = VariableAccess::is_timer(*stay_);
    if (is_timer && (stay_->law_view().law->kind == Law::Kind::exponential || !stay_->law_view().can_be_forced())) {
        co_await hold(VariableAccess::Timer{stay_}, channel_of_stays());
    } else {
        const Stay stay{is_timer ? stay_ : nullptr, is_timer ? 0 : draw(*stay_, channel_of_stays()),
                        stays_.whole[state_].mean()};
        co_await hold(stay, channel_of_stays());
    }
    state_ = stays_.next.empty() ? (state_ + 1) % stays_.whole.size()
                                 : static_cast<std::size_t>(draw(stays_.next[state_], channel_of_next_phases()));
    stay_ = &stays_.whole[state_];
}

} // namespace ramify::detail
