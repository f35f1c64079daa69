#include <ramify/models/tandem.hpp>

#include <algorithm>
#include <string>

namespace ramify::models {

Tandem::Tandem() {
    const auto rates = parameter("service_rates", Vector<double>{2, 3},
                                 {.unit = "customers/time", .above = 0, .about = "one for each server, in order"});
    if (rates.empty()) {
        parameters().reject("service_rates", "give at least one rate");
    }
    const auto initial =
        parameter("initial", Vector<int>(rates.size(), 0),
                  {.unit = "customers", .min = 0, .max = capacity_, .about = "in each queue at time 0"});
    if (initial.size() != rates.size()) {
        parameters().reject("initial", "give one number for each of the " + std::to_string(rates.size()) + " queues");
    }
    refuse_overload(rates);

    for (const int customers : initial) {
        add_queue(customers);
    }
    spawn(arrivals(*queues_.front()));
    for (std::size_t next = 1; next <= rates.size(); ++next) {
        spawn(server(*queues_[next - 1], Exponential{rates[next - 1]},
                     next < rates.size() ? queues_[next].get() : nullptr),
              {.name = "server" + std::to_string(next)});
    }
    declare_measures();
}

void Tandem::add_queue(int customers) {
    last_ = queues_.emplace_back(make_owned<Queue>(capacity_.value_or(unbounded))).get();
    declare::observable("queue" + std::to_string(queues_.size()), *last_);
    for (population_ += customers; customers > 0; --customers) {
        last_->try_put(0);
    }
}

void Tandem::declare_measures() {
    declare::importance("population", population_);
    const bool listing = aim().measure.empty();
    if (listing || (aim().measure == "sojourn" && aim().above)) {
        // A long stay can also come from a few slow services, which no queue's length shows.
        declare::observable("age", [this] { return age_of_oldest(); });
    }
    if (capacity_ || listing) {
        const auto last_is_full = [this] { return last_->full(); };
        Measure last_full =
            declare::time_share("last_full", last_is_full).about("the share of time that the last queue is full");
        declare::hit_probability("last_overflow", last_is_full, {.stop = [this] { return last_->empty(); }})
            .about("from initial, the last queue fills before it becomes empty");
        if (capacity_) {
            last_full.by_default();
        }
    } else if (aim().measure.starts_with("last_")) {
        parameters().reject("capacity", "is needed for the measures last_full and last_overflow");
    }
    if (total_ && capacity_ && *total_ > static_cast<double>(*capacity_) * static_cast<double>(queues_.size())) {
        parameters().reject("total", "is more than the queues can hold together");
    }
    if (total_ || listing) {
        const auto reaches_total = [this] { return population_ >= total_.value_or(unbounded); };
        Measure overflow =
            declare::hit_probability("total_overflow", reaches_total, {.stop = [this] { return population_ == 0; }})
                .about("from initial, the network holds total customers before it becomes empty")
                .importance("population");
        if (total_) {
            overflow.by_default();
        }
    } else if (aim().measure == "total_overflow") {
        parameters().reject("total", "is needed for the measure total_overflow");
    }
}

Time Tandem::age_of_oldest() const {
    const auto last = std::find_if(queues_.rbegin(), queues_.rend(), [](const auto& queue) { return !queue->empty(); });
    return last == queues_.rend() ? 0 : now() - (*last)->front();
}

void Tandem::refuse_overload(const Vector<double>& rates) const {
    if (!capacity_ && aim().measure == "sojourn" && arrival_rate_ >= std::ranges::min(rates)) {
        parameters().reject("arrival_rate", "is not below the slowest service rate, so a queue is unstable and grows "
                                            "without end; lower it, or give a capacity");
    }
}

Process Tandem::arrivals(Queue& first) {
    const Exponential gap{arrival_rate_};
    for (;;) {
        co_await hold(gap);
        if (first.try_put(now())) {
            ++population_;
        }
    }
}

Process Tandem::server(Queue& queue, Exponential service, Queue* next) {
    for (;;) {
        if (queue.empty()) {
            co_await queue.peek();
        }
        co_await hold(service);
        const Time arrived = queue.pop();
        if (next == nullptr) {
            sojourn_.observe(now() - arrived);
            --population_;
        } else if (!next->try_put(arrived)) {
            --population_;
        }
    }
}

} // namespace ramify::models
