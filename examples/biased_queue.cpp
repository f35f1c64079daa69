#include "biased_queue.hpp"

#include <ramify/program.hpp>

int main(int argc, char** argv) {
    return ramify::Program{}.model<examples::BiasedQueue>("biased-queue").run(argc, argv);
}
