#pragma once

// Draws the rest of a pending timer anew, so that each copy of a path has a future of its own.

#include <ramify/detail/record.hpp>
#include <ramify/wait.hpp>

namespace ramify::detail {

/// The distribution of the process's timer if that is exponential, the commonest, which needs no age; or null.
inline const Exponential* exponential_of(const ProcessRecord& process) {
    return process.timer_type == &timer_type_of<Exponential>
               ? &static_cast<const Drawn<Exponential>*>(process.timer)->distribution
               : nullptr;
}

/// The process must have a drawn timer.
inline LawView duration_of(const ProcessRecord& process) {
    return process.timer_type->view(*process.timer);
}

void redraw_by_age(ProcessRecord& process, Generator& generator, Time now);

/// Draws what remains of a pending timer, if it has a distribution. The caller must put the calendar in order.
[[gnu::always_inline]] inline Time redrawn(ProcessRecord& process, Generator& generator, Time now) {
    if (process.timer_type != nullptr && process.due > now) {
        if (const Exponential* const duration = exponential_of(process)) {
            return process.due = now + (*duration)(generator);
        }
        redraw_by_age(process, generator, now);
    }
    return process.due;
}

} // namespace ramify::detail
