#include "runner/run/cluster.hpp"

#include "kernel/values/text.hpp"
#include "runner/io/message.hpp"
#include "splitting/methods/saved_format.hpp"
#include "splitting/paths/worker_pool.hpp"

#include <sched.h>

#include <algorithm>
#include <chrono>
#include <thread>

namespace ramify::detail {
namespace {

using Clock = std::chrono::steady_clock;

/// A rank greets the leader with its own part, and then with its number of threads. The lanes take the tags after this.
constexpr int greeting_tag = 0;

/// The first byte of a lane's messages.
constexpr char assignment_mark = 'A', batch_mark = 'B', cancel_mark = 'C', end_mark = 'E';
constexpr char report_mark = 'R', failure_mark = 'F';

struct Assignment {
    Value scenario;
    std::string importance;
    Value bias_parameters;
    Value plan;
    std::optional<Refinement> refinement;

    void fields(auto& io) {
        io("scenario", scenario)("importance", importance)("bias_parameters", bias_parameters)("plan", plan);
        io("refinement", refinement);
    }
};

struct Report {
    Summary summary;
    double cpu_seconds = 0;

    void fields(auto& io) { io("summary", summary)("cpu_seconds", cpu_seconds); }
};

/// Looks ever less often, so that waiting costs little of either the time or a core.
std::string receive(Transport& transport, int from, int tag, const std::function<void()>& meanwhile = [] {}) {
    for (const Clock::time_point start = Clock::now();; meanwhile()) {
        if (std::optional<std::string> message = transport.try_receive(from, tag)) {
            return std::move(*message);
        }
        std::this_thread::sleep_for(std::clamp<Clock::duration>(
            (Clock::now() - start) / 16, std::chrono::microseconds{20}, std::chrono::milliseconds{10}));
    }
}

/// One lane, on its own rank.
class RemoteWorker final : public Supervisor {
public:
    RemoteWorker(Transport& transport, int tag, const Registry& registry, StuckHandler on_stuck)
        : transport_(transport), tag_(tag), registry_(registry), on_stuck_(on_stuck) {}

    void serve() {
        for (std::string message; (message = receive(transport_, 0, tag_)).front() != end_mark;) {
            if (message.front() == assignment_mark) {
                assignment_ = message.substr(1);
                pool_.reset();
            } else if (message.front() == batch_mark) {
                transport_.send(0, tag_, answer(unpacked<Batch>(message.substr(1))));
            }
        }
    }

    void begin_phase(std::string_view /*name*/) override {}
    // During a batch, the leader sends nothing but a cancellation.
    void tick() override { is_cancelled_ = is_cancelled_ || transport_.try_receive(0, tag_); }
    [[nodiscard]] double time_spent() const override { return is_cancelled_ ? HUGE_VAL : 0; }

    [[noreturn]] void abort_stuck(const std::string& message) override {
        on_stuck_(message);
        std::terminate();
    }

private:
    void prepare() {
        const auto assignment = unpacked<Assignment>(assignment_);
        Scenario scenario = refined(read_scenario(assignment.scenario, registry_), assignment.refinement);
        scenario.problem.importance = assignment.importance;
        scenario.problem.model.bias_parameters = assignment.bias_parameters;
        plan_ = restored_plan(*scenario.method, assignment.plan).value_or(Plan{});
        pool_.emplace(scenario.problem, 1, *this);
    }

    std::string answer(const Batch& batch) {
        try {
            if (!pool_) {
                prepare();
            }
            is_cancelled_ = false;
            Report unstarted; // the answer if a cancellation comes before the worker's thread has begun the batch
            unstarted.summary.completion = Completion::cancelled;
            std::string report = packed(unstarted);
            const auto work = [&](Worker& worker, std::uint64_t /*index*/) {
                const double start = thread_cpu_seconds();
                return Report{run_batch(plan_, worker, batch), thread_cpu_seconds() - start};
            };
            // NOLINTNEXTLINE(bugprone-unchecked-optional-access): prepare() made it
            pool_->run(1, 1, work, [&](const Report& done) { return report = packed(done), false; });
            return report_mark + report;
        } catch (const std::exception& error) {
            return failure_mark + std::string{error.what()};
        } catch (...) {
            return failure_mark + std::string{foreign_exception};
        }
    }

