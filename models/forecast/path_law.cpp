#include "models/forecast/path_law.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

/// Of the time that an item has to spare at the start. The tables go on a little, for queues that are shorter than
/// usual.
constexpr std::size_t steps_to_spare = 400;
constexpr std::size_t table_size = steps_to_spare * 5 / 4;

/// A shorter delay is worth this share of a late one, times how much rarer the late one is. So the whole tail is
/// sampled.
constexpr double share_of_the_tail = 0.1;

/// The forecast is made anew when its logarithm may have moved by this much.
constexpr double tolerated_change = 1;

/// Items to come are summed over spans of time that grow by this ratio, for as long as the queues remember.
constexpr double growth_of_spans = 4;
constexpr std::size_t most_spans = 6;

} // namespace

PathLaw::PathLaw(const std::vector<DelayForecast::Queue>& queues, Time limit_of_delay) : limit(limit_of_delay) {
    const std::vector<QueueLaw> laws(queues.begin(), queues.end());
    rests.resize(laws.size() + 1);
    for (std::size_t index = laws.size(); index-- != 0;) {
        rests[index].least = rests[index + 1].least + laws[index].least_stay();
        rests[index].longest = rests[index + 1].longest + laws[index].longest_stay();
    }
    for (const QueueLaw& law : laws) {
        stages.push_back({law.given()});
    }
    step = (limit - rests.front().least) / steps_to_spare;
    if (!(step > 0 && std::isfinite(step)) || !std::ranges::all_of(laws, &QueueLaw::has_exponential_tail)) {
        rests.clear();
        return;
    }

    std::vector<Lattice> stays;
    std::ranges::transform(laws, std::back_inserter(stays), [&](auto& law) { return law.stay(step, table_size); });
    std::vector<double> at_the_end(table_size);
    at_the_end[0] = 1;
    fill_tables(stays, at_the_end);
    const std::vector<double> tail = rests.front().worth;
    usual_chance = tail[steps_to_spare];
    const double tilt = std::log(tail[steps_to_spare - 1] / usual_chance) / step;
    if (!(usual_chance > 1e-250 && tilt > 0)) {
        rests.clear();
        return;
    }
    for (std::size_t spare = 1; spare < table_size; ++spare) {
        at_the_end[spare] = share_of_the_tail * usual_chance / tail[steps_to_spare - std::min(spare, steps_to_spare)];
    }
    fill_tables(stays, at_the_end);

    double slowest_forgetting = HUGE_VAL;
    for (std::size_t index = 0; index < laws.size(); ++index) {
        Stage& stage = stages[index];
        stage.tilted = laws[index].tilted(tilt, step, table_size);
        stage.overflow_exponent = stage.given.fill ? laws[index].overflow_exponent() : HUGE_VAL;
        usual_chance += std::exp(-stage.overflow_exponent);
        slowest_forgetting = std::min(slowest_forgetting, stage.tilted.forgetting);
    }
    tolerance = tolerated_change / tilt;
    bunch_span = 2 * tolerance;
    last_spread = laws.back().is_uncertain() ? stages.back().tilted.service * stages.back().tilted.stretch : 0;

    const DelayForecast::Traffic& own = laws.front().own().given();
    if (own.sources == 1 && own.phases.size() == 1 && own.phases[0].is_regular && own.phases[0].batch.front() == 0) {
        period = 1 / own.phases[0].rate;
    }
    for (Time from = 0, to = 2 / tilt;
         to_come.empty() || (from * slowest_forgetting < 1 && to_come.size() < most_spans);
         from = std::exchange(to, growth_of_spans * to)) {
        to_come.push_back({from + (to - from) / 3, laws.front().own().item_rate() * (to - from)});
    }
}

void PathLaw::fill_tables(const std::vector<Lattice>& stays, std::vector<double> at_the_end) {
    rests.back().worth = std::move(at_the_end);
    for (std::size_t index = stays.size(); index-- != 0;) {
        std::vector<double>& table = rests[index].worth;
        table.assign(table_size, 0);
        for (std::size_t spare = 0; spare < table_size; ++spare) {
            for (std::size_t stay = 0; stay < table_size; ++stay) {
                table[spare] += stays[index][stay] * rests[index + 1].worth[spare - std::min(spare, stay)];
            }
        }
    }
}

double PathLaw::look_up(std::size_t first, Time spare) const {
    const double steps = std::clamp(spare / step, 0.0, table_size - 1.5);
    const auto below = static_cast<std::size_t>(steps);
    const std::vector<double>& table = rests[first].worth;
    return table[below] + (table[below + 1] - table[below]) * (steps - static_cast<double>(below));
}

double PathLaw::worth(std::size_t first, Time spare, Time excess) const {
    const double usual = look_up(first, spare - excess);
    if (first == stages.size()) {
        return last_spread > 0 && spare > 0 ? std::max(usual, std::exp(-spare / last_spread)) : usual;
    }
    // No backlog helps an item that even full buffers cannot make late.
    return spare > rests[first].longest ? std::min(usual, look_up(stages.size(), spare - rests[first].longest)) : usual;
}

} // namespace ramify::detail
