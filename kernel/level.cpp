#include <ramify/level.hpp>

namespace ramify {

Level::Level(double capacity, double initial) : InArena("Level"), capacity_(capacity), amount_(initial) {
    detail::checked(initial, initial >= 0 && initial <= capacity, "a Level must start between 0 and its capacity");
}

Level::~Level() {
    for (detail::WaitList* line : {&putters_, &getters_}) {
        for (detail::Waiter& waiter : *line) {
            static_cast<Request&>(waiter).in_line = false;
        }
    }
}

Level::Request::~Request() {
    // It gave up, and may have held back smaller requests behind it.
    if (in_line) {
        unlink();
        level->serve_lines();
    }
}

void Level::Request::enlist(detail::Core& /*kernel*/) {
    level->line_for(change).push_back(*this);
    in_line = true;
}

bool Level::try_change(double change) {
    if (change != 0 && (!line_for(change).empty() || !fits(change))) {
        return false;
    }
    amount_ += change;
    serve_lines();
    return true;
}

bool Level::serve_first(detail::WaitList& line) {
    if (line.empty()) {
        return false;
    }
    auto& request = static_cast<Request&>(line.front());
    if (!fits(request.change)) {
        return false;
    }
    amount_ += request.change;
    request.in_line = false;
    detail::core().serve(request);
    return true;
}

void Level::serve_lines() {
    while (serve_first(getters_) || serve_first(putters_)) {
    }
}

} // namespace ramify
