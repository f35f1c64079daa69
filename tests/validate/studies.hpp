#pragma once

// The long studies. Each prints a Markdown table, and returns false if a figure misses its bound.

#include <algorithm>
#include <atomic>
#include <functional>
#include <thread>
#include <vector>

namespace validation {

inline int all_cores() {
    return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

/// Calls `work` with each index from 0 to `count` - 1, on one thread for each core.
inline void on_all_cores(int count, const std::function<void(int index)>& work) {
    std::atomic<int> next{0};
    std::vector<std::jthread> threads(static_cast<std::size_t>(all_cores()));
    for (std::jthread& thread : threads) {
        thread = std::jthread{[&] {
            for (int index = next++; index < count; index = next++) {
                work(index);
            }
        }};
    }
    for (std::jthread& thread : threads) {
        thread.join();
    }
}

bool all_kinds();
bool ceilings();
bool coverage();
bool poor_importance();

/// The same as coverage(), for a percentile and for mean times.
bool coverage_of_answers();
bool reach();
bool switch_tables();
bool jitter_curves();
bool networks();
bool kills();

} // namespace validation
