#pragma once

// The built-in model `io-switch`: cell loss in a switch with input and output queues.

#include <ramify/kernel.hpp>

namespace ramify::models {

/// A switch with queues at its inputs and outputs. Its biases follow input 0 and output 0, which stand for all.
class IoSwitch {
public:
    IoSwitch();

private:
    struct Port {
        int input = 0;   // cells, the head included
        int wanted = -1; // the output of the head, drawn only when the cell gets there
        int output = 0;
        int contenders = 0; // heads that want this output
        int losers = 0;     // of those, in this slot
        int places = 0;     // that are still to be won in this slot
    };

    void add_biases(std::string_view name, bool poisson);
    Process run_slots();
    void arrive();
    void draw_destinations();
    void send_into_a_crowd(const Bias& viq);
    void cross();

    void run_poisson_output(const Bias& voq);
    void lose(const Counter& counter, const std::optional<Bias>& part, bool tagged) const;
    void measure_queues();

    Vector<Port> ports_ = Vector<Port>(parameter("ports", std::size_t{16}, {.min = 2, .max = 4096}));
    int size_ = static_cast<int>(ports_.size());
    double load_ =
        parameter("load", 0.8, {.above = 0, .max = 1, .about = "the chance of a cell at an input in a slot"});
    int speedup_ = parameter("speedup", 2, {.min = 1, .about = "the cells that can reach an output in a slot"});
    int input_buffer_ = parameter("input_buffer", 17, {.unit = "cells", .min = 1, .about = "the head included"});
    int output_buffer_ = parameter("output_buffer", 30, {.unit = "cells", .min = 1});
    Counter offered_, lost_, lost_at_input_, lost_at_output_;
    int longest_input_ = 0;
    int longest_output_ = 0; // with the heads that wait for it

    std::optional<Bias> viq_, voq_; // the parts of the chosen bias
    double input_tilt_ = 1, routing_weight_ = 1;
    bool is_poisson_ = false;
    int poisson_waiting_ = 0, poisson_output_ = 0;
};

} // namespace ramify::models
