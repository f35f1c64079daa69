#pragma once

// A plant with several kinds of machine and one repairer. It is down while too many of any one kind have failed.

#include <ramify/kernel.hpp>

#include <algorithm>
#include <string>

namespace examples {

using namespace ramify;

class MachineRepair {
public:
    MachineRepair() {
        const Value usual = Value::list({
            Value::object({{"machines", 5}, {"tolerated", 4}, {"lifetime", 200}, {"repair_time", 1}}),
            Value::object({{"machines", 4}, {"tolerated", 3}, {"lifetime", 1000}, {"repair_time", 2}}),
            Value::object({{"machines", 8}, {"tolerated", 7}, {"lifetime", 100}, {"repair_time", 1}}),
        });
        for (const Parameters& given : parameters().groups("kinds", usual, "the most urgent first")) {
            add_kind(given);
        }
        const auto is_down = [this] {
            return std::ranges::any_of(kinds_, [](const Kind& kind) { return kind.failed > kind.tolerated; });
        };
        const Time mission = parameter("mission", 1000.0, {.unit = "h", .above = 0});
        declare::time_share("unavailability", is_down);
        declare::hit_probability("mission_failure", is_down, {.deadline = mission});
    }

    [[nodiscard]] double importance() const { return failed_; }

private:
    struct Kind {
        int rank;
        int tolerated;
        Weibull lifetime;
        Exponential repair_time;
        int failed = 0;
    };

    void add_kind(const Parameters& given) {
        const int machines = given.required<int>("machines", {.min = 1, .max = 1000});
        Kind& kind = kinds_.emplace_back(Kind{
            .rank = static_cast<int>(kinds_.size()),
            .tolerated = given.required<int>("tolerated", {.min = 0, .below = machines, .about = "failed at once"}),
            .lifetime = Weibull{shape_, given.required<double>("lifetime", {.unit = "h", .above = 0})},
            .repair_time = Exponential::with_mean(given.required<double>("repair_time", {.unit = "h", .above = 0})),
        });
        declare::observable("failed" + std::to_string(kinds_.size()), kind.failed);
        for (int count = 0; count < machines; ++count) {
            spawn(machine(kind));
        }
    }

    Process machine(Kind& kind) {
        for (;;) {
            co_await hold(kind.lifetime);
            ++kind.failed;
            ++failed_;
            co_await repair(kind);
            --kind.failed;
            --failed_;
        }
    }

    Task<> repair(const Kind& kind) {
        const Claim claim{.priority = kind.rank, .preempt = true};
        // A spare may be delivered before the repairer is free. A preempted repair waits, and starts over.
        while (co_await repairer_.acquire(claim).within(Exponential::with_mean(spare_time_))) {
            if (co_await hold(kind.repair_time).interruptible()) {
                repairer_.release();
                co_return;
            }
        }
    }

    double shape_ = parameter("shape", 2.0, {.above = 0, .about = "of the Weibull lifetimes; 1 is exponential"});
    Time spare_time_ = parameter("spare_time", 8.0, {.unit = "h", .above = 0, .about = "the mean wait for a spare"});
    List<Kind> kinds_; // a list, because processes refer to its items
    Resource repairer_;
    int failed_ = 0;
};

} // namespace examples
