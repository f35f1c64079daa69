#include "tests/kernel/world.hpp"

#include <ramify/filter_store.hpp>
#include <ramify/shared_processor.hpp>
#include <ramify/varying_rate.hpp>

#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <vector>

namespace ramify::test {
namespace {

/// A process's program. Each number gives an operation and its argument.
using Program = std::vector<unsigned>;

constexpr std::size_t places = 24; // more processes than the calendar keeps sorted
constexpr unsigned waits = 22, operations = 35;

/// An item that counts its living copies, so that a lost or doubled destructor shows.
class Item {
public:
    Item(int& living, unsigned rank) : living_(&living), rank_(rank) { ++living; }
    Item(const Item& other) : Item(*other.living_, other.rank_) {}
    Item(Item&& other) noexcept : Item(*other.living_, other.rank_) {}
    Item& operator=(const Item&) = default;
    Item& operator=(Item&&) = default;
    ~Item() { --*living_; }
    [[nodiscard]] unsigned rank() const { return rank_; }
    bool operator<(const Item& other) const { return rank_ < other.rank_; }

private:
    int* living_;
    unsigned rank_;
};

/// What a process is in the middle of. A change counts from the moment at which its wait is met.
struct Actor {
    ProcessRef self;
    const detail::ProcessRecord* record = nullptr;
    int items = 0;
    int amount = 0;
    int claimed = 0; // the units of its last claim

    [[nodiscard]] bool met() const { return record != nullptr && record->status == detail::Status::ready; }
};

struct RandomModel {
    const std::vector<Program>& programs;
    int living = 0;
    Store<Item> store;
    PriorityStore<Item> ranked{3};
    Resource resource;
    Resource workshop{2};
    Resource yard;
    FilterStore<Item> shelf{2};
    SharedProcessor processor;
    VaryingRate rate{1};
    Level level{6, 3};
    Signal signal;
    Stream stream{"side"};
    Gauge gauge{"gauge"};
    Tally tally{"tally"};
    Map<unsigned, Vector<Time>> history;
    std::array<Actor, places> actors{};
    int items = 0;
    int amount = 3;
    int digest = 0;
    int starts = 0;

    RandomModel(const std::vector<Program>& given, int size)
        : programs(constant(given)), store(size), resource(size + 1) {
        declare::observable("digest", digest);
        declare::observable("items", items);
        declare::observable("amount", amount);
        for (std::size_t place = 0; place < programs.size(); ++place) {
            start(place);
        }
    }

    void start(std::size_t place) {
        if (!actors[place].self.alive()) {
            actors[place] = {spawn(act(actors[place], programs[place % programs.size()]))};
        }
    }

    void mix(double value) { digest = (digest * 31 + static_cast<int>(std::fmod(value * 64, 1000))) % 1'000'003; }

    void settle(Actor& actor, bool met) {
        items += met ? actor.items : 0;
        amount += met ? actor.amount : 0;
        actor.items = actor.amount = 0;
        mix(met ? 1 : 2);
    }

    Process act(Actor& actor, const Program& program) {
        actor.record = detail::core().running;
        co_await hold(Geometric{0.7}).interruptible();
        for (int round = 0; round < 5; ++round) {
            for (const unsigned code : program) {
                const unsigned argument = code / operations;
                if (code % operations < waits) {
                    settle(actor, co_await wait_for(actor, code % operations, argument));
                } else {
                    do_at_once(actor, code % operations - waits, argument);
                }
            }
            co_await hold(Geometric{0.7}).interruptible();
        }
    }

    template <class Wait>
    static auto briefly(Wait wait, unsigned argument) {
        return std::move(wait).within(UniformInteger{0, static_cast<int>(argument % 4)}).interruptible();
    }

