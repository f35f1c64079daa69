// The library call, as a user's program makes it.
#include "tests/runner/in_child.hpp"
#include "tests/runner/with_scenario.hpp"

#include <ramify/experiment.hpp>
#include <ramify/models/tandem.hpp>
#include <ramify/ramify.hpp>

#include <array>
#include <atomic>
#include <csignal>
#include <future>
#include <thread>

namespace {

using namespace ramify;
using namespace testing;
using namespace std::chrono_literals;

/// The length of an M/M/1/K queue. It has no default constructor.
struct Queue {
    int capacity = parameter("capacity", 10, {.min = 1});
    int length = 0;

    explicit Queue(double load) {
        declare::time_share("full", [this] { return length == capacity; });
        spawn(walk(load));
    }

    Process walk(double load) {
        for (;;) {
            co_await hold(Exponential{1});
            length = std::clamp(length + (draw(Bernoulli{load / (1 + load)}) ? 1 : -1), 0, capacity);
        }
    }

    [[nodiscard]] double importance() const { return length; }
};

double full(double load, int capacity) {
    return (1 - load) * std::pow(load, capacity) / (1 - std::pow(load, capacity + 1));
}

constexpr const char* rough = R"({"stop": {"precision": 0.1}})";
constexpr const char* endless = R"({"method": "mc", "stop": {"precision": 1e-9}})";
const Experiment queue = Experiment::of<Queue>(0.5);

Value saved_form(const auto& result) {
    return without_seconds(detail::parse_json(to_json(result)));
}

TEST_CASE("a call gives a typed result for the model that its arguments make") {
    for (const double load : {0.3, 0.5}) {
        const RunResult result = Experiment::of<Queue>(load).run(rough);
        CHECK(result.converged);
        CHECK(result.stopped_by == StopReason::precision);
        CHECK(result.estimate.value_or(0) / full(load, 10) == doctest::Approx(1).epsilon(0.1));
        CHECK(result.scenario.measure == "full");
        CHECK(result.measures.at(0).estimate == result.estimate);
    }
}

TEST_CASE("a scenario may be a value or text, and may name the model") {
    const Value scenario = Value::object({{"model", "mine"}, {"stop", Value::object({{"precision", 0.1}})}});
    const RunResult result = queue.run(scenario);
    CHECK(result.scenario.model == "mine");
    CHECK(saved_form(result) == saved_form(queue.run(R"({"model": "mine", /* rough */ "stop": {"precision": 0.1}})")));
}

TEST_CASE_FIXTURE(WithScenario, "the calls give what the command line saves") {
    const Experiment tandem = Experiment::of<models::Tandem>();
    const std::string text = read("s.json");
    CHECK(saved_form(tandem.run(text)) == without_seconds(result_of("ramify run s.json")));
    CHECK(saved_form(tandem.sweep(text, {.vary = {"parameters.capacity=0,4"}})) ==
          without_seconds(result_of("ramify sweep s.json --vary parameters.capacity=0,4", 2)));
    CHECK(saved_form(tandem.size(text, {.vary = "parameters.capacity=2:6", .target = 0.01})) ==
          without_seconds(result_of("ramify size s.json --vary parameters.capacity=2:6 --target 0.01")));
}

TEST_CASE("a call can use a rule of one's own") {
    struct Doubling : Rule {
        double factor(Path& path) const override { return std::exp2(path.importance()); }
    };
    const RunResult result =
        Experiment::of<Queue>(0.5)
            .rule<Doubling>("doubling")
            .run(R"({"method": "doubling", "parameters": {"capacity": 25}, "stop": {"precision": 0.1}})");
    CHECK(result.plan.value_or(results::Plan{}).name == "doubling");
    expect_value(saved_form(result), full(0.5, 25));
}

TEST_CASE("a sweep reports its points and warnings as it goes, and records a point that fails") {
    std::string heard;
    const SweepResult sweep =
        queue.sweep(rough, {.vary = {"parameters.capacity=4,0,6"}},
                    {.on_warning = [&](const std::string& warning) { heard += warning.substr(0, 17); },
                     .on_point = [&](const StudyPoint& point) { heard += point.result ? " ran" : " failed"; }});
    CHECK(heard == "1 of the 3 points ran failed ran");
    CHECK_FALSE(sweep.converged);
    CHECK(sweep.points.at(1).failure == StudyPoint::Failure::input);
    expect_text(sweep.points.at(1).error, "parameters.capacity must be");
    expect_value(member(saved_form(sweep), "points.2"), full(0.5, 6));
}

TEST_CASE("a sizing gives its answer") {
    const SizingResult sizing = queue.size(rough, {.vary = "parameters.capacity=2:20", .target = 1.4 * full(0.5, 12)});
    CHECK(sizing.outcome == SizingResult::Outcome::found);
    CHECK(sizing.value == 12.0);
    CHECK(sizing.fails_at == 11.0);
}

TEST_CASE("bad input to a call is an InputError that names the cause") {
    const auto refusal = [](const auto& call) { return message_of<InputError>(call); };
    expect_text(refusal([] { return queue.run(R"({"parameters": {"capasity": 3}})"); }), "Did you mean \"capacity\"");
    expect_text(refusal([] { return queue.run("{\n\"seed\" 1}"); }), "line 2");
    expect_text(refusal([] { return queue.run(Value::list({1})); }), "object");
    expect_text(refusal([] { return queue.run(rough, {.threads = -1}); }), "threads must be");
    expect_text(refusal([] { return queue.run(rough, {.checkpoint = "-"}); }), "needs a file");
    expect_text(refusal([] { return queue.run(rough, {.checkpoint = "no/such/folder"}); }), "cannot write");
    expect_text(refusal([] { return queue.sweep(rough, {}); }), "something to vary");
    expect_text(refusal([] { return queue.size(rough, {.vary = "seed=1:3", .target = NAN}); }), "target above 0");
}

TEST_CASE("calls from several threads give the bits of calls in turn") {
    const auto call = [](int number) {
        const std::array methods{"auto", "restart", "learned", "dpr"};
        const Value scenario = Value::object({{"method", methods.at(static_cast<std::size_t>(number))},
                                              {"parameters", Value::object({{"capacity", 15 + number}})},
                                              {"stop", Value::object({{"precision", 0.1}})}});
        return saved_form(queue.run(scenario, {.threads = 1 + number % 2}));
    };
    std::array<std::future<Value>, 4> running;
    for (std::size_t number = 0; number < running.size(); ++number) {
        running[number] = std::async(std::launch::async, call, static_cast<int>(number));
    }
    for (std::size_t number = 0; number < running.size(); ++number) {
        CHECK(running[number].get() == call(static_cast<int>(number)));
    }
}

TEST_CASE("a call counts its own processor time, and is not stopped by the interruption of another") {
    const std::clock_t start = std::clock();
    std::atomic<int> polls = 0;
    auto other = std::async(std::launch::async, [&] {
        return queue.run(endless, {.threads = 2, .should_stop = [&] { return ++polls > 25; }});
    });
    // This call ends only once the other has.
    int polls_after = 0;
    const RunResult result =
        queue.run(endless, {.threads = 1, .should_stop = [&] {
                                return other.wait_for(0s) == std::future_status::ready && ++polls_after == 5;
                            }});
    CHECK(polls_after == 5);
    const double process_seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    const double counted = result.cpu_seconds + other.get().cpu_seconds;
    CHECK(counted <= process_seconds + 0.02);
    CHECK(counted > 0.7 * process_seconds);
}

TEST_CASE("an interrupted call gives its result so far, and its callbacks come on the calling thread") {
    const std::thread::id caller = std::this_thread::get_id();
    bool elsewhere = false;
    Progress latest;
    RunOptions options;
    options.on_progress = [&](const Progress& progress) {
        elsewhere = elsewhere || std::this_thread::get_id() != caller;
        latest = progress;
    };
    options.should_stop = [&] {
        elsewhere = elsewhere || std::this_thread::get_id() != caller;
        return latest.estimate.has_value();
    };
    const SweepResult sweep = queue.sweep(endless, {.vary = {"seed=1,2"}}, options);
    CHECK_FALSE(elsewhere);
    CHECK(latest.label == "point 1 of 2");
    CHECK(latest.phase == "estimating");
    const RunResult first = sweep.points.at(0).result.value_or(RunResult{});
    CHECK(first.stopped_by == StopReason::interrupt);
    CHECK(first.replications >= latest.replications);
    CHECK(first.estimate.has_value());
    CHECK(sweep.points.at(1).failure == StudyPoint::Failure::interrupt);

    CHECK(queue.size(rough, {.vary = "parameters.capacity=2:9", .target = 0.01}, options).outcome ==
          SizingResult::Outcome::interrupted);
    CHECK(queue.run(rough).converged);
}

TEST_CASE("an exception from a callback comes out of the call, and no callback follows it") {
    struct Mine {};
    int calls = 0;
    const auto third_throws = [&](const auto&... /*arguments*/) {
        if (++calls >= 3) {
            throw Mine{};
        }
        return false;
    };
    const auto expect_thrown = [&](const char* scenario, const char* vary, int before, const RunOptions& options) {
        calls = before;
        CHECK_THROWS_AS(static_cast<void>(queue.sweep(scenario, {.vary = {vary}}, options)), Mine);
        CHECK(calls == 3);
    };
    expect_thrown(endless, "seed=1,2", 0, {.on_progress = third_throws});
    expect_thrown(endless, "seed=1,2", 0, {.should_stop = third_throws});
    expect_thrown(rough, "seed=1:5", 0, {.on_point = third_throws});
    expect_thrown(endless, "seed=-1,2", 2, {.on_progress = third_throws, .on_warning = third_throws});
    CHECK_THROWS_AS(static_cast<void>(queue.run(endless, {.on_progress = third_throws})), Mine);
}

TEST_CASE_FIXTURE(Shell, "a call goes on from its checkpoint to the same bits") {
    const char* const scenario = R"({"method": "mc", "stop": {"events": 3e7}})";
    std::uint64_t replications = 0;
    const RunOptions options{.threads = 1,
                             .checkpoint = path("c.json"),
                             .on_progress = [&](const Progress& progress) { replications = progress.replications; },
                             .should_stop = [&] { return replications != 0; }};
    CHECK(queue.run(scenario, options).stopped_by == StopReason::interrupt);
    expect_text(read("c.json"), "under_way");
    CHECK(saved_form(queue.run(scenario, {.checkpoint = path("c.json")})) == saved_form(queue.run(scenario)));
}

TEST_CASE_FIXTURE(Shell, "a finished checkpoint is not trusted for a model with other arguments") {
    const RunOptions options{.checkpoint = path("c.json")};
    const RunResult first = queue.run(rough, options);
    REQUIRE(first.converged);
    const RunResult changed = Experiment::of<Queue>(0.45).run(rough, options);
    CHECK_FALSE(changed.trusted);
    CHECK_FALSE(changed.measures.at(0).trusted);
    expect_text(changed.warnings.at(0), "delete the checkpoint");
    CHECK(to_json(queue.run(rough, options)) == to_json(first));
}

TEST_CASE_FIXTURE(Shell, "an interruption during the explanation is one, and the checkpoint keeps none of that") {
    const char* const scenario = R"({"method": "mc", "histories": 500, "stop": {"events": 1e7}})";
    bool is_explaining = false;
    const RunOptions options{
        .threads = 1,
        .checkpoint = path("c.json"),
        .on_progress = [&](const Progress& progress) { is_explaining = progress.phase == "explaining"; },
        .should_stop = [&] { return is_explaining; }};
    const RunResult cut = queue.run(scenario, options);
    CHECK(cut.stopped_by == StopReason::interrupt);
    CHECK_FALSE(cut.explanation.has_value());
    CHECK(saved_form(queue.run(scenario, {.checkpoint = path("c.json")})) == saved_form(queue.run(scenario)));
}

TEST_CASE_FIXTURE(Shell, "a call prints nothing, even when it has warnings, and leaves signals alone") {
    std::filesystem::create_directory(path("gone"));
    const Shell::Outcome outcome = in_child(*this, [&] {
        const std::array signals{SIGINT, SIGTERM, SIGPIPE, SIGXFSZ};
        for (const int number : signals) {
            std::signal(number, SIG_DFL);
        }
        std::string notes;
        RunOptions options{.checkpoint = path("gone/c.json")};
        options.on_warning = [&](const std::string& warning) { notes += warning + "\n"; };
        options.on_progress = [&](const Progress& /*progress*/) {
            std::error_code already_moved;
            std::filesystem::rename(path("gone"), path("elsewhere"), already_moved);
        };
        const char* const too_short = R"({"stop": {"replications": 3}})";
        static_cast<void>(queue.run(too_short, options));
        notes += queue.sweep(too_short, {.vary = {"parameters.capacity=0,30"}}).warnings.at(1);
        write("notes", notes);
        return std::ranges::all_of(signals, [](int number) { return std::signal(number, SIG_DFL) == SIG_DFL; }) ? 0 : 1;
    });
    CHECK(outcome.status == 0);
    CHECK(outcome.out + outcome.err == "");
    expect_text(read("notes"), "the checkpoint stays as it was");
    expect_text(read("notes"), "At capacity = 30: ");
}

/// If its parameter says so, it stays in one event until it is let go.
struct Sticky {
    bool sticks = parameter("sticks", false);
    const std::atomic<bool>* let_go;

