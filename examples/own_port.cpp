// A port with a scheduler and an admission policy of one's own.
#include <ramify/network.hpp>
#include <ramify/program.hpp>

#include <algorithm>

using namespace ramify;

struct LongestQueueFirst : net::Scheduler {
    int pick(const ByClass<Candidate>& candidates) override {
        const auto length = [](const Candidate& one) { return one.packet != nullptr ? one.waiting : 0; };
        return static_cast<int>(std::ranges::max_element(candidates, {}, length) - candidates.begin());
    }
};

/// Keeps the last places of the buffer for the top class.
struct Headroom : net::Admission {
    Verdict judge(const net::Packet& packet, const net::Occupancy& held) override {
        return held.packets < (packet.priority == 0 ? 20 : 12) ? Verdict::accept : Verdict::drop;
    }
    [[nodiscard]] double fill(const net::Occupancy& held) const override { return held.packets / 20.0; }
};

struct OwnPort {
    LongestQueueFirst scheduler;
    Headroom headroom;
    net::Node port{"port", {.service = Exponential{1}, .scheduler = &scheduler, .admission = {&headroom}}};

    net::Flow urgent{"urgent", {&port}};
    net::Flow bulk{"bulk", {&port}, {.priority = 1}};
    net::Source alarms{urgent, net::poisson(0.2)};
    net::Source files{bulk, net::poisson(0.3)};
};

int main(int argc, char** argv) {
    return Program{}.model<OwnPort>("own-port").run(argc, argv);
}
