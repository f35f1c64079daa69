#include "kernel/processes/redraw.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::detail {

void redraw_by_age(ProcessRecord& process, Generator& generator, Time now) {
    const Time margin = now == std::floor(now) ? 0 : now * 0x1p-50;
    // Rounding must not rule out a slot that is still to come, so the age errs on the low side. A draw that has passed
    // is made again; the draw in force has the wanted law too, so keeping it when every attempt fails adds no bias.
    const Time age = std::max(0.0, now - process.since - margin);
    const Time present = process.due - process.since;
    for (int attempt = 0; attempt < 32; ++attempt) {
        const Time duration = process.timer_type->redraw(*process.timer, generator, age, present);
        if (duration == present) {
            return;
        }
        checked(duration, duration >= age * (1 - 1e-9), "beyond() must give the whole duration, which exceeds the age");
        if (process.since + duration > now) {
            process.due = process.since + duration;
            return;
        }
    }
}

} // namespace ramify::detail
