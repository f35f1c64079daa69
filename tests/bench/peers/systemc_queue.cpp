// Two threads and a FIFO, as SystemC's producer and consumer example has them.
#include "report.hpp"

#include <systemc>

#include <random>
#include <string>

namespace {

class Queue : public sc_core::sc_module {
public:
    SC_HAS_PROCESS(Queue);

    Queue(const sc_core::sc_module_name& name, unsigned long seed) : sc_module(name), generator_(seed) {
        SC_THREAD(arrivals);
        SC_THREAD(server);
    }

    peer::Sojourns sojourns;

private:
    void arrivals() {
        for (std::exponential_distribution gap{peer::arrival_rate};;) {
            wait(gap(generator_), sc_core::SC_US);
            line_.write(sc_core::sc_time_stamp());
        }
    }

    void server() {
        for (std::exponential_distribution service{1.0};;) {
            const sc_core::sc_time arrived = line_.read();
            wait(service(generator_), sc_core::SC_US);
            sojourns.add((sc_core::sc_time_stamp() - arrived).to_seconds() * 1e6);
        }
    }

    std::mt19937_64 generator_;
    sc_core::sc_fifo<sc_core::sc_time> line_{1024};
};

} // namespace

int sc_main(int argc, char** argv) {
    Queue queue{"queue", argc > 1 ? std::stoul(argv[1]) : 1};
    const std::clock_t start = std::clock();
    sc_core::sc_start(peer::end_time, sc_core::SC_US);
    return queue.sojourns.report(start);
}
