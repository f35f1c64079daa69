#include "splitting/paths/channel.hpp"

#include "kernel/values/text.hpp"

namespace ramify::detail {

std::string Channel::text() const {
    if (!words.empty()) {
        return "the " + words + " of " + in_quotes(process);
    }
    const std::string place = (is_timer ? "the timer at " : "the draw at ") + file + ":" + std::to_string(line) + ",";
    return (is_fixed_wait() ? "a fixed wait" : place) + " in process " + in_quotes(process);
}

} // namespace ramify::detail
