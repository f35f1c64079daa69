#include "tests/validate/studies.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <span>
#include <string_view>

namespace {

struct Study {
    const char* name;
    bool (*run)();
};

constexpr std::array studies{
    Study{"all-kinds", validation::all_kinds},
    Study{"ceilings", validation::ceilings},
    Study{"coverage", validation::coverage},
    Study{"answers", validation::coverage_of_answers},
    Study{"poor-importance", validation::poor_importance},
    Study{"switches", validation::switch_tables},
    Study{"jitter", validation::jitter_curves},
    Study{"reach", validation::reach},
    Study{"networks", validation::networks},
    Study{"kills", validation::kills},
};

} // namespace

int main(int argc, char** argv) {
    const std::span wanted{argv + 1, argv + argc};
    for (const std::string_view name : wanted) {
        if (std::ranges::find(studies, name, &Study::name) == studies.end()) {
            std::fputs("The studies are:", stderr);
            for (const Study& study : studies) {
                std::fprintf(stderr, " %s", study.name);
            }
            std::fputs("\n", stderr);
            return 2;
        }
    }
    std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
    int status = 0;
    for (const Study& study : studies) {
        if (wanted.empty() || std::ranges::find(wanted, std::string_view{study.name}) != wanted.end()) {
            std::printf("## %s\n\n", study.name);
            const bool held = study.run();
            std::printf("\n%s: %s\n\n", study.name, held ? "holds" : "DOES NOT HOLD");
            status = held ? status : 1;
        }
    }
    return status;
}
