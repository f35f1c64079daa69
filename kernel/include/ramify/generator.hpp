#pragma once

// The random number generator, and the derivation of independent seeds from one seed.

#include <array>
#include <bit>
#include <cstdint>
#include <limits>

namespace ramify {
namespace detail {

/// The output function of SplitMix64 (Steele, Lea and Flood): a bijection that scatters nearby keys.
constexpr std::uint64_t scatter(std::uint64_t key) {
    key = (key ^ (key >> 30U)) * 0xbf58476d1ce4e5b9U;
    key = (key ^ (key >> 27U)) * 0x94d049bb133111ebU;
    return key ^ (key >> 31U);
}

inline constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15U;

/// The seed of the `index`-th independent part (a phase, a replication, a stream) of what `seed` drives.
constexpr std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t index) {
    return scatter(scatter(seed + golden_ratio) + index * golden_ratio);
}

} // namespace detail

/// A source of random bits: xoshiro256++ (Blackman and Vigna). Distributions draw from it.
class Generator {
public:
    using result_type = std::uint64_t;

    explicit constexpr Generator(std::uint64_t seed = 1) {
        for (auto& word : state_) {
            seed += detail::golden_ratio;
            word = detail::scatter(seed);
        }
    }

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

    constexpr result_type operator()() {
        auto [a, b, c, d] = state_;
        const result_type result = std::rotl(a + d, 23) + a;
        c ^= a;
        d ^= b;
        state_ = {a ^ d, b ^ c, c ^ (b << 17U), std::rotl(d, 45)};
        return result;
    }

    /// Uniform on [0, 1).
    constexpr double uniform() { return static_cast<double>(static_cast<std::int64_t>((*this)() >> 11U)) * 0x1p-53; }

    friend constexpr bool operator==(const Generator&, const Generator&) = default;

private:
    std::array<std::uint64_t, 4> state_{};
};

} // namespace ramify
