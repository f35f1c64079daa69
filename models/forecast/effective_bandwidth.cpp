#include "models/forecast/effective_bandwidth.hpp"

#include <algorithm>
#include <numeric>
#include <valarray>

namespace ramify::detail {
namespace {

using Row = std::valarray<double>;
using Matrix = std::vector<Row>;

double trace(const Matrix& matrix) {
    double sum = 0;
    for (std::size_t index = 0; index < matrix.size(); ++index) {
        sum += matrix[index][index];
    }
    return sum;
}

Matrix product(const Matrix& left, const Matrix& right) {
    Matrix rows(left.size(), Row(left.size()));
    for (std::size_t row = 0; row < rows.size(); ++row) {
        for (std::size_t inner = 0; inner < rows.size(); ++inner) {
            rows[row] += left[row][inner] * right[inner];
        }
    }
    return rows;
}

/// The rates at which the phases change, with their growths on the diagonal.
Matrix tilted_generator(const DelayForecast::Traffic& traffic, const std::vector<double>& growths) {
    const std::size_t size = growths.size();
    Matrix rates(size, Row(size));
    for (std::size_t from = 0; from < size; ++from) {
        const DelayForecast::Phase& phase = traffic.phases[from];
        // With slots, this is the matrix of one step, less the identity, over the slot.
        const double gain = std::exp(growths[from] * traffic.slot);
        for (std::size_t to = 0; to < size; ++to) {
            const double in_turn = to == (from + 1) % size ? 1 : 0;
            rates[from][to] = gain * (phase.next.empty() ? in_turn : phase.next[to]) / phase.stay;
        }
        rates[from][from] += (traffic.slot > 0 ? (gain - 1) / traffic.slot : growths[from]) - gain / phase.stay;
    }
    return rates;
}

/// What exp(t `power`) tends to, scaled to a trace of 1. Squaring subtracts nothing, so a rare phase keeps its digits.
Matrix perron_projection(Matrix power) {
    double fastest = 0;
    for (const Row& row : power) {
        fastest = std::max(fastest, std::abs(row).max());
    }
    for (std::size_t index = 0; index < power.size(); ++index) {
        power[index] /= 2 * fastest;
        power[index][index] += 1;
    }
    // A projection is its own square, so the trace then stays at 1.
    double scale = 0;
    for (int squaring = 0; squaring < std::numeric_limits<double>::digits && std::abs(scale - 1) > 1e-12; ++squaring) {
        power = product(power, power);
        scale = trace(power);
        std::ranges::for_each(power, [&](Row& row) { row /= scale; });
    }
    return power;
}

} // namespace

TrafficLaw::TrafficLaw(DelayForecast::Traffic traffic) : given_(std::move(traffic)), shares_(given_.phases.size(), 1) {
    if (shares_.size() > 1) {
        const Matrix steady = perron_projection(tilted_generator(given_, std::vector<double>(shares_.size())));
        shares_.assign(std::begin(steady[0]), std::end(steady[0]));
    }
    for (std::size_t index = 0; index < shares_.size(); ++index) {
        const DelayForecast::Phase& phase = given_.phases[index];
        for (std::size_t items = 1; items < phase.batch.size(); ++items) {
            item_rate_ +=
                given_.sources * shares_[index] * phase.rate * phase.batch[items] * static_cast<double>(items);
        }
    }
}

std::vector<double> TrafficLaw::phase_growths(double tilt) const {
    const double log_moment = std::log1p(given_.work.excess_moment(tilt));
    std::vector<double> growths;
    for (const DelayForecast::Phase& phase : given_.phases) {
        double excess = 0;
        for (std::size_t items = 1; items < phase.batch.size() && phase.rate > 0; ++items) {
            excess +=
                phase.batch[items] > 0 ? phase.batch[items] * std::expm1(log_moment * static_cast<double>(items)) : 0;
        }
        growths.push_back(phase.rate * (phase.is_regular ? std::log1p(excess) : excess));
    }
    return growths;
}

TiltedSource TrafficLaw::tilted(double tilt) const {
    const std::vector<double> growths = phase_growths(tilt);
    if (growths.size() == 1) {
        return {growths[0], {1}};
    }
    const Matrix rates = tilted_generator(given_, growths);
    const Matrix projection = perron_projection(rates);
    const double root = trace(product(rates, projection));
    TiltedSource source{given_.slot > 0 ? std::log1p(root * given_.slot) / given_.slot : root, {}};
    for (std::size_t phase = 0; phase < growths.size(); ++phase) {
        source.weights.push_back(projection[phase].sum());
    }
    return source;
}

double TrafficLaw::short_term_growth(double tilt) const {
    const std::vector<double> growths = phase_growths(tilt);
    return given_.sources * std::inner_product(shares_.begin(), shares_.end(), growths.begin(), 0.0);
}

double TrafficLaw::log_mean_weight(double tilt) const {
    const std::vector<double> weights = tilted(tilt).weights;
    return given_.sources * std::log(std::inner_product(shares_.begin(), shares_.end(), weights.begin(), 0.0));
}

Time TrafficLaw::memory() const {
    double pace = 0;
    for (const DelayForecast::Phase& phase : given_.phases) {
        pace += 1 / phase.stay;
    }
    return pace > 0 ? 1 / pace : 0;
}

} // namespace ramify::detail
