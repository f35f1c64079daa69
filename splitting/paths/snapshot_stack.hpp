#pragma once

// Room for the snapshots of a path and its forebears. It is kept between replications, so that they allocate nothing.

#include "kernel/processes/timer_pools.hpp"
#include "kernel/simulation/engine.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace ramify::detail {

/// What a snapshot on the stack would copy now.
inline std::size_t snapshot_bytes(const Engine& engine) {
    return engine.pools != nullptr ? engine.pools->snapshots().bytes() : engine.state().size();
}

class SnapshotStack {
public:
    explicit SnapshotStack(std::size_t most_bytes) : most_lines_(most_bytes / sizeof(CacheLine)) {}

    /// A snapshot of the engine's present state, on top of the stack for as long as it exists.
    class Entry {
    public:
        Entry(SnapshotStack& stack, Engine& engine) : stack_(stack), first_line_(stack.used_) {
            engine.require_cloneable();
            if (first_line_ == 0 && engine.pools == nullptr) {
                engine.core().state.arena.trim();
            }
            const std::size_t bytes = snapshot_bytes(engine);
            if (!stack.grow((bytes + sizeof(CacheLine) - 1) / sizeof(CacheLine))) [[unlikely]] {
                return;
            }
            bytes_ = bytes;
            if (engine.pools != nullptr) [[unlikely]] {
                partial_ = &engine.pools->snapshots();
                partial_->push(stack.lines_[first_line_].bytes.data());
            } else {
                engine.save(&stack.lines_[first_line_]);
            }
        }
        Entry(const Entry&) = delete;
        Entry& operator=(const Entry&) = delete;
        ~Entry() {
            stack_.used_ = first_line_;
            if (partial_ != nullptr) [[unlikely]] {
                partial_->pop();
            }
        }

        /// False if there was no room.
        [[nodiscard]] bool is_saved() const { return bytes_ != 0; }
        [[nodiscard]] std::size_t bytes() const { return bytes_; }

        void restore(Engine& engine) const {
            engine.require_cloneable();
            const auto image = std::as_bytes(std::span{stack_.lines_}.subspan(first_line_)).first(bytes_);
            if (partial_ != nullptr) [[unlikely]] {
                partial_->load(image.data());
            } else {
                engine.load(image);
            }
        }

    private:
        SnapshotStack& stack_;
        std::size_t first_line_, bytes_ = 0;
        PartialSnapshots* partial_ = nullptr;
    };

private:
    /// Copies between aligned lines of the processor's cache are the fastest.
    struct alignas(64) CacheLine {
        std::array<std::byte, 64> bytes;
    };

    bool grow(std::size_t lines) {
        if (used_ + lines > lines_.size()) [[unlikely]] {
            if (used_ + lines > most_lines_) {
                return false;
            }
            lines_.resize(std::min(2 * (used_ + lines), most_lines_));
        }
        used_ += lines;
        return true;
    }

    std::vector<CacheLine> lines_;
    std::size_t used_ = 0, most_lines_;
};

} // namespace ramify::detail
