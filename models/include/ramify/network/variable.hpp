#pragma once

// Packet sizes and service times, which may be fixed or random.

#include <ramify/distributions.hpp>
#include <ramify/random.hpp>

#include <array>
#include <cstddef>
#include <memory>
#include <new>
#include <type_traits>
#include <vector>

namespace ramify::detail {
struct VariableAccess;
} // namespace ramify::detail

namespace ramify::net {

/// One of some values, each with its chance. Make it while the model is constructed.
class Mix {
public:
    Mix(const std::vector<double>& values, const std::vector<double>& chances);

    double operator()(Generator& generator) const {
        const bool is_forcing = detail::current_core != nullptr && detail::current_core->forcing_hook != nullptr;
        return values_[is_forcing ? detail::draw_with_hook(choice_, generator, std::source_location::current())
                                  : choice_(generator)];
    }
    /// For the kernel: it is the choice that is forced.
    [[nodiscard]] static detail::LawView law_view() { return {}; }
    [[nodiscard]] double mean() const { return mean_; }
    [[nodiscard]] Range support() const;

private:
    Discrete choice_;
    const double* values_;
    double mean_;
};

/// A number, or any distribution that has a `mean()`: what a size or a service time is given as.
class Variable {
public:
    // Implicit, because options take either as it is
    Variable(double constant = 0) : mean_(constant), greatest_(constant) {}

    template <class D>
        requires(!std::same_as<D, Variable> && Distribution<D>)
    Variable(const D& distribution) : mean_(distribution.mean()) {
        static_assert(std::is_trivially_copyable_v<D> && sizeof(D) <= sizeof(Storage) && alignof(D) <= alignof(double),
                      "a Variable holds a plain distribution of 32 bytes at most; point to larger tables");
        std::construct_at(reinterpret_cast<D*>(storage_.data()), distribution);
        draw_ = [](const Storage& storage, Generator& generator) -> double { return stored<D>(storage)(generator); };
        view_ = [](const Storage& storage) { return detail::view_of(stored<D>(storage)); };
        if constexpr (requires(Generator& generator) { distribution.beyond(generator, 0.0); }) {
            beyond_ = [](const Storage& storage, Generator& generator, double age) -> double {
                return stored<D>(storage).beyond(generator, age);
            };
        }
        if constexpr (std::same_as<D, Empirical>) {
            // One that cannot be forced as a timer is drawn ahead, and forced as a draw.
            beyond_ = detail::empirical_timer(law_view()).can_be_forced() ? beyond_ : nullptr;
        }
        if constexpr (requires { distribution.support().high; }) {
            greatest_ = distribution.support().high;
        }
    }

    double operator()(Generator& generator) const { return draw_ != nullptr ? draw_(storage_, generator) : mean_; }
    [[nodiscard]] double mean() const { return mean_; }
    /// For the kernel, which forces rare values by the law that is held.
    [[nodiscard]] detail::LawView law_view() const { return view_ != nullptr ? view_(storage_) : detail::LawView{}; }

private:
    friend detail::VariableAccess;
    using Storage = std::array<std::byte, 32>;

    template <class D>
    static const D& stored(const Storage& storage) {
        return *std::launder(reinterpret_cast<const D*>(storage.data()));
    }

    double mean_;
    double greatest_ = HUGE_VAL;
    double (*draw_)(const Storage&, Generator&) = nullptr;
    double (*beyond_)(const Storage&, Generator&, double) = nullptr;
    detail::LawView (*view_)(const Storage&) = nullptr;
    alignas(double) Storage storage_{};
};

} // namespace ramify::net
