#pragma once

// The built-in model `tandem`: overflow and delay in a line of queues.

#include <ramify/kernel.hpp>

#include <optional>

namespace ramify::models {

/// Poisson arrivals to exponential servers in series.
class Tandem {
public:
    Tandem();

    /// The obvious function, and often a poor one: the length of the last queue.
    [[nodiscard]] double importance() const { return last_->size(); }

private:
    using Queue = Store<Time>; // when each customer entered the network

    void add_queue(int customers);
    void declare_measures();
    [[nodiscard]] Time age_of_oldest() const;
    void refuse_overload(const Vector<double>& rates) const;

    Process arrivals(Queue& first);
    Process server(Queue& queue, Exponential service, Queue* next);

    double arrival_rate_ = parameter("arrival_rate", 1.0, {.unit = "customers/time", .above = 0});
    std::optional<int> capacity_ = parameters().optional<int>(
        "capacity",
        {.unit = "customers", .min = 1, .about = "of each queue, the one in service included; no bound if absent"});
    std::optional<int> total_ = parameters().optional<int>(
        "total", {.unit = "customers", .min = 1, .about = "the population that total_overflow asks about"});

    Vector<Owned<Queue>> queues_;
    Queue* last_ = nullptr;
    int population_ = 0;
    Tally sojourn_{"sojourn", {.unit = "time", .about = "the time in the network of the customers who get through"}};
};

} // namespace ramify::models
