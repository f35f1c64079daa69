// Network components beside a process of one's own: a client polls a server over a link that video shares.
#include <ramify/network.hpp>
#include <ramify/program.hpp>

using namespace ramify;

struct Polling {
    net::Node uplink{"uplink", {.rate = 10e6, .packets = 200, .delay = 0.002}};
    net::Node downlink{"downlink", {.rate = 10e6, .packets = 200, .delay = 0.002}};

    net::Flow video{"video", {&downlink}};
    net::Source cameras{video, net::on_off(0.01, 0.03, 0.004), {.bytes = 1500, .count = 6}};

    Store<net::Packet> answers;
    net::Flow poll{"poll", {&uplink, &downlink}, {.sink = &answers}};

    Polling() { spawn(client()); }

    Process client() {
        for (;;) {
            poll.send(200);
            co_await answers.get().within(0.5);
            co_await hold(Exponential::with_mean(0.02));
        }
    }
};

int main(int argc, char** argv) {
    return Program{}.model<Polling>("polling").run(argc, argv);
}
