// A call centre whose callers give up. How often does a caller find every line busy?
// Try: call_centre size call-centre --vary parameters.lines=10:80 --target 1e-9

#include <ramify/ramify.hpp>

using namespace ramify;

struct CallCentre {
    double call_rate = parameter("call_rate", 2.0, {.unit = "1/min", .above = 0});
    Time talk = parameter("talk", 4.0, {.unit = "min", .above = 0, .about = "the mean"});
    Time patience = parameter("patience", 2.0, {.unit = "min", .above = 0, .about = "the mean"});
    int lines = parameter("lines", 30, {.min = 1});
    Resource agents{parameter("agents", 10, {.min = 1})};

    int callers = 0;
    Counter calls, blocked, abandoned;
    Tally wait{"wait", {.unit = "min", .about = "of those who are answered"}};

    CallCentre() {
        declare::ratio("blocked", blocked, calls).by_default();
        declare::ratio("abandoned", abandoned, calls);
        spawn(arrivals());
    }

    Process arrivals() {
        for (;;) {
            co_await hold(Exponential{call_rate});
            calls.add();
            if (callers < lines) {
                spawn(caller());
            } else {
                blocked.add();
            }
        }
    }

    Process caller() {
        ++callers;
        const Time called = now();
        if (co_await agents.acquire().within(Exponential::with_mean(patience))) {
            wait.observe(now() - called);
            co_await hold(Exponential::with_mean(talk));
            agents.release();
        } else {
            abandoned.add();
        }
        --callers;
    }

    [[nodiscard]] double importance() const { return callers; }
};

int main(int argc, char** argv) {
    return Program{}.model<CallCentre>("call-centre").run(argc, argv);
}
