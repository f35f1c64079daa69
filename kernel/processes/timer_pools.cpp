#include "kernel/processes/timer_pools.hpp"

#include "kernel/processes/redraw.hpp"
#include "kernel/simulation/engine.hpp"
#include "kernel/snapshots/common_start.hpp"

#include <ramify/process.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <string_view>
#include <tuple>

namespace ramify::detail {
namespace {

/// With fewer, a whole snapshot is cheap enough, and forcing can follow each process by itself.
constexpr std::size_t least_members = 256;

/// A sweep reads all that a snapshot copies, so it waits until those who were woken make up this share of that.
constexpr double woken_share_for_a_sweep = 0.125;

/// A dormant member is found by trial, so a pool that would stay emptier than this is left to drain.
constexpr double least_dormant_share = 0.25;

/// The mean of the timer if the process could be dormant as far as its record tells, or else 0.
Time poolable_mean(const ProcessRecord& process) {
    const bool is_alone = process.status == Status::holding && process.order != 0 && process.holdings.empty() &&
                          process.joiners.empty() && process.active.handle == process.root.handle;
    const Exponential* const duration = is_alone ? exponential_of(process) : nullptr;
    return duration != nullptr && std::isnormal(duration->mean()) ? duration->mean() : 0;
}

using PoolKey = std::tuple<std::string_view, std::uint_least32_t, int>;

PoolKey key_of(const ProcessRecord& process) {
    return {process.timer->site.file_name(), process.timer->site.line(), std::ilogb(poolable_mean(process))};
}

void drop_small_pools(std::vector<ProcessRecord*>& members) {
    std::map<PoolKey, std::size_t> sizes;
    for (const ProcessRecord* const member : members) {
        ++sizes[key_of(*member)];
    }
    std::erase_if(members, [&](const ProcessRecord* member) { return sizes[key_of(*member)] < least_members; });
}

void unlist_dormant(State& state) {
    for (ProcessRecord** place = &state.made; *place != nullptr;) {
        if ((*place)->status == Status::dormant) {
            *place = (*place)->next_made;
        } else {
            place = &(*place)->next_made;
        }
    }
}

} // namespace

std::unique_ptr<TimerPools> TimerPools::make(Engine& engine, std::span<const std::byte> initial) {
    if (!run_common_start(engine, initial)) {
        return nullptr;
    }
    std::vector<ProcessRecord*> members;
    for (ProcessRecord* process = engine.core().state.made; process != nullptr; process = process->next_made) {
        if (poolable_mean(*process) != 0) {
            members.push_back(process);
        }
    }
    drop_small_pools(members);
    if (members.empty()) {
        return nullptr;
    }
    std::ranges::sort(members, {}, [](const ProcessRecord* process) { return process->root.start; });
    for (const std::uint32_t number : PartialSnapshots{engine.core(), members, {}}.entangled(true)) {
        members[number] = nullptr;
    }
    std::erase(members, nullptr);
    drop_small_pools(members);
    return members.empty() ? nullptr : std::make_unique<TimerPools>(engine, members);
}

TimerPools::TimerPools(Engine& engine, const std::vector<ProcessRecord*>& members)
    : engine_(engine), kernel_(engine.core()) {
    std::map<PoolKey, std::size_t> numbers;
    for (ProcessRecord* const process : members) {
        const auto [place, is_new] = numbers.emplace(key_of(*process), pools_.size());
        Pool& pool = is_new ? pools_.emplace_back(Pool{process->timer->site}) : pools_[place->second];
        pool.members.push_back(static_cast<std::uint32_t>(members_.size()));
        members_.push_back({process, process->id, poolable_mean(*process), place->second});
        pool.least_mean = std::min(pool.least_mean, members_.back().mean);
        process->status = Status::dormant;
    }
    take_out_timers();
    // The calendar has just freed the room that it took for all of them.
    snapshots_ = std::make_unique<PartialSnapshots>(kernel_, members, kernel_.state.arena.take_free_blocks());
    for (std::size_t number = 0; number < pools_.size(); ++number) {
        Pool& pool = pools_[number];
        pool.counts = new (kernel_.state.arena.allocate(sizeof(Counts))) Counts{pool.members.size()};
        spawn(run(number), {.name = readable_name(members_[pool.members.front()].process->name)});
    }
    whole_start_.assign(engine.state().begin(), engine.state().end());
    partial_start_.resize(snapshots_->bytes());
    snapshots_->push(partial_start_.data());
    engine_.pools = this;
}

/// Leaves only the timers in the calendar that are not drawn.
void TimerPools::take_out_timers() {
    State& state = kernel_.state;
    state.calendar.clear();
    for (ProcessRecord* process = state.made; process != nullptr; process = process->next_made) {
        const std::uint64_t order = std::exchange(process->order, 0);
        if (order == 0 || process->status == Status::dormant) {
            continue;
        }
        if (process->timer_type != nullptr) {
            first_timers_.push_back({process, order});
        } else {
            state.calendar.add(*process, process->due, order);
        }
    }
    unlist_dormant(state);
}

// The engine ends the processes that it finds in its list.
TimerPools::~TimerPools() {
    if (std::exchange(engine_.pools, nullptr) != this) {
        return;
    }
    for (const Member& member : members_) {
        if (member.process->status == Status::dormant) {
            member.process->status = Status::holding;
            member.process->next_made = std::exchange(kernel_.state.made, member.process);
        }
    }
}

void TimerPools::restart(std::uint64_t seed) {
    snapshots_->load(partial_start_.data());
    if (std::exchange(engine_.pools, this) != this) {
        engine_.load(whole_start_);
        engine_.clear_unused_memory();
    }
    engine_.seed(seed);
    for (const auto [process, order] : first_timers_) {
        const Time duration = process->timer_type->draw(*process->timer, kernel_.generator);
        kernel_.state.calendar.add(*process, checked(duration, duration >= 0, "a duration must be 0 or more"), order);
    }
}

Process TimerPools::run(std::size_t pool) {
    while (const std::size_t counted = pools_[pool].counts->dormant) {
        co_await hold(Exponential{static_cast<double>(counted) / pools_[pool].least_mean}, pools_[pool].site);
        fire(pool, counted);
    }
}

/// The pool has waited as if it had `counted` members of the highest rate. Thinning takes off the excess.
void TimerPools::fire(std::size_t pool_number, std::size_t counted) {
    const KernelHeap unwatched;
    const Pool& pool = pools_[pool_number];
    Generator& generator = kernel_.generator;
    const auto dormant = static_cast<double>(pool.counts->dormant);
    if (const double chance = generator.uniform() * static_cast<double>(counted); chance < dormant) {
        std::uint32_t member = 0;
        do {
            member =
                pool.members[static_cast<std::size_t>(generator.uniform() * static_cast<double>(pool.members.size()))];
        } while (members_[member].process->status != Status::dormant);
        if (chance * members_[member].mean < dormant * pool.least_mean) {
            ProcessRecord& process = wake(member);
            process.timer_type = nullptr;
            kernel_.schedule(process, kernel_.state.now);
        }
    }
    if (static_cast<double>(pool.counts->woken_since_sweep * snapshots_->member_bytes()) >
        woken_share_for_a_sweep * static_cast<double>(snapshots_->bytes())) {
        sweep(pool_number);
    }
}

/// The caller must give it a timer.
ProcessRecord& TimerPools::wake(std::uint32_t member) {
    snapshots_->open(member);
    Counts& counts = *pools_[members_[member].pool].counts;
    --counts.dormant;
    ++counts.woken_since_sweep;
    ProcessRecord& process = *members_[member].process;
    process.status = Status::holding;
    process.next_made = std::exchange(kernel_.state.made, &process);
    return process;
}

void TimerPools::rouse(ProcessRecord& process) {
    const KernelHeap unwatched;
    const std::uint32_t member = snapshots_->number_of(process);
    kernel_.schedule(wake(member), kernel_.state.now + members_[member].mean * unit_exponential(kernel_.generator));
}

bool TimerPools::waits_as_at_first(const Member& member) {
    return member.process->id == member.id && poolable_mean(*member.process) == member.mean;
}

bool TimerPools::is_returning(const ProcessRecord& process) const {
    const std::uint32_t number = snapshots_->number_of(process);
    if (number >= members_.size() || members_[number].process != &process || !waits_as_at_first(members_[number])) {
        return false;
    }
    const Pool& pool = pools_[members_[number].pool];
    return 2 * pool.counts->dormant > pool.members.size();
}

/// Takes back the members that wait as they first did. Their timers are dropped unseen, so nothing here may depend on
/// when those would have ended.
void TimerPools::sweep(std::size_t pool) {
    Counts& counts = *pools_[pool].counts;
    counts.woken_since_sweep = 0;
    const PartialSnapshots::Numbers entangled = snapshots_->entangled();
    PartialSnapshots::Numbers returned;
    for (const std::uint32_t number : snapshots_->open_members()) {
        const Member& member = members_[number];
        if (member.pool == pool && waits_as_at_first(member) && member.process->due > kernel_.state.now &&
            !std::ranges::binary_search(entangled, number)) {
            returned.push_back(number);
        }
    }
    if (static_cast<double>(counts.dormant + returned.size()) <
        least_dormant_share * static_cast<double>(pools_[pool].members.size())) {
        return;
    }
    std::ranges::sort(returned);
    for (const std::uint32_t number : returned) {
        ProcessRecord& process = *members_[number].process;
        if (kernel_.forcing_hook != nullptr) {
            kernel_.forcing_hook->cancelled(process);
        }
        kernel_.state.calendar.remove(process);
        process.status = Status::dormant;
        process.channel = 0;
    }
    unlist_dormant(kernel_.state);
    counts.dormant += returned.size();
    snapshots_->close(returned);
}

void rouse(Core& kernel, ProcessRecord& process) {
    if (process.status == Status::dormant) {
        kernel.engine->pools->rouse(process);
    }
}

} // namespace ramify::detail
