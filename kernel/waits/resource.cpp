#include "kernel/simulation/engine.hpp"

#include <ramify/containers.hpp>
#include <ramify/reading.hpp>
#include <ramify/resource.hpp>

#include <algorithm>

namespace ramify {
namespace {

int valid_capacity(int capacity) {
    detail::checked(capacity, capacity >= 0, "a Resource's capacity must be 0 or more");
    return capacity;
}

} // namespace

Resource::Resource(int capacity) : InArena("Resource"), capacity_(valid_capacity(capacity)) {
    detail::offer_observable("busy", busy_);
    detail::offer_observable("waiting", waiting_);
}

Resource::~Resource() {
    for (detail::Waiter& waiter : line_) {
        static_cast<Request&>(waiter).counted = false;
    }
    holders_.clear_and_dispose([](Grant* grant) {
        if (grant->work == nullptr) {
            detail::ArenaDelete<Grant>{}(grant);
        }
    });
}

// Claims

bool Resource::Request::try_now(detail::Core& kernel) const {
    const bool is_held_up =
        !resource->line_.empty() && static_cast<Request&>(resource->line_.front()).claim.priority <= claim.priority;
    const int free = resource->capacity_ - resource->busy_;
    const int lacking = claim.units - (is_held_up ? std::min(free, 0) : free);
    if (lacking > 0 && !(claim.preempt && resource->preempt_for(lacking, claim.priority, kernel.running))) {
        return false;
    }
    resource->grant(*this, *kernel.running);
    if (lacking > 0) {
        resource->serve_line(); // the victims may have held more than was lacking
    }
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

void Resource::Request::withdraw() {
    unlink();
    counted = false;
    --resource->waiting_;
    resource->serve_line(); // it may have held up smaller claims
}

void Resource::grant(const Request& request, detail::ProcessRecord& process) {
    Grant& grant = request.work != nullptr ? request.work->grant : *make_owned<Grant>().release();
    grant.give_back = &give_back;
    grant.resource = this;
    grant.holder = &process;
    grant.work = request.work;
    grant.priority = request.claim.priority;
    grant.units = request.claim.units;
    if (request.work == nullptr) {
        process.holdings.push_front(grant);
    }
    const auto ahead = std::find_if(holders_.rbegin(), holders_.rend(),
                                    [&](const Grant& other) { return other.priority <= grant.priority; });
    holders_.insert(ahead.base(), grant);
    busy_ += grant.units;
}

void Resource::serve_line() {
    while (!line_.empty()) {
        auto& next = static_cast<Request&>(line_.front());
        if (next.claim.units > capacity_ - busy_) {
            return;
        }
        next.counted = false;
        --waiting_;
        grant(next, *next.process);
        if (next.work == nullptr) {
            detail::core().serve(next);
        } else {
            next.unlink();
            if (!next.work->sleeper.empty()) {
                detail::core().serve(next.work->sleeper.front());
            }
        }
    }
}

Resource::Work::Work(Resource& resource, Claim claim) : request(resource, claim) {
    detail::Core& kernel = detail::core();
    request.work = this;
    request.process = kernel.running;
    // One that is about to be interrupted must not preempt another first.
    if (!kernel.running->interrupted && !request.try_now(kernel)) {
        request.enlist(kernel);
    }
    request.resumes = true;
}

Resource::Work::~Work() {
    if (has_units()) {
        grant.detail::Hook<Resource>::unlink();
        request.resource->busy_ -= grant.units;
        request.resource->serve_line();
    }
}

// Preemption

bool Resource::preempt_for(int units, int priority, const detail::ProcessRecord* claimant) {
    const auto next_victim = [&](const auto& from) {
        return std::find_if(from, holders_.rend(), [&](const Grant& grant) { return grant.holder != claimant; });
    };
    auto victim = holders_.rbegin();
    for (int found = 0; found < units; found += victim++->units) {
        victim = next_victim(victim);
        if (victim == holders_.rend() || victim->priority <= priority) {
            return false;
        }
    }
    for (const int kept = busy_ - units; busy_ > kept;) {
        preempt(*next_victim(holders_.rbegin()));
    }
    return true;
}

void Resource::preempt(Grant& grant) {
    detail::Core& kernel = detail::core();
    detail::ProcessRecord& holder = *grant.holder;
    grant.detail::Hook<Resource>::unlink();
    busy_ -= grant.units;
    if (grant.work == nullptr) {
        return detail::report_loss(kernel, holder, grant);
    }
    const bool is_working = holder.status == detail::Status::holding;
    if (!is_working || holder.due > kernel.state.now) {
        grant.work->request.enlist(kernel);
    }
    if (is_working) {
        grant.work->was_stopped = true;
        detail::cut_short(kernel, holder);
    }
}

void Resource::set_capacity(int capacity, Cut cut) {
    capacity_ = valid_capacity(capacity);
    while (cut.preempt && busy_ > capacity_) {
        preempt(holders_.back());
    }
    serve_line();
}

// Giving back

Resource::Grant& Resource::newest_grant(const char* action) const {
    if (detail::ProcessRecord* const process = detail::core().running) {
        for (detail::Holding& holding : process->holdings) {
            if (holding.kind == detail::Holding::Kind::units && static_cast<Grant&>(holding).resource == this) {
                return static_cast<Grant&>(holding);
            }
        }
    }
    detail::fail(std::string{action} +
                 " of a Resource that this process does not hold. After preemption there is nothing to release.");
}

void Resource::release() {
    release(newest_grant("release()").units);
}

void Resource::release(int units) {
    detail::checked(units, units >= 0, "the units to release must be 0 or more");
    while (units != 0) {
        Grant& grant = newest_grant("release()");
        const bool lost = grant.lost;
        const int given = std::min(units, grant.units);
        units -= given;
        grant.units -= given;
        busy_ -= lost ? 0 : given;
        if (grant.units == 0) {
            detail::ArenaDelete<Grant>{}(&grant);
        }
        if (lost) {
            // It was done with the units by the time that it heard of their loss, so only other news is left to tell.
            detail::recount_interrupts(*detail::core().running);
        }
    }
    serve_line();
}

void Resource::hand_over(ProcessRef heir) {
    detail::Core& kernel = detail::core();
    Grant& grant = newest_grant("hand_over()");
    if (!heir.alive()) {
        detail::fail("hand_over() to a process that has ended");
    }
    detail::rouse(kernel, *heir.record_);
    grant.detail::Hook<detail::Holding>::unlink();
    grant.holder = heir.record_;
    heir.record_->holdings.push_front(grant);
    if (grant.lost) {
        detail::recount_interrupts(*kernel.running);
        detail::report_loss(kernel, *heir.record_, grant);
    }
}

void Resource::give_back(detail::Holding& holding) {
    auto& grant = static_cast<Grant&>(holding);
    Resource* const resource = grant.lost ? nullptr : grant.resource;
    const int units = grant.units;
    detail::ArenaDelete<Grant>{}(&grant);
    if (resource != nullptr) {
        resource->busy_ -= units;
        resource->serve_line();
    }
}

} // namespace ramify
