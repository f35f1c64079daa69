#include "models/tandem.hpp"

#include <ramify/program.hpp>

int main(int argc, char** argv) {
    return ramify::Program{}
        .model<ramify::models::Tandem>("tandem", "Poisson arrivals to exponential servers in series")
        .run(argc, argv);
}
