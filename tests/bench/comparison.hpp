#pragma once

// How a benchmark adds a row that compares Ramify with a baseline.

#include <benchmark/benchmark.h>

#include <functional>
#include <string>
#include <vector>

namespace bench {

/// Measures one figure, such as customers a second. Each call is one sample, and gets the next seed.
using Sampler = std::function<double(int seed)>;

/// A row of the table: our figure over a baseline's. The two take turns, so that both meet the same machine.
struct Comparison {
    std::string name; // for --benchmark_filter
    std::string measure;
    std::string beside;
    std::string wanted; // of the ratio
    Sampler ours, baseline;
    int samples = 5;
};

void add(const Comparison& comparison);

double median(std::vector<double> values);

/// The CPU seconds of this process while `action` ran.
double cpu_seconds_of(const std::function<void()>& action);

void add_answer_comparisons();
void add_large_model_comparisons();
void add_queue_comparisons();
void add_splitting_comparisons();
void add_kernel_comparisons();
void add_learning_comparisons();
void add_network_comparisons();
void add_switch_comparisons();
void add_memory_comparisons();

} // namespace bench
