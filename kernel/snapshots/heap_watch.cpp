#include "kernel/snapshots/heap_watch.hpp"

#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>
#include <stdexcept>

namespace ramify::detail {
namespace {

// Volatile, because a compiler may assume that `operator new` changes no variable.
thread_local volatile std::uint64_t allocations_made = 0;

/// In a shared object, the standard library may be bound to another `operator new` and `delete` than our own code is. A
/// block that we saw allocated could then be freed unseen, and we would blame the model for keeping it.
bool all_allocations_come_here() {
    const std::uint64_t at_first = allocations_made;
    void* volatile const block = ::operator new(1);
    ::operator delete(block);
    const std::uint64_t after_ours = allocations_made;
    const std::runtime_error copied{"The standard library allocates room for this text."};
    return after_ours != at_first && allocations_made != after_ours;
}

const bool watching = all_allocations_come_here(); // NOLINT(bugprone-throwing-static-initialization,cert-err58-cpp)

void* try_to_allocate(std::size_t bytes, std::size_t alignment) noexcept {
    allocations_made = allocations_made + 1;
    void* block = nullptr;
    if (alignment <= alignof(std::max_align_t)) {
        block = std::malloc(bytes != 0 ? bytes : 1);
    } else if (posix_memalign(&block, alignment, bytes != 0 ? bytes : 1) != 0) {
        return nullptr;
    }
    Core* const kernel = current_core;
    if (watching && block != nullptr && kernel != nullptr && kernel->heap_watched &&
        (kernel->running != nullptr || kernel->building)) {
        kernel->engine->heap_watch().note(*kernel, block, bytes);
    }
    return block;
}

void* allocate(std::size_t bytes, std::size_t alignment) {
    for (;;) {
        if (void* const block = try_to_allocate(bytes, alignment)) {
            return block;
        }
        const std::new_handler handler = std::get_new_handler();
        if (handler == nullptr) {
            throw std::bad_alloc{};
        }
        handler();
    }
}

void release(void* block) noexcept {
    if (Core* const kernel = current_core; kernel != nullptr && kernel->heap_blocks != 0 && kernel->heap_watched) {
        kernel->engine->heap_watch().forget(*kernel, block);
    }
    std::free(block);
}

} // namespace

bool HeapWatch::works() {
    return watching;
}

std::uint64_t HeapWatch::allocations() {
    return allocations_made;
}

void HeapWatch::note(Core& kernel, const void* block, std::size_t bytes) {
    const KernelHeap unwatched;
    blocks_[block] = {bytes, kernel.running != nullptr ? kernel.running->name : nullptr};
    kernel.heap_blocks = static_cast<std::uint32_t>(blocks_.size());
}

void HeapWatch::forget(Core& kernel, const void* block) {
    const KernelHeap unwatched;
    blocks_.erase(block);
    kernel.heap_blocks = static_cast<std::uint32_t>(blocks_.size());
}

void HeapWatch::refuse_all() const {
    if (!blocks_.empty()) {
        refuse(blocks_.begin()->second);
    }
}

void HeapWatch::refuse_reachable(Core& kernel, std::span<const std::byte> state) {
    for (std::size_t offset = 0; !blocks_.empty() && offset < state.size(); offset += sizeof(void*)) {
        const void* word = nullptr;
        std::memcpy(static_cast<void*>(&word), &state[offset], sizeof word);
        if (auto after = blocks_.upper_bound(word); after != blocks_.begin()) {
            const auto& [start, block] = *--after;
            if (reinterpret_cast<std::uintptr_t>(word) - reinterpret_cast<std::uintptr_t>(start) < block.bytes) {
                refuse(block);
            }
        }
    }
    const KernelHeap unwatched;
    blocks_.clear();
    kernel.heap_blocks = 0;
}

void HeapWatch::refuse(const Block& block) {
    throw ModelError{
        (block.process != nullptr ? "process " + in_quotes(readable_name(block.process)) : "the model's constructor") +
        " keeps " + std::to_string(block.bytes) +
        " bytes of heap memory across an event, where a snapshot cannot restore them. In place of std::vector, "
        "std::string, std::map and new, use ramify::Vector, String, Map and make_owned; for a table that never "
        "changes, ramify::constant()."};
}

} // namespace ramify::detail

// These are weak so that a program can still bring its own. The array forms of the standard library call them.

[[gnu::weak]] void* operator new(std::size_t bytes) {
    return ramify::detail::allocate(bytes, 1);
}

[[gnu::weak]] void* operator new(std::size_t bytes, std::align_val_t alignment) {
    return ramify::detail::allocate(bytes, static_cast<std::size_t>(alignment));
}

[[gnu::weak]] void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
    try {
        return ::operator new(bytes);
    } catch (const std::bad_alloc&) {
        return nullptr;
    }
}

[[gnu::weak]] void operator delete(void* block) noexcept {
    ramify::detail::release(block);
}

[[gnu::weak]] void operator delete(void* block, std::size_t /*bytes*/) noexcept {
    ::operator delete(block);
}

[[gnu::weak]] void operator delete(void* block, std::align_val_t /*alignment*/) noexcept {
    ramify::detail::release(block);
}

[[gnu::weak]] void operator delete(void* block, std::size_t /*bytes*/, std::align_val_t alignment) noexcept {
    ::operator delete(block, alignment);
}
