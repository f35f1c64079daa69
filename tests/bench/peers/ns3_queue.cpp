// Scheduled member functions and ns-3's own random variables, with the scheduler that suits few events.
#include "report.hpp"

#include <ns3/object-factory.h>
#include <ns3/random-variable-stream.h>
#include <ns3/rng-seed-manager.h>
#include <ns3/simulator.h>

#include <queue>
#include <string>

namespace {

using ns3::Simulator;

class Queue {
public:
    void arrive() {
        line_.push(Simulator::Now());
        if (line_.size() == 1) {
            schedule(1, &Queue::depart);
        }
        schedule(1 / peer::arrival_rate, &Queue::arrive);
    }

    peer::Sojourns sojourns;

private:
    void depart() {
        sojourns.add(static_cast<double>((Simulator::Now() - line_.front()).GetNanoSeconds()) / 1e9);
        line_.pop();
        if (!line_.empty()) {
            schedule(1, &Queue::depart);
        }
    }

    // In whole nanoseconds, which spares it the conversion of a double.
    void schedule(double mean, void (Queue::*event)()) {
        Simulator::Schedule(ns3::NanoSeconds(static_cast<std::uint64_t>(random_->GetValue(1e9 * mean, 0))), event,
                            this);
    }

    ns3::Ptr<ns3::ExponentialRandomVariable> random_ = ns3::CreateObject<ns3::ExponentialRandomVariable>();
    std::queue<ns3::Time> line_;
};

} // namespace

int main(int argc, char** argv) {
    ns3::RngSeedManager::SetRun(argc > 1 ? std::stoul(argv[1]) : 1);
    Simulator::SetScheduler(ns3::ObjectFactory{"ns3::PriorityQueueScheduler"});
    Queue queue;
    Simulator::ScheduleNow(&Queue::arrive, &queue);
    Simulator::Stop(ns3::Seconds(peer::end_time));
    const std::clock_t start = std::clock();
    Simulator::Run();
    const int status = queue.sojourns.report(start);
    Simulator::Destroy();
    return status;
}