    Task<bool> wait_for(Actor& actor, unsigned operation, unsigned argument) {
        const int size = static_cast<int>(argument % 3) + 1;
        const Claim claim{.priority = size, .preempt = argument % 2 == 0, .units = argument % 5 == 0 ? 2 : 1};
        const ProcessRef other = actors[argument % places].self;
        switch (operation) {
        case 0: co_return static_cast<bool>(co_await hold(argument % 3).interruptible());
        case 1: co_return static_cast<bool>(co_await hold(stream(Weibull{2, 1})).interruptible());
        case 2: co_return static_cast<bool>(co_await hold_until(std::ceil(now())).interruptible());
        case 3: co_return static_cast<bool>(co_await briefly(passivate(), argument));
        case 4: co_return static_cast<bool>(co_await briefly(signal.wait(), argument));
        case 5: co_return static_cast<bool>(co_await briefly((other != actor.self ? other : ProcessRef{}).join(), 3));
        case 6: actor.items = 1; co_return static_cast<bool>(co_await briefly(store.put({living, 0}), argument));
        case 7: actor.items = -1; co_return static_cast<bool>(co_await briefly(store.get(), argument));
        case 8: actor.items = -1; co_return static_cast<bool>(co_await briefly(ranked.get(), argument));
        case 9: co_return static_cast<bool>(co_await briefly(store.peek(), argument));
        case 10: actor.amount = size; co_return static_cast<bool>(co_await briefly(level.put(size), argument));
        case 11:
            actor.amount = -size;
            co_return static_cast<bool>(co_await briefly(level.get(size, {size % 2}), argument));
        case 12:
            actor.items = -1;
            co_return static_cast<bool>(co_await briefly(first_of(store.get(), ranked.get()), argument));
        case 13:
            actor.items = 1;
            co_return static_cast<bool>(
                co_await briefly(first_of(shelf.put({living, argument % 3}), store.put({living, 0})), argument));
        case 14:
            actor.items = -1;
            co_return static_cast<bool>(
                co_await briefly(shelf.get([=](const Item& item) { return item.rank() != argument % 3; }), argument));
        case 15:
            co_return static_cast<bool>(
                co_await briefly(all_of(signal.wait(), wait_until([this] { return digest % 3 == 0; })), argument));
        case 16: co_return static_cast<bool>(co_await hold_until(Periodic{0.3}.next_time()).interruptible());
        case 17: co_return static_cast<bool>(co_await workshop.use(Weibull{2, 1}, claim).interruptible());
        case 18: co_return static_cast<bool>(co_await processor.use(Exponential{2}).interruptible());
        case 19: co_return static_cast<bool>(co_await processor.use(Erlang{2, 3}).interruptible());
        default: actor.claimed = claim.units; co_return co_await work(claim, argument);
        }
    }

    Task<bool> work(Claim claim, unsigned argument) {
        const Outcome<> granted = co_await briefly(resource.acquire(claim), argument);
        if (!granted) {
            co_return false;
        }
        const Outcome<> done = co_await hold(Geometric{0.5}).interruptible();
        mix(done.remaining());
        if (done || has_claim(*detail::core().running)) {
            resource.release();
        }
        co_return static_cast<bool>(done);
    }

    Process errand(Resource& place, Claim claim) {
        co_await place.use(Erlang{2, 3}, claim);
        mix(now());
    }

    Process breakdown(bool preempts) {
        for (Resource* const part : {&resource, &workshop}) {
            part->set_capacity(part->capacity() / 2, {.preempt = preempts});
        }
        co_await rate.next();
        resource.set_capacity(3);
        workshop.set_capacity(2);
    }

    Process courier(Claim claim) {
        const Outcome<> granted = co_await briefly(workshop.acquire(claim), 3);
        if (granted) {
            workshop.hand_over(spawn(errand(yard, claim)));
        }
    }

    void do_at_once(const Actor& actor, unsigned operation, unsigned argument) {
        Actor& other = actors[argument % programs.size()];
        switch (operation) {
        case 0: other.self.interrupt(); break;
        case 1: other.self.activate(); break;
        case 2:
            if (&other != &actor && other.self.alive()) {
                settle(other, other.met());
                other.self.cancel();
            }
            break;
        case 3:
            if (++starts < 30) { // or processes that restart each other would never run out
                start(argument % places);
            }
            break;
        case 4: argument % 2 == 0 ? signal.notify_one() : signal.notify_all(); break;
        case 5: items += ranked.try_put({living, argument % 3}) ? 1 : 0; break;
        case 6: items -= store.try_get() ? 1 : 0; break;
        case 7: set_priority(static_cast<int>(argument % 3)); break;
        case 8: spawn(errand(workshop, {.priority = static_cast<int>(argument % 3), .preempt = true})); break;
        case 9: spawn(breakdown(argument % 2 == 0)); break;
        case 10: spawn(courier({.priority = static_cast<int>(argument % 3), .preempt = true})); break;
        case 11: rate.set(1 + argument % 3); break;
        default:
            history[argument % 3].push_back(now());
            mix(static_cast<double>(history[argument % 3].size()));
            gauge.set(draw(Poisson{2}));
            tally.observe(gauge.value());
            mix(gauge.value());
        }
    }

