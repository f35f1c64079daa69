// An array of disks that rebuilds one at a time. Does it lose data within its mission, and when on average?
// Try: storage_array run storage-array --set parameters.tolerated=4

#include <ramify/ramify.hpp>

using namespace ramify;

struct StorageArray {
    int disks = parameter("disks", 12, {.min = 1, .max = 1000});
    int tolerated = parameter("tolerated", 3, {.min = 0, .below = disks, .about = "disks that may be down at once"});
    Time lifetime = parameter("lifetime", 100'000.0, {.unit = "h", .above = 0, .about = "the mean"});
    Time rebuild = parameter("rebuild", 24.0, {.unit = "h", .above = 0, .about = "the mean"});
    Time mission = parameter("mission", 43'800.0, {.unit = "h", .above = 0});

    Resource controller;
    int failed = 0;

    StorageArray() {
        const auto has_lost_data = [this] { return failed > tolerated; };
        declare::hit_probability("data_loss", has_lost_data, {.deadline = mission}).by_default();
        declare::mean_time_to("time_to_loss", has_lost_data);
        declare::observable("failed", failed);
        declare::time_unit("h");
        for (int count = 0; count < disks; ++count) {
            spawn(disk());
        }
    }

    Process disk() {
        for (;;) {
            co_await hold(Exponential::with_mean(lifetime));
            ++failed;
            co_await controller.use(Exponential::with_mean(rebuild));
            --failed;
        }
    }

    [[nodiscard]] double importance() const { return failed; }
};

int main(int argc, char** argv) {
    return Program{}.model<StorageArray>("storage-array").run(argc, argv);
}
