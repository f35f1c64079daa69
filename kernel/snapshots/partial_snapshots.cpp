#include "kernel/snapshots/partial_snapshots.hpp"

#include <ramify/task.hpp>

#include <algorithm>
#include <cstring>

namespace ramify::detail {
namespace {

using Bytes = PartialSnapshots::Bytes;

Bytes frame_of(const ProcessRecord& process) {
    const auto handle = std::coroutine_handle<Process::promise_type>::from_address(process.root.handle.address());
    return {static_cast<std::byte*>(process.root.start), Arena::block_bytes(handle.promise().frame_bytes)};
}

void write(std::byte*& image, std::span<const std::byte> bytes) {
    image = std::ranges::copy(bytes, image).out;
}

void read(const std::byte*& image, Bytes bytes) {
    std::copy_n(std::exchange(image, image + bytes.size()), bytes.size(), bytes.data());
}

} // namespace

PartialSnapshots::PartialSnapshots(Core& kernel, const std::vector<ProcessRecord*>& members, std::vector<Bytes> unused)
    : kernel_(kernel), last_start_(reinterpret_cast<std::byte*>(&kernel.state)), entry_ends_(members.size()) {
    const auto unit_of = [&](const std::byte* address) {
        return (address - last_start_) / std::ptrdiff_t{arena_alignment};
    };
    is_in_frame_.resize(static_cast<std::size_t>(unit_of(kernel.state.arena.top())));
    for (ProcessRecord* const process : members) {
        const Member& member =
            members_.emplace_back(Member{std::as_writable_bytes(std::span{process, 1}), frame_of(*process)});
        member_bytes_ = std::max(member_bytes_, member.record.size() + member.frame.size());
        std::fill_n(is_in_frame_.begin() + unit_of(member.frame.data()), member.frame.size() / arena_alignment, true);
        unused.insert(unused.end(), {member.record, member.frame});
    }
    std::ranges::sort(unused, {}, [](Bytes bytes) { return bytes.data(); });
    for (const Bytes left_out : unused) {
        if (left_out.data() != last_start_) {
            stretch_bytes_ += stretches_.emplace_back(last_start_, left_out.data()).size();
        }
        last_start_ = left_out.data() + left_out.size();
    }
}

std::uint32_t PartialSnapshots::owner_of(const std::byte* address) const {
    const auto after = std::ranges::upper_bound(
        members_, address, {}, [](const Member& member) -> const std::byte* { return member.frame.data(); });
    return static_cast<std::uint32_t>(after - members_.begin()) - 1;
}

std::uint32_t PartialSnapshots::number_of(const ProcessRecord& member) const {
    return owner_of(static_cast<const std::byte*>(member.root.start));
}

void PartialSnapshots::open(std::uint32_t member) {
    log(member);
    open_.push_back(member);
}

void PartialSnapshots::close(const Numbers& members) {
    if (std::exchange(closed_at_, kernel_.state.now) != kernel_.state.now) {
        closing_.clear();
    }
    closing_.insert(closing_.end(), members.begin(), members.end());
    std::erase_if(open_, [&](std::uint32_t member) { return std::ranges::binary_search(members, member); });
}

PartialSnapshots::Numbers PartialSnapshots::entangled(bool in_all_frames) const {
    constexpr std::uint32_t nobody = UINT32_MAX;
    const auto* const start = reinterpret_cast<const std::byte*>(&kernel_.state);
    Numbers found;
    const auto scan = [&](Bytes bytes, std::uint32_t reader) {
        for (std::size_t offset = 0; offset < bytes.size(); offset += sizeof(std::uintptr_t)) {
            std::uintptr_t word = 0;
            std::memcpy(&word, &bytes[offset], sizeof word);
            const std::uintptr_t unit = (word - reinterpret_cast<std::uintptr_t>(start)) / arena_alignment;
            if (unit < is_in_frame_.size() && is_in_frame_[unit]) {
                if (const std::uint32_t owner = owner_of(start + unit * arena_alignment); owner != reader) {
                    found.insert(found.end(), {owner, reader});
                }
            }
        }
    };
    for (const Bytes stretch : stretches_) {
        scan(stretch, nobody);
    }
    scan(last_stretch(), nobody);
    for (std::size_t index = 0; index < (in_all_frames ? members_.size() : open_.size()); ++index) {
        const std::uint32_t member = in_all_frames ? static_cast<std::uint32_t>(index) : open_[index];
        scan(members_[member].frame, member);
    }
    std::erase(found, nobody);
    std::ranges::sort(found);
    return found;
}

std::size_t PartialSnapshots::bytes() const {
    return sizeof(Header) + stretch_bytes_ + last_stretch().size() +
           (open_.size() + closing_.size()) * (sizeof(std::uint32_t) + member_bytes_);
}

void PartialSnapshots::save_member(std::uint32_t number, std::byte* to) const {
    write(to, members_[number].record);
    write(to, members_[number].frame);
}

void PartialSnapshots::load_member(std::uint32_t number, const std::byte* from) const {
    read(from, members_[number].record);
    read(from, members_[number].frame);
}

void PartialSnapshots::log(std::uint32_t member) {
    if (entry_ends_[member] <= log_sizes_.back()) {
        logged_bytes_.resize(std::max(logged_bytes_.size(), (log_.size() + 1) * member_bytes_));
        save_member(member, &logged_bytes_[log_.size() * member_bytes_]);
        log_.push_back({member, entry_ends_[member]});
        entry_ends_[member] = log_.size();
    }
}

void PartialSnapshots::push(std::byte* image) {
    log_sizes_.push_back(log_.size());
    const Header header{log_.size(), open_.size(), closing_.size(), closed_at_};
    write(image, std::as_bytes(std::span{&header, 1}));
    for (const Bytes stretch : stretches_) {
        write(image, stretch);
    }
    write(image, last_stretch());
    for (const Numbers* const members : {&open_, &closing_}) {
        write(image, std::as_bytes(std::span{*members}));
        for (const std::uint32_t member : *members) {
            save_member(member, std::exchange(image, image + member_bytes_));
        }
    }
}

// The snapshot below needs only the first entry of each member since it was taken.
void PartialSnapshots::pop() {
    std::size_t kept = std::min(log_sizes_.back(), log_.size());
    log_sizes_.pop_back();
    for (std::size_t index = kept; index < log_.size(); ++index) {
        const LogEntry entry = log_[index];
        entry_ends_[entry.member] = entry.earlier_end;
        if (entry.earlier_end <= log_sizes_.back()) {
            std::memmove(&logged_bytes_[kept * member_bytes_], &logged_bytes_[index * member_bytes_], member_bytes_);
            log_[kept] = entry;
            entry_ends_[entry.member] = ++kept;
        }
    }
    log_.resize(kept);
}

void PartialSnapshots::load(const std::byte* image) {
    Header header{};
    read(image, std::as_writable_bytes(std::span{&header, 1}));
    const bool goes_forward = header.logged > log_.size();
    for (; log_.size() > header.logged; log_.pop_back()) {
        load_member(log_.back().member, &logged_bytes_[(log_.size() - 1) * member_bytes_]);
        entry_ends_[log_.back().member] = log_.back().earlier_end;
    }
    std::byte* const old_top = kernel_.state.arena.top();
    for (const Bytes stretch : stretches_) {
        read(image, stretch);
    }
    read(image, last_stretch());
    // Addresses that another path left there would pass for live ones, and make this path depend on that.
    std::fill(std::min(old_top, kernel_.state.arena.top()), old_top, std::byte{});
    open_.resize(header.open);
    closing_.resize(header.closing);
    closed_at_ = header.closed_at;
    for (Numbers* const members : {&open_, &closing_}) {
        read(image, std::as_writable_bytes(std::span{*members}));
        for (const std::uint32_t member : *members) {
            if (goes_forward) {
                log(member);
            }
            load_member(member, std::exchange(image, image + member_bytes_));
        }
    }
}

} // namespace ramify::detail