    /// Whether it has a claim of its own that it has not lost.
    static bool has_claim(const detail::ProcessRecord& record) {
        return std::ranges::any_of(record.holdings, [](const detail::Holding& holding) {
            return holding.kind == detail::Holding::Kind::units && !holding.lost;
        });
    }

    void check_conservation() const {
        int all_items = items;
        int all_amount = amount;
        int units = 0;
        for (const Actor& actor : actors) {
            if (actor.self.alive() && actor.record != nullptr) {
                all_items += actor.met() ? actor.items : 0;
                all_amount += actor.met() ? actor.amount : 0;
                units += has_claim(*actor.record) ? actor.claimed : 0;
            }
        }
        RC_ASSERT(store.size() + ranked.size() + shelf.size() == all_items);
        RC_ASSERT(store.size() <= store.capacity());
        RC_ASSERT(level.amount() == all_amount);
        RC_ASSERT(all_amount >= 0 && all_amount <= 6);
        RC_ASSERT(resource.busy() == units);
        RC_ASSERT(units <= 3);
        RC_ASSERT(workshop.busy() >= 0 && workshop.busy() <= 2);
        RC_ASSERT(yard.waiting() == 0 || yard.busy() == 1);
    }
};

std::string trace_of(Simulation<RandomModel>& simulation, int events) {
    std::ostringstream out;
    simulation.trace(&out);
    for (; events > 0 && simulation.step(); --events) {
        simulation.model().check_conservation();
    }
    simulation.trace(nullptr);
    return out.str();
}

void replay_a_random_model() {
    const auto program = rc::gen::container<Program>(rc::gen::resize(100, rc::gen::inRange(0U, operations * 48)));
    const auto programs = *rc::gen::nonEmpty(rc::gen::container<std::vector<Program>>(rc::gen::scale(0.5, program)));
    const int size = *rc::gen::resize(100, rc::gen::inRange(0, 3));
    const SimulationOptions options{.seed = *rc::gen::arbitrary<std::uint64_t>()};
    const auto some_events = rc::gen::resize(100, rc::gen::inRange(0, 100));

    Simulation<RandomModel> simulation{options, programs, size};
    std::string whole;
    int events = 0;
    for (int round = 0; round < 3; ++round) {
        const int ahead = *some_events;
        const Snapshot snapshot = simulation.snapshot();
        const std::string first = trace_of(simulation, ahead);
        simulation.branch(snapshot, 1);
        trace_of(simulation, *some_events);
        simulation.restore(snapshot);
        RC_ASSERT(trace_of(simulation, ahead) == first);
        whole += first;
        events += ahead;
    }
    Simulation<RandomModel> undisturbed{options, programs, size};
    RC_ASSERT(trace_of(undisturbed, events) == whole);

    run_out(simulation);
    const RandomModel& end = simulation.model();
    end.check_conservation();
    RC_ASSERT(end.living == end.items);
    RC_ASSERT(end.resource.busy() + end.resource.waiting() + end.workshop.busy() + end.workshop.waiting() == 0);
    RC_ASSERT(end.processor.jobs() == 0);
}

TEST_CASE("random models replay from any snapshot and conserve what they hold") {
    rc::detail::TestListenerAdapter silent;
    rc::detail::TestParams settings;
    settings.seed = 1;
    settings.maxSuccess = 200;
    settings.maxSize = static_cast<int>(places);
    const auto result = checkProperty(rc::detail::toProperty(&replay_a_random_model), {}, settings, silent, {});
    std::ostringstream report;
    rc::detail::printResultMessage(result, report);
    INFO(report.str());
    CHECK(result.is<rc::detail::SuccessResult>());
}

} // namespace
} // namespace ramify::test
