#pragma once

// Snapshots that leave out the dormant processes, so that their cost does not grow with the number of those.

#include <ramify/detail/core.hpp>

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace ramify::detail {

/// A fixed set of processes, the members, can be closed: nothing changes them until they are opened. A snapshot copies
/// the open members and the memory that belongs to none. The bytes of a closed member go to an undo log when it opens.
class PartialSnapshots {
public:
    using Bytes = std::span<std::byte>;
    using Numbers = std::vector<std::uint32_t>;

    /// All `members` begin closed, and their frames must be in rising order. `unused` memory is never copied.
    PartialSnapshots(Core& kernel, const std::vector<ProcessRecord*>& members, std::vector<Bytes> unused);

    [[nodiscard]] const Numbers& open_members() const { return open_; }

    /// For a process that is no member, it is another's number, or none at all.
    [[nodiscard]] std::uint32_t number_of(const ProcessRecord& member) const;

    /// Call before the member changes.
    void open(std::uint32_t member);

    /// Both this and `entangled()` list members in rising order.
    void close(const Numbers& members);

    /// The members whose frames others could reach, or that could reach another's. They must not be closed.
    ///
    /// As a conservative garbage collector does, it takes every word that could be such an address for one. It reads
    /// what a snapshot copies, or with `in_all_frames` the closed members too.
    [[nodiscard]] Numbers entangled(bool in_all_frames = false) const;

    /// The size of a snapshot that is taken now, and the most that one member adds to it.
    [[nodiscard]] std::size_t bytes() const;
    [[nodiscard]] std::size_t member_bytes() const { return member_bytes_; }

    /// Snapshots form a stack. `pop` ends the newest, and leaves the state as it is.
    void push(std::byte* image);
    void pop();

    /// After an older snapshot has been loaded, a newer one can be loaded only next, once, and if it is of the same
    /// instant.
    void load(const std::byte* image);

private:
    struct Member {
        Bytes record, frame;
    };

    struct Header {
        std::size_t logged, open, closing;
        Time closed_at;
    };

    struct LogEntry {
        std::uint32_t member;
        std::size_t earlier_end; // of the member's entry before this one; 0 for none
    };

    [[nodiscard]] Bytes last_stretch() const { return {last_start_, kernel_.state.arena.top()}; }
    [[nodiscard]] std::uint32_t owner_of(const std::byte* address) const;
    void save_member(std::uint32_t number, std::byte* to) const;
    void load_member(std::uint32_t number, const std::byte* from) const;
    void log(std::uint32_t member);

    Core& kernel_;
    std::vector<Member> members_;
    std::size_t member_bytes_ = 0;
    std::vector<bool> is_in_frame_; // for each unit of the arena's alignment
    std::vector<Bytes> stretches_;  // between the members
    std::size_t stretch_bytes_ = 0;
    std::byte* last_start_;

    Numbers open_;
    Numbers closing_; // still copied, since an older snapshot of the same instant has them open
    Time closed_at_ = 0;

    std::vector<LogEntry> log_;
    std::vector<std::byte> logged_bytes_;
    std::vector<std::size_t> entry_ends_; // for each member, the size of the log after its last entry
    std::vector<std::size_t> log_sizes_;  // at each snapshot
};

} // namespace ramify::detail
