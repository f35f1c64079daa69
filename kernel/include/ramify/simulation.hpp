#pragma once

// What a model must be, and a simulation of one that the caller steps, saves and restores by hand.

#include <ramify/containers.hpp>
#include <ramify/detail/core.hpp>
#include <ramify/measures.hpp>
#include <ramify/value.hpp>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <memory>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace ramify {

/// A class whose constructor declares parameters and measures and spawns the first processes. `importance()` is
/// optional, but must be const and give a number.
template <class M>
concept Model = std::is_class_v<M> && std::is_destructible_v<M> &&
                (!requires(M& model) { model.importance(); } || requires(const M& model) {
                    { model.importance() } -> std::convertible_to<double>;
                });

struct SimulationOptions {
    std::uint64_t seed = 1;
    Value parameters = Value::object();
    std::size_t arena_bytes = std::size_t{64} << 20U; ///< The most state that the model may have; 1 GiB at most.
};

namespace detail {

class SimulationBase;

/// Constructs a model in the current arena.
using ModelFactory = std::function<std::shared_ptr<void>()>;

void declare_member_importance(const Reading& value);

template <Model M, class... Arguments>
std::shared_ptr<void> build_model(const Arguments&... arguments) {
    M* const model = std::construct_at(Allocator<M>{}.allocate(1), arguments...);
    if constexpr (requires { model->importance(); }) {
        declare_member_importance([model] { return static_cast<double>(std::as_const(*model).importance()); });
    }
    const KernelHeap unwatched;
    return std::shared_ptr<M>{model, [](M* built) { std::destroy_at(built); }};
}

} // namespace detail

/// The whole state of one simulation at one moment. Only that simulation can restore it.
class Snapshot {
public:
    [[nodiscard]] std::size_t bytes() const { return image_.size(); }

private:
    friend detail::SimulationBase;

    std::uint64_t owner_ = 0;
    std::vector<std::byte> image_;
    std::vector<Generator> generators_;
};

namespace detail {

class SimulationBase {
public:
    [[nodiscard]] Time now() const;

    /// Events run so far, on all branches.
    [[nodiscard]] std::uint64_t events() const;

    /// Runs one event. False if there is none.
    bool step();

    /// Runs every event up to and including `time`, and leaves the clock there.
    void run_until(Time time);

    [[nodiscard]] Snapshot snapshot();

    /// Goes back to the snapshot, random streams included: what follows repeats what followed it before.
    void restore(const Snapshot& snapshot);

    /// Goes back to the snapshot for a future of its own: the streams are seeded anew and pending timers are redrawn.
    /// Take the snapshot between instants, as after `run_until()`.
    void branch(const Snapshot& snapshot, std::uint64_t seed);

    /// A long-run measure, over all the time simulated since `reset_measures()`, on all branches. NaN without data.
    [[nodiscard]] double measure(std::string_view name);
    void reset_measures();

    /// Writes a line for each later event. Null turns it off.
    void trace(std::ostream* out);

    SimulationBase(const SimulationBase&) = delete;
    SimulationBase& operator=(const SimulationBase&) = delete;

protected:
    SimulationBase(const ModelFactory& factory, const SimulationOptions& options);
    ~SimulationBase();

    [[nodiscard]] void* model_address() const;
    void run_inside(const std::function<void()>& action);

private:
    std::unique_ptr<Engine> engine_;
    std::ostream* trace_ = nullptr;
};

} // namespace detail

/// One plain simulation of a model, driven by hand. The command line does not need it.
template <Model M>
class Simulation : public detail::SimulationBase {
public:
    /// `arguments` go to the model's constructor.
    template <class... Arguments>
    explicit Simulation(const SimulationOptions& options = {}, const Arguments&... arguments)
        : SimulationBase([&] { return detail::build_model<M>(arguments...); }, options) {}

    [[nodiscard]] const M& model() const { return *static_cast<const M*>(model_address()); }

    /// Calls `change(model)` inside the simulation, where it can spawn, draw and use the model's containers.
    template <std::invocable<M&> Change>
    void modify(Change change) {
        run_inside([&] { change(*static_cast<M*>(model_address())); });
    }
};

} // namespace ramify
