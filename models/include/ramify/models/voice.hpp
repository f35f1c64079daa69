#pragma once

// The built-in model `voice`: speech packets that must arrive before their playout deadline.

#include <ramify/network.hpp>

namespace ramify::models {

/// Talkers whose packets cross an access router and a backbone router, each with cross traffic.
class Voice {
public:
    Voice();

private:
    static constexpr double access_rate = 1.92e6;
    static constexpr double backbone_rate = 3.84e6;

    Vector<double> loads_;
    net::Node a_{"a", {.rate = access_rate, .bytes = 131'072, .measures = net::Measures::none}};
    net::Node b_{"b", {.rate = backbone_rate, .bytes = 524'288, .measures = net::Measures::none}};
    net::Flow voice_{
        "",
        {&a_, &b_},
        {.deadline = parameter("playout_seconds", 0.2, {.unit = "s", .above = 0, .about = "a later packet is lost"})}};
    net::Flow cross_a_{"cross_a", {&a_}, {.measures = net::Measures::none}};
    net::Flow cross_b_{"cross_b", {&b_}, {.measures = net::Measures::none}};
    net::Source talkers_, source_a_, source_b_;
};

} // namespace ramify::models
