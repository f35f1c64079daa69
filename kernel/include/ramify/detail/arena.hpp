#pragma once

// The allocator that keeps all of a model's state in one block, so that a snapshot is one copy.

#include <boost/pool/simple_segregated_storage.hpp>

#include <array>
#include <bit>
#include <cstddef>
#include <span>
#include <vector>

namespace ramify::detail {

inline constexpr std::size_t arena_alignment = 16;
inline constexpr std::size_t largest_arena = std::size_t{1} << 30U;

/// Hands out the memory that follows it. It lives in the arena itself, so a snapshot covers its free lists.
class Arena {
public:
    Arena(std::byte* begin, std::byte* end) : top_(begin), end_(end) {}
    Arena(const Arena&) = delete;
    Arena& operator=(const Arena&) = delete;

    void* allocate(std::size_t bytes) {
        const std::size_t index = class_of(bytes);
        if (index >= free_.size() || free_[index].empty()) [[unlikely]] {
            return allocate_any(bytes);
        }
        free_bytes_ -= size_of(index);
        return (free_[index].malloc)();
    }

    void deallocate(void* block, std::size_t bytes) {
        const std::size_t index = class_of(bytes);
        free_bytes_ += size_of(index);
        if (index < free_.size()) {
            (free_[index].free)(block);
        } else {
            free_large(block, index);
        }
    }

    /// What a request for so many bytes takes.
    static constexpr std::size_t block_bytes(std::size_t bytes) { return size_of(class_of(bytes)); }

    /// One past the last byte that a snapshot must copy.
    [[nodiscard]] std::byte* top() const { return top_; }

    /// Lowers the top past the free blocks under it, if enough has been freed to be worth the look.
    void trim() {
        if (free_bytes_ > next_trim_) [[unlikely]] {
            release_top();
        }
    }

    /// Empties the free lists, and gives the blocks that were in them.
    std::vector<std::span<std::byte>> take_free_blocks();

private:
    using FreeList = boost::simple_segregated_storage<std::size_t>;
    struct LargeBlock;

    // Classes step by 16 bytes up to 128, then by quarters: 160, 192, 224, 256, 320, ...
    static constexpr std::size_t small_classes = 8;
    static constexpr std::size_t least_trim = 4096;

    static constexpr std::size_t class_of(std::size_t bytes) {
        if (bytes <= small_classes * arena_alignment) {
            return bytes == 0 ? 0 : (bytes - 1) / arena_alignment;
        }
        const auto octave = static_cast<std::size_t>(std::bit_width(bytes - 1)) - 1;
        return small_classes + 4 * (octave - 7) + (((bytes - 1) >> (octave - 2)) & 3U);
    }

    static constexpr std::size_t size_of(std::size_t index) {
        if (index < small_classes) {
            return (index + 1) * arena_alignment;
        }
        return (5 + (index & 3U)) << (5 + (index - small_classes) / 4);
    }

    void* allocate_any(std::size_t bytes);
    LargeBlock*& large_list(std::size_t index);
    void free_large(void* block, std::size_t index);
    void release_top();
    [[noreturn, gnu::cold]] static void overflow();

    std::byte* top_;
    std::byte* end_;
    std::size_t free_bytes_ = 0;
    std::size_t next_trim_ = least_trim;
    std::array<FreeList, 16> free_;
    LargeBlock* large_ = nullptr; // every snapshot copies the lists, so those of larger blocks are kept in the blocks
};

} // namespace ramify::detail
