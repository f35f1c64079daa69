#include "runner/cli/inspection.hpp"

#include "runner/cli/crashes.hpp"
#include "runner/cli/terminal.hpp"
#include "runner/io/files.hpp"
#include "splitting/paths/rules.hpp"
#include "splitting/plans/clone_check.hpp"

#include <fmt/format.h>

#include <chrono>
#include <sstream>

namespace ramify::detail {
namespace {

constexpr std::uint64_t most_traced_events = 100'000;
constexpr std::streamoff most_traced_bytes = 32 << 20;

/// Gives an inspection half a minute at most, and shows no progress.
class TimeLimit final : public Supervisor {
public:
    explicit TimeLimit(const Scenario& scenario) : seconds_(std::min(30.0, scenario.stop.seconds.value_or(HUGE_VAL))) {}

    void begin_phase(std::string_view /*name*/) override {}
    void tick() override {}
    [[nodiscard]] double time_spent() const override {
        return (std::chrono::steady_clock::now() - start_) / std::chrono::duration<double>{seconds_};
    }
    [[noreturn]] void abort_stuck(const std::string& message) override { exit_stuck(message); }

private:
    double seconds_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

void trace(Worker& worker, std::uint64_t events, std::ostream& out) {
    const Engine::Enter inside{worker.engine()};
    worker.reset(seed_for(worker.problem(), Draws::estimate));
    const State& state = worker.engine().core().state;
    bool armed = false;
    for (; events != 0 && out.tellp() < most_traced_bytes && !worker.cancelled(); --events) {
        if (state.calendar.next_time() > worker.probe().horizon() && !worker.advance()) {
            return;
        }
        worker.engine().step(&out);
        if (state.calendar.next_time() != state.now && worker.probe().is_over(armed)) {
            return;
        }
    }
}

} // namespace

void write_trace(const Scenario& scenario, const std::string& path) {
    TimeLimit limit{scenario};
    WorkerPool pool{scenario.problem, 1, limit};
    std::ostringstream out;
    out << "time\tprocess\tthen\tobservables\n";
    const std::uint64_t events = std::min(scenario.stop.events.value_or(most_traced_events), most_traced_events);
    const auto end_with = [&](const std::string& error) { write_file(path, out.str() + "error: " + error + "\n"); };
    const LastWords last_words{end_with};
    try {
        pool.run(
            1, 1, [&](Worker& worker, std::uint64_t /*index*/) { return trace(worker, events, out), false; },
            [](bool more) { return more; });
    } catch (const ModelError& error) {
        end_with(error.what());
        throw;
    }
    write_file(path, out.str());
}

std::string check_scenario(const Scenario& scenario) {
    TimeLimit limit{scenario};
    WorkerPool pool{scenario.problem, 1, limit};
    make_rule(scenario.method->given().paths, pool.first_worker().probe());
    const std::uint64_t events = check_cloneable(pool);
    std::string understood;
    for (const auto& describe : pool.first_worker().engine().catalog().understood) {
        understood += describe();
    }
    return fmt::format(
        "{}The scenario is valid, and the model was safe to clone in {} events. A snapshot is {} bytes.\n{}",
        understood, events, pool.first_worker().engine().state().size(),
        HeapWatch::works() ? "" : "Heap memory was not checked, because the program has its own operator new.\n");
}

} // namespace ramify::detail
