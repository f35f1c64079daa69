#pragma once

// The built-in model `output-switch`: cell loss in a switch with output queues.

#include <ramify/kernel.hpp>

namespace ramify::models {

/// A switch with queues at its outputs only. The outputs are alike, so one is simulated.
class OutputSwitch {
public:
    OutputSwitch();

private:
    struct Part {
        Bias bias;
        Discrete law;
    };

    void add_biases(std::string_view name, const char* parameter, Range range);
    [[nodiscard]] std::vector<double> arrival_law(std::string_view bias, double parameter) const;
    [[nodiscard]] Vector<Bernoulli> chances_of_one_more() const;
    Process run_slots(Vector<Bernoulli> one_more);
    Process run_biased_slots(Part first, Part last, bool last_is_knockout);

    int ports_ = parameter("ports", 8, {.min = 1, .max = 1024});
    double load_ =
        parameter("load", 0.4, {.above = 0, .max = 1, .about = "the chance of a cell at an input in a slot"});
    int speedup_ = parameter("speedup", 5, {.min = 1, .about = "the cells that can reach an output in a slot"});
    int buffer_ = parameter("output_buffer", 10, {.unit = "cells", .min = 1});
    int queue_ = 0;
    int arrived_ = 0; // in the present slot, so far
    bool slot_ended_ = false;
    bool is_biased_ = false;
    Counter offered_, lost_;
};

} // namespace ramify::models
