// Bursty sources share a link. How often does its buffer lose a packet?

#include <ramify/ramify.hpp>

using namespace ramify;

struct Link {
    int sources = parameter("sources", 6, {.min = 1, .max = 1000});
    double peak_rate = parameter("peak_rate", 0.3, {.unit = "packets/ms", .above = 0});
    double burst = parameter("burst", 3.0, {.unit = "packets", .min = 1, .about = "the mean"});
    Time silence = parameter("silence", 30.0, {.unit = "ms", .above = 0, .about = "the mean"});

    Store<Time> buffer{parameter("buffer", 10, {.unit = "packets", .min = 1})};
    int sending = 0;
    Counter offered, lost;
    Tally delay{"delay", {.unit = "ms"}};

    Link() {
        declare::ratio("loss", lost, offered).by_default();
        declare::observable("queue", buffer);
        declare::observable("sending", sending);
        declare::time_unit("ms");
        for (int count = 0; count < sources; ++count) {
            spawn(source());
        }
        spawn(transmitter());
    }

    Process source() {
        for (;;) {
            co_await hold(Exponential::with_mean(silence));
            ++sending;
            do {
                co_await hold(Exponential{peak_rate});
                offered.add();
                if (!buffer.try_put(now())) {
                    lost.add();
                }
            } while (!draw(Bernoulli{1 / burst}));
            --sending;
        }
    }

    Process transmitter() {
        for (;;) {
            co_await buffer.peek(); // the packet keeps its place while it is sent
            co_await hold(1.0);
            delay.observe(now() - buffer.pop());
        }
    }

    [[nodiscard]] double importance() const { return buffer.size(); }
};

int main(int argc, char** argv) {
    return Program{}.model<Link>("link").run(argc, argv);
}
