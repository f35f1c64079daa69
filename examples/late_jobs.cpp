#include "late_jobs.hpp"

#include <ramify/program.hpp>

int main(int argc, char** argv) {
    return ramify::Program{}.model<examples::LateJobs>("late-jobs").run(argc, argv);
}
