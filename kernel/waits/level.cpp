#include <ramify/level.hpp>

#include <algorithm>
#include <cmath>

namespace ramify {
namespace {

/// The error of a number that was written in decimals or is the result of a step or two. A whole one has none.
double rounding_of(double number) {
    return number == std::floor(number) ? 0 : 2 * std::numeric_limits<double>::epsilon() * std::abs(number);
}

} // namespace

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
    detail::WaitList& line = level->line_for(change);
    const auto ahead = std::find_if(line.rbegin(), line.rend(), [&](const Waiter& other) {
        return static_cast<const Request&>(other).priority <= priority;
    });
    line.insert(ahead.base(), *this);
    in_line = true;
}

double Level::possible(double amount) const {
    return detail::checked(valid(amount), amount <= capacity_ + rounding_of(amount),
                           "an amount must fit the Level's capacity");
}

bool Level::change_if_it_fits(double change) {
    const double sum = amount_ + change;
    const double rounding = rounding_ + rounding_of(amount_) + rounding_of(change);
    if (!(sum >= -rounding && sum <= capacity_ + rounding)) {
        return false;
    }
    const bool is_empty = change < 0 && sum <= rounding;
    const bool is_full = change > 0 && sum >= capacity_ - rounding;
    amount_ = is_empty ? 0 : is_full ? capacity_ : sum;
    rounding_ = is_empty || is_full ? 0 : rounding;
    return true;
}

bool Level::try_change(double change, int priority) {
    detail::WaitList& line = line_for(change);
    const bool is_held_up = change != 0 && !line.empty() && static_cast<Request&>(line.front()).priority <= priority;
    if (is_held_up || !change_if_it_fits(change)) {
        return false;
    }
    serve_lines();
    return true;
}

bool Level::serve_first(detail::WaitList& line) {
    if (line.empty()) {
        return false;
    }
    auto& request = static_cast<Request&>(line.front());
    if (!change_if_it_fits(request.change)) {
        return false;
    }
    request.in_line = false;
    detail::core().serve(request);
    return true;
}

void Level::serve_lines() {
    while (serve_first(getters_) || serve_first(putters_)) {
    }
}

} // namespace ramify
