// A splitting rule of one's own, on a built-in model. Try: own_rule run examples/scenarios/tandem.json --method
// geometric

#include <ramify/models/tandem.hpp>
#include <ramify/ramify.hpp>

#include <cmath>

/// Oversamples by `ratio` for each unit of importance.
struct GeometricRule : ramify::Rule {
    double ratio = ramify::parameter("ratio", 3.0, {.min = 1});

    double factor(ramify::Path& path) const override { return std::pow(ratio, path.importance()); }
};

int main(int argc, char** argv) {
    return ramify::Program{}.model<ramify::models::Tandem>("tandem").rule<GeometricRule>("geometric").run(argc, argv);
}