    explicit Sticky(const std::shared_ptr<std::atomic<bool>>& flag) : let_go(flag.get()) {
        declare::time_share("always", [] { return true; });
        spawn(idle(), {.name = "idler"});
    }

    [[nodiscard]] Process idle() const {
        for (;;) {
            co_await hold(1);
            while (sticks && !*let_go) {
                std::this_thread::sleep_for(10ms);
            }
        }
    }
};

TEST_CASE("a model that is stuck in an event makes the call throw, and is freed if the event ever ends" * slow) {
    const auto let_go = std::make_shared<std::atomic<bool>>(false);
    expect_text(message_of<ModelError>([&] {
                    return Experiment::of<Sticky>(let_go).run(
                        R"({"parameters": {"sticks": true}, "stop": {"seconds": 1}})");
                }),
                "process \"idler\" does not return from its event");
    CHECK(let_go.use_count() > 1);
    CHECK(queue.run(rough).converged);
    *let_go = true;
    for (int wait = 0; wait < 1000 && let_go.use_count() > 1; ++wait) {
        std::this_thread::sleep_for(10ms);
    }
    CHECK(let_go.use_count() == 1);
}

TEST_CASE_FIXTURE(WithScenario, "the command line saves a sweep's points and exits with 1 if a model is stuck" * slow) {
    const Shell::Outcome outcome = in_child(*this, [&] {
        const std::string file = path("r.json");
        const std::array arguments{"program", "sweep",     "sticky", "--vary", "parameters.sticks=false,true,false",
                                   "--quiet", "--seconds", "1",      "--json", file.c_str()};
        const int status = Program{}
                               .model<Sticky>("sticky", "", std::make_shared<std::atomic<bool>>(false))
                               .run(static_cast<int>(arguments.size()), arguments.data());
        return 10 + status; // the program must have ended before this
    });
    CHECK(outcome.status == 1);
    expect_text(outcome.err, "error: process \"idler\" does not return");
    const Value sweep = json("r.json");
    CHECK(member(sweep, "points.0.stopped_by") == "seconds");
    expect_text(member(sweep, "points.1.error").text(), "does not return");
    expect_text(member(sweep, "points.2.error").text(), "ended before this point");
}

} // namespace
