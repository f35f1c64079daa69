#pragma once

// The long studies. Each prints a Markdown table, and returns false if a figure misses its bound.

#include <algorithm>
#include <thread>

namespace validation {

inline int all_cores() {
    return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

bool coverage();
bool poor_importance();
bool reach();
bool switch_tables();
bool jitter_curves();
bool kills();

} // namespace validation
