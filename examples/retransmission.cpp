// A stop-and-wait protocol over a lossy link. How often does the sender give a message up?
// Try: retransmission run retransmission --set parameters.attempts=20

#include <ramify/ramify.hpp>

using namespace ramify;

struct Retransmission {
    double loss = parameter("loss", 0.1, {.min = 0, .below = 1, .about = "of a frame or its acknowledgement"});
    Time round_trip = parameter("round_trip", 0.02, {.unit = "s", .above = 0, .about = "the mean"});
    Time timeout = parameter("timeout", 0.05, {.unit = "s", .above = 0});
    int attempts = parameter("attempts", 12, {.min = 1});

    Signal acknowledged;
    int timeouts = 0; // of the present message
    Counter messages, given_up;
    Tally delivery{"delivery", {.unit = "s"}};

    Retransmission() {
        declare::ratio("given_up", given_up, messages).by_default();
        spawn(sender());
    }

    Process sender() {
        for (;;) {
            const Time start = now();
            if (co_await send()) {
                delivery.observe(now() - start);
            } else {
                given_up.add();
            }
            messages.add();
        }
    }

    Task<bool> send() {
        for (timeouts = 0; timeouts < attempts; ++timeouts) {
            const ProcessRef frame = spawn(travel());
            if (co_await acknowledged.wait().within(timeout)) {
                co_return true;
            }
            frame.cancel(); // a late acknowledgement is ignored
        }
        co_return false;
    }

    Process travel() {
        co_await hold(Exponential::with_mean(round_trip));
        if (!draw(Bernoulli{loss})) {
            acknowledged.notify_one();
        }
    }

    [[nodiscard]] double importance() const { return timeouts; }
};

int main(int argc, char** argv) {
    return Program{}.model<Retransmission>("retransmission").run(argc, argv);
}
