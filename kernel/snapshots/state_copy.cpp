#include "kernel/snapshots/state_copy.hpp"

#include <cstring>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace ramify::detail {

#ifdef __x86_64__
namespace {

constexpr std::size_t block = 256;

[[gnu::target("avx2")]] void copy_block(std::byte* to, const std::byte* from) {
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < block / sizeof(__m256i); ++lane) {
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(to) + lane,
                            _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from) + lane));
    }
}

/// `from` must be a block or more. The last block overlaps the one before, so nothing beyond the end is touched.
[[gnu::target("avx2")]] void copy_blocks(std::byte* to, std::span<const std::byte> from) {
    const std::size_t last = from.size() - block;
    for (std::size_t start = 0; start < last; start += block) {
        copy_block(to + start, from.data() + start);
    }
    copy_block(to + last, from.data() + last);
}

} // namespace
#endif

void copy_state(void* to, std::span<const std::byte> from) {
#ifdef __x86_64__
    // From about 2 kB, glibc uses a string instruction that takes as long to start as an event does to run.
    if (from.size() >= block && from.size() <= 64 * block && __builtin_cpu_supports("avx2")) {
        return copy_blocks(static_cast<std::byte*>(to), from);
    }
#endif
    std::memcpy(to, from.data(), from.size());
}

} // namespace ramify::detail
