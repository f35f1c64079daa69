#pragma once

// The long studies. Each prints a Markdown table, and returns false if a figure misses its bound.
namespace validation {

bool coverage();
bool poor_importance();
bool reach();

} // namespace validation