    Transport& transport_;
    int tag_;
    const Registry& registry_;
    StuckHandler on_stuck_;
    std::string assignment_;
    Plan plan_;
    std::optional<WorkerPool> pool_;
    bool is_cancelled_ = false;
};

} // namespace

Cluster::Cluster(const std::string& own_part, bool is_shard) : launch_(find_launch()) {
    if (launch_.tasks == 1) {
        return;
    }
    transport_ = open_transport(launch_);
    if (!transport_ && !is_shard) {
        throw std::runtime_error{
            launch_.launcher + " started " + std::to_string(launch_.tasks) + " tasks, but this program was built " +
            built_with() +
            " and cannot reach the others, so each would repeat the same run. Use the launcher of the MPI that it is "
            "built "
            "with, or give each task a --shard. If each has a run of its own, set RAMIFY_ALONE=1."};
    }
    is_alone_ = !transport_ || ranks_differ(own_part);
    for (int rank = 1; !is_alone_ && leads() && rank < transport_->ranks(); ++rank) {
        const int threads = unpacked<int>(receive(*transport_, rank, greeting_tag));
        for (int thread = 1; thread <= threads; ++thread) {
            lanes_.push_back({rank, greeting_tag + thread});
        }
    }
}

bool Cluster::ranks_differ(const std::string& own_part) {
    if (transport_->rank() != 0) {
        transport_->send(0, greeting_tag, packed(own_part));
        return unpacked<bool>(receive(*transport_, 0, greeting_tag));
    }
    bool differ = false;
    for (int rank = 1; rank < transport_->ranks(); ++rank) {
        const auto part = unpacked<std::string>(receive(*transport_, rank, greeting_tag));
        differ = differ || (!part.empty() && part != own_part);
    }
    for (int rank = 1; rank < transport_->ranks(); ++rank) {
        transport_->send(rank, greeting_tag, packed(differ));
    }
    return differ;
}

Cluster::~Cluster() {
    if (!leads() && !has_served_) {
        transport_->send(0, greeting_tag, packed(0));
    }
    for (const Lane& lane : lanes_) {
        transport_->send(lane.rank, lane.tag, {end_mark});
    }
}

int Cluster::default_threads() const {
    return usable_cores(launch_.tasks_here);
}

int usable_cores(int processes) {
    const int share = std::max(1, static_cast<int>(std::thread::hardware_concurrency()) / processes);
#ifdef __linux__
    // A batch system or a container may allow fewer cores than the machine has.
    if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return std::min(share, CPU_COUNT(&allowed));
    }
#endif
    return share;
}

void Cluster::serve(const Registry& registry, int threads, StuckHandler on_stuck) {
    std::vector<std::jthread> remote_workers;
    for (int thread = 1; thread <= threads; ++thread) {
        remote_workers.emplace_back(
            [&, thread] { RemoteWorker{*transport_, greeting_tag + thread, registry, on_stuck}.serve(); });
    }
    has_served_ = true;
    transport_->send(0, greeting_tag, packed(threads));
}

void Cluster::assign(const Scenario& scenario, const Problem& problem, const Value& plan) {
    for (Lane& lane : lanes_) {
        lane.is_assigned = false;
    }
    if (!lanes_.empty()) {
        assignment_ = assignment_mark + packed(Assignment{scenario.filled, problem.importance,
                                                          problem.model.bias_parameters, plan, scenario.refinement});
    }
}

Summary Cluster::run(std::size_t lane, const Batch& batch, const std::atomic<bool>& cancelled) {
    auto& [rank, tag, is_assigned] = lanes_[lane];
    if (!std::exchange(is_assigned, true)) {
        transport_->send(rank, tag, assignment_);
    }
    transport_->send(rank, tag, batch_mark + packed(batch));
    bool is_told = false;
    const std::string answer = receive(*transport_, rank, tag, [&] {
        if (cancelled && !std::exchange(is_told, true)) {
            transport_->send(lanes_[lane].rank, lanes_[lane].tag, {cancel_mark});
        }
    });
    if (answer.front() == failure_mark) {
        throw std::runtime_error{"on rank " + std::to_string(rank) + ": " + answer.substr(1)};
    }
    auto report = unpacked<Report>(std::string_view{answer}.substr(1));
    cpu_seconds_ += report.cpu_seconds;
    return std::move(report.summary);
}

} // namespace ramify::detail
