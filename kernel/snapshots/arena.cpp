#include <ramify/detail/core.hpp>

#include <algorithm>
#include <new>
#include <utility>
#include <vector>

namespace ramify::detail {

/// A free block. The first of each class also leads to the next larger class that has one.
struct Arena::LargeBlock {
    std::size_t index;
    LargeBlock* same;
    LargeBlock* larger;
};

/// Where the first block of the class is linked, or would be.
Arena::LargeBlock*& Arena::large_list(std::size_t index) {
    LargeBlock** first = &large_;
    while (*first != nullptr && (*first)->index < index) {
        first = &(*first)->larger;
    }
    return *first;
}

void Arena::free_large(void* block, std::size_t index) {
    LargeBlock*& first = large_list(index);
    const bool joins = first != nullptr && first->index == index;
    first = new (block) LargeBlock{index, joins ? first : nullptr, joins ? first->larger : first};
}

void* Arena::allocate_any(std::size_t bytes) {
    if (bytes > largest_arena) {
        overflow();
    }
    const std::size_t index = class_of(bytes);
    if (LargeBlock*& first = large_list(index); first != nullptr && first->index == index) {
        if (first->same != nullptr) {
            first->same->larger = first->larger;
        }
        free_bytes_ -= size_of(index);
        return std::exchange(first, first->same != nullptr ? first->same : first->larger);
    }
    if (std::cmp_greater(size_of(index), end_ - top_)) {
        overflow();
    }
    return std::exchange(top_, top_ + size_of(index));
}

std::vector<std::span<std::byte>> Arena::take_free_blocks() {
    std::vector<std::span<std::byte>> blocks;
    for (std::size_t index = 0; index < free_.size(); ++index) {
        while (!free_[index].empty()) {
            blocks.emplace_back(static_cast<std::byte*>((free_[index].malloc)()), size_of(index));
        }
    }
    while (large_ != nullptr) {
        const std::size_t bytes = size_of(large_->index);
        blocks.emplace_back(static_cast<std::byte*>(allocate_any(bytes)), bytes);
    }
    free_bytes_ = 0;
    return blocks;
}

void Arena::release_top() {
    const KernelHeap unwatched;
    std::vector<std::span<std::byte>> blocks = take_free_blocks();
    // From the top down, so that the lowest blocks are the first to be used again.
    std::ranges::sort(blocks, std::greater{}, [](std::span<std::byte> block) { return block.data(); });
    auto kept = blocks.begin();
    for (; kept != blocks.end() && kept->data() + kept->size() == top_; ++kept) {
        top_ = kept->data();
    }
    for (; kept != blocks.end(); ++kept) {
        deallocate(kept->data(), kept->size());
    }
    next_trim_ = free_bytes_ + std::max(least_trim, free_bytes_ / 4);
}

} // namespace ramify::detail
