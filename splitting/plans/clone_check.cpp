#include "splitting/plans/clone_check.hpp"

#include "kernel/values/text.hpp"

#include <algorithm>
#include <bit>

namespace ramify::detail {
namespace {

constexpr std::string_view cure =
    " State outside the arena is the cause: a global or static variable, or a random generator of the model's own. "
    "Make such a variable a member of the model, and draw with ramify::draw().";

/// What one event left behind, as far as any result can depend on it.
struct Footprint {
    const char* process;
    Time time;
    std::uint64_t digest;

    bool operator==(const Footprint& other) const { return digest == other.digest; }
};

class Replay {
public:
    explicit Replay(Worker& worker) : worker_(worker), engine_(worker.engine()), kernel_(engine_.core()) {}

    /// Lengths vary, so that a counter which has come back to its old value does not get through each time.
    std::uint64_t check(std::uint64_t seed) {
        const Engine::Enter inside{engine_};
        const std::uint64_t first_event = kernel_.events;
        for (std::size_t length = 1; length < 4000 && !worker_.cancelled(); length += length / 3 + 1) {
            if (length == 1 || over_) {
                worker_.reset(derive_seed(seed, length));
                armed_ = false;
            }
            compare(length);
        }
        return kernel_.events - first_event;
    }

private:
    void compare(std::size_t length) {
        engine_.require_cloneable();
        const std::vector<std::byte> image(engine_.state().begin(), engine_.state().end());
        std::vector<Generator> generators;
        engine_.copy_generators(generators);
        const bool armed = armed_;
        const std::vector<Footprint> first = record(length);
        engine_.load(image);
        engine_.set_generators(generators);
        armed_ = armed;
        const std::vector<Footprint> second = record(length);
        if (const auto [differing, other] = std::ranges::mismatch(first, second); differing != first.end()) {
            throw ModelError{
                "process " + in_quotes(readable_name(differing->process)) + " at time " + number_text(differing->time) +
                " did not repeat itself when a snapshot was restored with the same draws." + std::string{cure}};
        }
    }

    std::vector<Footprint> record(std::size_t length) {
        std::vector<Footprint> footprints;
        std::fill_n(kernel_.sums, engine_.catalog().slots, 0);
        ModelProbe& probe = worker_.probe();
        for (over_ = false; footprints.size() < length && !over_;) {
            if (const Time next = kernel_.state.calendar.next_time(); next > probe.horizon()) {
                over_ = !worker_.advance();
                break;
            }
            const char* const process = engine_.step(nullptr);
            engine_.require_cloneable();
            const bool instant_done = kernel_.state.calendar.next_time() != kernel_.state.now;
            over_ = instant_done && probe.is_over(armed_);
            footprints.push_back(
                {process, kernel_.state.now, digest(instant_done && !over_, footprints.size() + 1 == length)});
        }
        return footprints;
    }

    /// Bytes of the arena cannot be compared, because padding differs. Readings are valid only between instants.
    std::uint64_t digest(bool with_readings, bool last) {
        std::uint64_t sum = Generator{kernel_.generator}() + kernel_.state.scheduled + (over_ ? 1 : 0);
        const auto add = [&sum](double value) { sum = scatter(sum + std::bit_cast<std::uint64_t>(value)); };
        add(kernel_.state.calendar.next_time());
        ModelProbe& probe = worker_.probe();
        // A large model is read in full only now and then.
        const bool in_full = last || engine_.catalog().slots + probe.observables().size() < 100;
        if (with_readings) {
            add(probe.importance());
            if (!worker_.problem().hit) {
                probe.score_time(kernel_, 1);
            }
            for (std::size_t index = 0; in_full && index < probe.observables().size(); ++index) {
                add(probe.observables()[index].read());
            }
        }
        std::for_each_n(kernel_.sums, in_full ? engine_.catalog().slots : 0, add);
        return sum;
    }

    Worker& worker_;
    Engine& engine_;
    Core& kernel_;
    bool armed_ = false, over_ = false;
};

/// One job, so that no other thread touches a global while it runs.
template <class Check>
std::uint64_t run_alone(WorkerPool& pool, Check check) {
    std::uint64_t events = 0;
    const std::uint64_t seed = seed_for(pool.problem(), Draws::check);
    pool.run(
        1, 1, [&](Worker& worker, std::uint64_t /*index*/) { return check(worker, seed); },
        [&](std::uint64_t count) { return (events = count) != 0; });
    return events;
}

} // namespace

std::uint64_t check_cloneable(WorkerPool& pool) {
    return run_alone(pool, [](Worker& worker, std::uint64_t seed) { return Replay{worker}.check(seed); });
}

std::uint64_t check_repeatable(WorkerPool& pool, const Plan& plan) {
    return run_alone(pool, [&](Worker& worker, std::uint64_t seed) {
        // It has been through the rare states once some replications have scored.
        constexpr std::uint64_t most_events = 50'000;
        constexpr std::uint64_t enough_scores = 10;
        std::uint64_t events = 0;
        for (std::uint64_t count = 1, scores = 0; events < most_events && scores < enough_scores; count *= 2) {
            const Summary first = run_batch(plan, worker, {seed, count, count, most_events});
            const Summary second = run_batch(plan, worker, {seed, count, count, most_events});
            if (worker.cancelled()) {
                break;
            }
            if (first.scores.sum() != second.scores.sum() || first.cost.events != second.cost.events) {
                throw ModelError{"a replication under splitting did not repeat itself with the same draws." +
                                 std::string{cure}};
            }
            events += 2 * first.cost.events;
            scores += first.scores.nonzero();
        }
        return events;
    });
}

} // namespace ramify::detail
