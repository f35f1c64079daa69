#include "splitting/pilot/regression.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

namespace ramify::detail {
namespace {

using Eigen::Index;

/// So few optional columns need to show no more than that they help.
constexpr std::size_t few_columns = 3;

constexpr std::size_t pieces = 8;
constexpr Index most_coefficients = 250;
constexpr double counts_per_cluster = 4;
constexpr double bend_penalty = 10; // beside 1 for a rise

/// One column in a basis of hat functions, with knots at its quantiles.
struct Basis {
    std::size_t column = 0;
    Index first = 0; // of its coefficients
    std::vector<double> knots;
    std::vector<double> places; // of each sample: the knot to its left, plus its share of the way to the next

    Basis(std::size_t index, const RegressionData& data) : column(index) {
        // Half of the quantiles' weight goes by the response, because the states that score are few and need knots.
        const std::vector<double> values = data.column(index);
        const double total = std::accumulate(data.responses.begin(), data.responses.end(), 0.0);
        const double spacing = 2.0 / 1000;
        std::vector<double> sorted;
        double weight = 0;
        for (std::size_t sample = 0; sample < values.size(); ++sample) {
            weight += data.responses[sample] / total + 1 / static_cast<double>(values.size());
            for (; weight > spacing; weight -= spacing) {
                sorted.push_back(values[sample]);
            }
        }
        const auto [least, greatest] = std::ranges::minmax(values);
        sorted.insert(sorted.end(), {least, greatest});
        std::ranges::sort(sorted);
        for (std::size_t knot = 0; knot <= pieces; ++knot) {
            knots.push_back(sorted[knot * (sorted.size() - 1) / pieces]);
        }
        knots.erase(std::ranges::unique(knots).begin(), knots.end());
        places.reserve(values.size());
        for (std::size_t sample = 0; knots.size() > 1 && sample < values.size(); ++sample) {
            const auto right = std::upper_bound(knots.begin() + 1, knots.end() - 1, values[sample]);
            const double share = (values[sample] - right[-1]) / (*right - right[-1]);
            places.push_back(static_cast<double>(right - knots.begin() - 1) + std::min(share, 1 - 1e-9));
        }
    }

    [[nodiscard]] Index size() const { return static_cast<Index>(knots.size()); }
};

class Regression {
public:
    explicit Regression(const RegressionData& data)
        : data_(data), responses_(data.responses), means_(data.responses.size()) {
        // Samples are far from independent. The responses are scaled so that they weigh against the penalty as a few
        // counts for each cluster that carries them.
        const double total = std::accumulate(responses_.begin(), responses_.end(), 0.0);
        const double carriers =
            1 / sum_of_cluster_squares([&](std::size_t sample) { return responses_[sample] / total; });
        const double counts = counts_per_cluster * carriers;
        for (double& response : responses_) {
            response = response / total * counts;
        }
        log_scale_ = std::log(counts / total);
        double expected = 0;
        for (const double offset : data.offsets) {
            expected += std::exp(offset);
        }
        coefficients_ = Eigen::VectorXd::Constant(1, std::log(counts / expected));
    }

    /// False if it has nothing to add, or there is no room.
    bool add(Basis basis) {
        const auto same = [&](const Basis& other) { return other.places == basis.places; };
        if (basis.size() < 2 || coefficients_.size() + basis.size() > most_coefficients ||
            std::ranges::any_of(bases_, same)) {
            return false;
        }
        basis.first = coefficients_.size();
        coefficients_.conservativeResizeLike(Eigen::VectorXd::Zero(basis.first + basis.size()));
        bases_.push_back(std::move(basis));
        return true;
    }

    /// Newton's method on the penalised likelihood, which is concave.
    void solve() {
        const Eigen::MatrixXd penalty = penalty_matrix();
        double value = objective(coefficients_, penalty);
        for (int iteration = 0; iteration < 12; ++iteration) {
            Eigen::VectorXd step = newton_step(penalty);
            double next = objective(coefficients_ + step, penalty);
            for (int halving = 0; !(next >= value) && halving < 30; ++halving) {
                step /= 2;
                next = objective(coefficients_ + step, penalty);
            }
            coefficients_ += step;
            if (next - std::exchange(value, next) < 0.05) {
                return;
            }
        }
    }

    /// How many standard errors the residuals lean with the column's trend or bend, over independent clusters.
    [[nodiscard]] double evidence_for(const Basis& basis) const {
        if (basis.size() < 2) {
            return 0;
        }
        const auto strength = [&](auto feature) {
            const double centre = mean_of(feature);
            const auto leaning = [&](std::size_t sample) {
                return (responses_[sample] - means_[sample]) * (feature(sample) - centre);
            };
            double sum = 0;
            for (std::size_t sample = 0; sample < means_.size(); ++sample) {
                sum += leaning(sample);
            }
            return sum == 0 ? 0 : std::abs(sum) / std::sqrt(sum_of_cluster_squares(leaning));
        };
        const auto trend = [&](std::size_t sample) { return basis.places[sample]; };
        const double middle = mean_of(trend);
        return std::max(strength(trend),
                        strength([&](std::size_t sample) { return std::abs(trend(sample) - middle); }));
    }

