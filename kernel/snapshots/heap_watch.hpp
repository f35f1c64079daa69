#pragma once

// Finds heap memory that a model keeps across events, which a snapshot could not restore.

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>

namespace ramify::detail {

struct Core;

/// The heap blocks that model code has allocated and not freed. A snapshot does not cover them.
class HeapWatch {
public:
    /// False if another `operator new` hides allocations from us: the program's own, or that of a plugin's host.
    static bool works();

    /// How often this thread has called `operator new`.
    static std::uint64_t allocations();

    void note(Core& kernel, const void* block, std::size_t bytes);
    void forget(Core& kernel, const void* block);

    /// Fails if there is any such block.
    void refuse_all() const;

    /// Fails if `state` points into such a block, and forgets the others: they belong to the caller's own logs.
    void refuse_reachable(Core& kernel, std::span<const std::byte> state);

private:
    struct Block {
        std::size_t bytes;
        const char* process; // null in the constructor
    };

    [[noreturn]] static void refuse(const Block& block);

    std::map<const void*, Block> blocks_;
};

} // namespace ramify::detail
