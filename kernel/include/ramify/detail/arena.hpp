#pragma once

#include <boost/pool/simple_segregated_storage.hpp>

#include <array>
#include <bit>
#include <cstddef>

namespace ramify::detail {

inline constexpr std::size_t arena_alignment = 16;
inline constexpr std::size_t largest_arena = std::size_t{1} << 30U;

/// Hands out the memory that follows it. It lives in the arena itself, so a snapshot covers its free lists.
class Arena {
public:
    Arena(std::byte* begin, std::byte* end) : top_(begin), end_(end) {}

    void* allocate(std::size_t bytes) {
        if (bytes > largest_arena) [[unlikely]] {
            overflow();
        }
        const std::size_t index = class_of(bytes);
        if (!free_[index].empty()) {
            return (free_[index].malloc)();
        }
        const std::size_t size = size_of(index);
        if (size > static_cast<std::size_t>(end_ - top_)) [[unlikely]] {
            overflow();
        }
        top_ += size;
        return top_ - size;
    }

    void deallocate(void* block, std::size_t bytes) { (free_[class_of(bytes)].free)(block); }

    /// One past the last byte that was ever handed out.
    [[nodiscard]] std::byte* top() const { return top_; }

private:
    // Classes step by 16 bytes up to 128, then by halves: 192, 256, 384, 512, ...
    static constexpr std::size_t small_classes = 8;
    static constexpr std::size_t classes = small_classes + std::size_t{2} * 23;

    static constexpr std::size_t class_of(std::size_t bytes) {
        if (bytes <= small_classes * arena_alignment) {
            return bytes == 0 ? 0 : (bytes - 1) / arena_alignment;
        }
        const auto octave = static_cast<std::size_t>(std::bit_width(bytes - 1)) - 1;
        return small_classes + 2 * (octave - 7) + (((bytes - 1) >> (octave - 1)) & 1U);
    }

    static constexpr std::size_t size_of(std::size_t index) {
        if (index < small_classes) {
            return (index + 1) * arena_alignment;
        }
        return (3 + (index & 1U)) << (6 + (index - small_classes) / 2);
    }

    [[noreturn, gnu::cold]] static void overflow();

    std::byte* top_;
    std::byte* end_;
    std::array<boost::simple_segregated_storage<std::size_t>, classes> free_;
};

} // namespace ramify::detail
