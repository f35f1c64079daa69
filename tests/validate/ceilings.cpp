// Every problem that has a ceiling on its events, the slow ones too.

#include "tests/support/ceilings.hpp"

#include "tests/validate/studies.hpp"

#include <cstdio>

bool validation::ceilings() {
    const auto& all = testing::ceilings;
    std::vector<double> events(all.size());
    on_all_cores(static_cast<int>(all.size()), [&](int number) {
        const auto index = static_cast<std::size_t>(number);
        events[index] = events_to_answer(all.at(index));
    });
    std::puts("| Command | Events | Ceiling |\n|---|---|---|");
    bool held = true;
    for (std::size_t index = 0; const testing::Ceiling& ceiling : all) {
        std::printf("| `%s` | %.1e | %.1e |\n", ceiling.command, events[index], ceiling.events);
        held = events[index++] < ceiling.events && held;
    }
    return held;
}
