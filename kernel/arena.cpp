#include <ramify/detail/core.hpp>

#include <algorithm>
#include <cstring>
#include <memory>
#include <utility>
#include <vector>

namespace ramify::detail {

void* Arena::extend(std::size_t bytes) {
    if (bytes > largest_arena) {
        overflow();
    }
    const std::size_t index = class_of(bytes);
    if (index >= classes_) {
        FreeList* const old_lists = free_;
        const std::size_t old_classes = classes_;
        place_lists(std::min(std::max(index + 1, 2 * classes_), class_of(largest_arena) + 1));
        // NOLINTNEXTLINE(bugprone-undefined-memory-manipulation): a list is one pointer
        std::memcpy(static_cast<void*>(free_), old_lists, old_classes * sizeof(FreeList));
        if (old_lists != first_lists_.data()) {
            deallocate(old_lists, old_classes * sizeof(FreeList));
        }
    }
    return take_from_top(size_of(index));
}

void Arena::place_lists(std::size_t classes) {
    free_ = static_cast<FreeList*>(take_from_top(size_of(class_of(classes * sizeof(FreeList)))));
    std::uninitialized_default_construct_n(free_, classes);
    classes_ = classes;
}

void* Arena::take_from_top(std::size_t bytes) {
    if (std::cmp_greater(bytes, end_ - top_)) {
        overflow();
    }
    return std::exchange(top_, top_ + bytes);
}

void Arena::release_top() {
    const KernelHeap unwatched;
    std::vector<std::pair<std::byte*, std::size_t>> blocks;
    for (std::size_t index = 0; index < classes_; ++index) {
        while (!free_[index].empty()) {
            blocks.emplace_back(static_cast<std::byte*>((free_[index].malloc)()), size_of(index));
        }
    }
    // The lists move too, or they would hold the top where it was when they were made.
    const bool moves_lists = free_ != first_lists_.data();
    if (moves_lists) {
        blocks.emplace_back(reinterpret_cast<std::byte*>(free_), size_of(class_of(classes_ * sizeof(FreeList))));
    }
    // From the top down, so that the lowest blocks are the first to be used again.
    std::ranges::sort(blocks, std::greater{});
    auto kept = blocks.begin();
    for (; kept != blocks.end() && kept->first + kept->second == top_; ++kept) {
        top_ = kept->first;
    }
    if (moves_lists) {
        place_lists(classes_);
    }
    free_bytes_ = 0;
    for (; kept != blocks.end(); ++kept) {
        deallocate(kept->first, kept->second);
    }
    next_trim_ = free_bytes_ + std::max(least_trim, free_bytes_ / 4);
}

} // namespace ramify::detail
