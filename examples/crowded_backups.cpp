// Conditional biasing: eight backups start at random hours of a day. Do they all start within one hour?
#include <ramify/ramify.hpp>

#include <array>

using namespace ramify;

struct Backups {
    bool crowded = false;
    Bias together{"together"};

    Backups() {
        declare::hit_probability("crowded", crowded, {.deadline = 24});
        spawn(plan_day());
    }

    Process plan_day() {
        const Uniform day{0, 24};
        const double first = draw(day);
        double earliest = 0; // hours from the first
        double latest = 0;
        for (int backup = 2; backup <= 8; ++backup) {
            // The hours that keep all within one, which midnight may cut in two.
            const double low = first + latest - 1;
            const double high = first + earliest + 1;
            std::array<Range, 3> allowed{{{low - 24, high - 24}, {low, high}, {low + 24, high + 24}}};
            const double offset = std::remainder(together.draw_within(day, allowed) - first, 24);
            earliest = std::min(earliest, offset);
            latest = std::max(latest, offset);
        }
        crowded = latest - earliest <= 1;
        co_await hold(48);
    }
};

int main(int argc, char** argv) {
    return Program{}.model<Backups>("backups").run(argc, argv);
}
