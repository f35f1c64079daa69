// An M/M/1/K queue. Try: mm1k run mm1k --set parameters.capacity=60

#include <ramify/ramify.hpp>

using namespace ramify;

struct Mm1k {
    double arrival_rate = parameter("arrival_rate", 1.0, {.unit = "1/s", .above = 0});
    double service_rate = parameter("service_rate", 2.0, {.unit = "1/s", .above = 0});
    Store<Time> queue{parameter("capacity", 40, {.unit = "customers", .min = 1})};
    Counter offered, lost;
    Tally sojourn{"sojourn", {.unit = "s"}};

    Mm1k() {
        declare::ratio("loss", lost, offered).by_default();
        declare::observable("queue", queue);
        spawn(arrivals());
        spawn(server());
    }

    Process arrivals() {
        for (;;) {
            co_await hold(Exponential{arrival_rate});
            offered.add();
            if (!queue.try_put(now())) {
                lost.add();
            }
        }
    }

    Process server() {
        for (;;) {
            co_await queue.peek(); // the customer keeps its place while it is served
            co_await hold(Exponential{service_rate});
            sojourn.observe(now() - queue.pop());
        }
    }

    [[nodiscard]] double importance() const { return queue.size(); }
};

int main(int argc, char** argv) {
    return Program{}.model<Mm1k>("mm1k").run(argc, argv);
}
