#include "kernel/engine.hpp"

#include <ramify/containers.hpp>
#include <ramify/reading.hpp>
#include <ramify/resource.hpp>

#include <algorithm>

namespace ramify {

Resource::Resource(int capacity) : InArena("Resource"), capacity_(capacity) {
    detail::checked(capacity, capacity >= 1, "a Resource's capacity must be 1 or more");
    detail::offer_observable("busy", busy_);
    detail::offer_observable("waiting", waiting_);
}

Resource::~Resource() {
    for (detail::Waiter& waiter : line_) {
        static_cast<Request&>(waiter).counted = false;
    }
    holders_.clear_and_dispose(detail::ArenaDelete<Unit>{});
}

Resource::Request::~Request() {
    if (counted) {
        --resource->waiting_;
    }
}

bool Resource::Request::try_now(detail::Core& kernel) const {
    if (resource->busy_ == resource->capacity_) {
        if (!claim.preempt) {
            return false;
        }
        const auto victim = std::find_if(resource->holders_.rbegin(), resource->holders_.rend(),
                                         [&](const Unit& unit) { return unit.holder != kernel.running; });
        if (victim == resource->holders_.rend() || victim->priority <= claim.priority) {
            return false;
        }
        resource->preempt(*victim);
    }
    resource->grant(*kernel.running, claim.priority);
    return true;
}

void Resource::Request::enlist(detail::Core& /*kernel*/) {
    const auto ahead = std::find_if(resource->line_.rbegin(), resource->line_.rend(), [&](const Waiter& waiter) {
        const int other = static_cast<const Request&>(waiter).claim.priority;
        return resumes ? other < claim.priority : other <= claim.priority;
    });
    resource->line_.insert(ahead.base(), *this);
    ++resource->waiting_;
    counted = true;
}

void Resource::grant(detail::ProcessRecord& process, int priority) {
    Unit& unit = *make_owned<Unit>().release();
    unit.give_back = &give_back;
    unit.resource = this;
    unit.holder = &process;
    unit.priority = priority;
    process.holdings.push_front(unit);
    const auto ahead =
        std::find_if(holders_.rbegin(), holders_.rend(), [&](const Unit& other) { return other.priority <= priority; });
    holders_.insert(ahead.base(), unit);
    ++busy_;
}

void Resource::preempt(Unit& unit) {
    unit.detail::Hook<Resource>::unlink();
    --busy_;
    unit.lost = true;
    detail::interrupt_process(detail::core(), *unit.holder);
}

Resource::Unit* Resource::unit_of(detail::ProcessRecord& process) const {
    for (detail::Holding& holding : process.holdings) {
        if (auto& unit = static_cast<Unit&>(holding); unit.resource == this) {
            return &unit;
        }
    }
    return nullptr;
}

void Resource::release() {
    detail::ProcessRecord* const process = detail::core().running;
    Unit* const unit = process != nullptr ? unit_of(*process) : nullptr;
    if (unit == nullptr) {
        detail::fail(
            "release() of a Resource that this process does not hold. After preemption there is nothing to release.");
    }
    const bool lost = unit->lost;
    give_back(*unit);
    if (lost) {
        // It was done with the unit in the instant in which it lost it, so only other news is left to tell.
        process->interrupted =
            process->interrupt_asked || std::ranges::any_of(process->holdings, &detail::Holding::lost);
    }
}

void Resource::require_preempted() const {
    if (const Unit* unit = unit_of(*detail::core().running); unit != nullptr && !unit->lost) {
        detail::fail("use() was interrupted, and it expects only preemption; write acquire(), hold() and release()");
    }
}

void Resource::give_back(detail::Holding& holding) {
    auto& unit = static_cast<Unit&>(holding);
    Resource* const resource = unit.lost ? nullptr : unit.resource;
    detail::ArenaDelete<Unit>{}(&unit);
    if (resource == nullptr) {
        return;
    }
    --resource->busy_;
    if (!resource->line_.empty()) {
        auto& next = static_cast<Request&>(resource->line_.front());
        next.counted = false;
        --resource->waiting_;
        resource->grant(*next.process, next.claim.priority);
        detail::core().serve(next);
    }
}

} // namespace ramify
