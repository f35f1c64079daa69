#include "tests/bench/comparison.hpp"

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <vector>

namespace bench {
namespace {

class Table : public benchmark::BenchmarkReporter {
public:
    bool ReportContext(const Context& context) override {
        PrintBasicContext(&GetErrorStream(), context);
        std::puts("| Measure | Ours | Beside | Its figure | Ratio | Wanted |\n|---|---|---|---|---|---|");
        return true;
    }

    void ReportRuns(const std::vector<Run>& runs) override {
        for (const Run& run : runs) {
            std::puts(run.report_label.c_str());
            std::fflush(stdout);
        }
    }
};

std::string figure(double value) {
    std::string text(32, '\0');
    text.resize(static_cast<std::size_t>(std::snprintf(text.data(), text.size(), "%.3g", value)));
    return text;
}

} // namespace

double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

void add(const Comparison& comparison) {
    const auto measure = [comparison](benchmark::State& state) {
        std::vector<double> ours;
        std::vector<double> baseline;
        // Turn by turn, since the two medians can fall in different spells of the host's load.
        std::vector<double> ratios;
        for ([[maybe_unused]] const auto sample : state) {
            const int seed = static_cast<int>(ours.size()) + 1;
            ours.push_back(comparison.ours(seed));
            baseline.push_back(comparison.baseline(seed));
            ratios.push_back(ours.back() / baseline.back());
        }
        state.counters = {{"ours", median(ours)}, {"baseline", median(baseline)}};
        state.SetLabel("| " + comparison.measure + " | " + figure(median(ours)) + " | " + comparison.beside + " | " +
                       figure(median(baseline)) + " | " + figure(median(ratios)) + " | " + comparison.wanted + " |");
    };
    benchmark::RegisterBenchmark(comparison.name.c_str(), measure)->Iterations(comparison.samples);
}

double cpu_seconds_of(const std::function<void()>& action) {
    const std::clock_t start = std::clock();
    action();
    return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

} // namespace bench

int main(int argc, char** argv) {
    benchmark::Initialize(&argc, argv);
    bench::add_answer_comparisons();
    bench::add_large_model_comparisons();
    bench::add_queue_comparisons();
    bench::add_splitting_comparisons();
    bench::add_kernel_comparisons();
    bench::add_learning_comparisons();
    bench::add_network_comparisons();
    bench::add_switch_comparisons();
    bench::add_memory_comparisons();
    bench::Table table;
    return benchmark::RunSpecifiedBenchmarks(&table) == 0 ? 2 : 0;
}