    [[nodiscard]] Fit fit() const {
        Fit fit{coefficients_[0] - log_scale_, {}};
        for (const Basis& basis : bases_) {
            const double* const values = coefficients_.data() + basis.first;
            fit.terms.push_back({basis.column, {{}, basis.knots, {values, values + basis.size()}}});
        }
        return fit;
    }

private:
    template <class Function>
    [[nodiscard]] double sum_of_cluster_squares(Function term) const {
        double squares = 0;
        double sum = 0;
        for (std::size_t sample = 0; sample < responses_.size(); ++sample) {
            sum += term(sample);
            if (sample + 1 == responses_.size() || data_.clusters[sample + 1] != data_.clusters[sample]) {
                squares += sum * sum;
                sum = 0;
            }
        }
        return squares;
    }

    template <class Function>
    [[nodiscard]] double mean_of(Function feature) const {
        double sum = 0;
        double weight = 0;
        for (std::size_t sample = 0; sample < means_.size(); ++sample) {
            sum += means_[sample] * feature(sample);
            weight += means_[sample];
        }
        return sum / weight;
    }

    /// Normal priors on each term's rises and on the changes in its slope. The trace of a ridge pins its level.
    [[nodiscard]] Eigen::MatrixXd penalty_matrix() const {
        const Index size = coefficients_.size();
        Eigen::MatrixXd penalty = 1e-4 * Eigen::MatrixXd::Identity(size, size);
        for (const Basis& basis : bases_) {
            for (Index knot = 0; knot + 1 < basis.size(); ++knot) {
                const Eigen::Vector2d rise{-1, 1};
                penalty.block<2, 2>(basis.first + knot, basis.first + knot) += rise * rise.transpose();
                if (knot + 2 < basis.size()) {
                    const double* const at = &basis.knots[static_cast<std::size_t>(knot)];
                    const double left = (at[1] - at[0]) / (at[2] - at[0]);
                    const Eigen::Vector3d bend{2 * (1 - left), -2, 2 * left};
                    penalty.block<3, 3>(basis.first + knot, basis.first + knot) +=
                        bend_penalty * bend * bend.transpose();
                }
            }
        }
        return penalty;
    }

    /// Also sets `means_`.
    double objective(const Eigen::VectorXd& coefficients, const Eigen::MatrixXd& penalty) {
        double value = -coefficients.dot(penalty * coefficients) / 2;
        for (std::size_t sample = 0; sample < means_.size(); ++sample) {
            double predictor = data_.offsets[sample] + coefficients[0];
            for (const Basis& basis : bases_) {
                const auto knot = static_cast<Index>(basis.places[sample]);
                const double* const left = coefficients.data() + basis.first + knot;
                predictor += left[0] + (left[1] - left[0]) * (basis.places[sample] - static_cast<double>(knot));
            }
            means_[sample] = std::exp(predictor);
            value += responses_[sample] * predictor - means_[sample];
        }
        return value;
    }

    [[nodiscard]] Eigen::VectorXd newton_step(const Eigen::MatrixXd& penalty) const {
        Eigen::MatrixXd information = penalty;
        Eigen::VectorXd gradient = -penalty * coefficients_;
        std::vector<std::pair<Index, double>> row;
        for (std::size_t sample = 0; sample < means_.size(); ++sample) {
            row.assign(1, {0, 1});
            for (const Basis& basis : bases_) {
                const auto knot = static_cast<Index>(basis.places[sample]);
                const double share = basis.places[sample] - static_cast<double>(knot);
                row.emplace_back(basis.first + knot, 1 - share);
                row.emplace_back(basis.first + knot + 1, share);
            }
            for (auto entry = row.begin(); entry != row.end(); ++entry) {
                gradient[entry->first] += (responses_[sample] - means_[sample]) * entry->second;
                for (auto lower = entry; lower != row.end(); ++lower) {
                    information(lower->first, entry->first) += means_[sample] * entry->second * lower->second;
                }
            }
        }
        return information.selfadjointView<Eigen::Lower>().ldlt().solve(gradient);
    }

    const RegressionData& data_;
    std::vector<double> responses_, means_;
    double log_scale_;
    std::vector<Basis> bases_;
    Eigen::VectorXd coefficients_; // the constant, then each basis's
};

} // namespace

Fit fit_terms(const RegressionData& data, const std::vector<std::size_t>& required,
              const std::vector<std::size_t>& optional) {
    std::set<std::size_t> carriers;
    for (std::size_t sample = 0; sample < data.responses.size(); ++sample) {
        if (data.responses[sample] > 0) {
            carriers.insert(data.clusters[sample]);
        }
    }
    if (carriers.size() < 3) {
        return {};
    }
    Regression regression{data};
    for (const std::size_t column : required) {
        regression.add({column, data});
    }
    regression.solve();

    // A term for an irrelevant column is noise in the factor. The more columns there are, the more one must show.
    const double enough =
        optional.size() <= few_columns ? 0 : std::sqrt(2 * std::log(static_cast<double>(optional.size())));
    std::vector<std::pair<double, std::size_t>> ranked;
    for (const std::size_t column : optional) {
        if (const double evidence = regression.evidence_for({column, data}); evidence > enough) {
            ranked.emplace_back(-evidence, column);
        }
    }
    std::ranges::sort(ranked);
    bool grown = false;
    for (const auto& [evidence, column] : ranked) {
        grown = regression.add({column, data}) || grown;
    }
    if (grown) {
        regression.solve();
    }
    return regression.fit();
}

} // namespace ramify::detail
