#pragma once

// The owner of one simulation, through which the rest of Ramify builds, steps, saves and restores a model.

#include "kernel/measures/catalog.hpp"
#include "kernel/snapshots/heap_watch.hpp"
#include "kernel/snapshots/state_copy.hpp"
#include "kernel/values/file_cache.hpp"
#include "kernel/values/parameter_node.hpp"

#include <ramify/simulation.hpp>

#include <any>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <iosfwd>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <typeindex>
#include <vector>

namespace ramify::detail {

class TimerPools;

/// All that is needed to build a model.
struct ModelSetup {
    ModelFactory factory;
    SimulationOptions options;
    std::string measure;
    std::optional<double> above;
    std::string bias{}; // empty unless the run uses importance sampling
    Value bias_parameters = Value::object();
    std::string folder{}; // in which the paths of its files start; empty for the working directory
    Zoom zoom{};          // on the tail of the aimed quantity
    std::shared_ptr<FileCache> file_cache = std::make_shared<FileCache>();
    bool replays_recordings = false; // as they are, where it would otherwise resample them
};

/// Owns one simulation: its arena, its model, and all that stays outside snapshots.
class Engine {
public:
    /// While one exists, model code on this thread runs in the engine.
    class Enter {
    public:
        [[gnu::noinline]] explicit Enter(Engine& engine);
        ~Enter();
        Enter(const Enter&) = delete;
        Enter& operator=(const Enter&) = delete;

    private:
        Core* outer_;
        const void* outer_entry_;
    };

    explicit Engine(ModelSetup setup);
    ~Engine();
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;

    [[nodiscard]] Core& core() const { return *core_; }
    [[nodiscard]] const ModelSetup& setup() const { return setup_; }
    [[nodiscard]] const Catalog& catalog() const { return catalog_; }
    [[nodiscard]] const ParameterNode& parameters() const { return *parameters_; }
    [[nodiscard]] void* model() const { return model_.get(); }
    [[nodiscard]] std::uint64_t id() const { return id_; }
    HeapWatch& heap_watch() { return heap_watch_; }

    /// The bytes that a snapshot copies.
    [[nodiscard]] std::span<const std::byte> state() const {
        return {reinterpret_cast<const std::byte*>(&core_->state), core_->state.arena.top()};
    }

    /// Sets the memory above the arena's top to 0.
    void clear_unused_memory();

    void save(void* image) const { copy_state(image, state()); }
    void load(std::span<const std::byte> image) { copy_state(&core_->state, image); }

    /// Call before saving or loading the state of a path.
    void require_cloneable() const {
        if (core_->heap_blocks != 0) [[unlikely]] {
            heap_watch_.refuse_all();
        }
    }

    void redraw_timers() { core_->state.calendar.redraw(core_->generator, core_->state.now); }

    /// True if the constructor drew random numbers, so that each replication must construct its own model.
    [[nodiscard]] bool starts_at_random() const { return starts_at_random_; }

    /// Constructs the model anew. What pointed into the catalog is no longer valid.
    void rebuild(std::uint64_t seed);

    void seed(std::uint64_t seed);
    void copy_generators(std::vector<Generator>& all) const;
    void set_generators(const std::vector<Generator>& generators);

    /// Scores the gauges up to the present time.
    void flush_gauges();
    void clear_measures();
    void clear_logs();

    /// Runs the next event, and describes it on `out` if that is given. Returns the name of the process.
    const char* step(std::ostream* out);

    // For the kernel's functions that model code calls.

    /// Fails unless the model's constructor is running. `what` names the thing that is being declared.
    Catalog& declaring(std::string_view what);
    [[nodiscard]] bool is_declaring() const { return declaring_; }
    std::size_t add_slot();
    Generator& add_stream(std::string_view name);
    void keep(std::shared_ptr<const void> constant) { constants_.push_back(std::move(constant)); }

    /// Runs `step` once the constructor has ended, while declarations can still be made.
    void after_constructor(std::function<void()> step);

    /// Where parts of one kind find each other. It is made on first use, and goes after those steps.
    template <class Register>
    Register& while_building() {
        std::any& entry = registers_[typeid(Register)];
        return entry.has_value() ? std::any_cast<Register&>(entry) : entry.emplace<Register>();
    }

    const char* intern(std::string name) { return names_.insert(std::move(name)).first->c_str(); }

    bool keeps_logs = false;
    TimerPools* pools = nullptr;  // set while the state has dormant processes
    std::exception_ptr exception; // on its way from a coroutine to the one that awaits it

private:
    struct NamedStream {
        std::uint64_t key;
        Generator generator;
    };

    struct Unmap {
        std::size_t bytes;
        void operator()(Core* core) const;
    };

    void build();
    void demolish() noexcept;

    ModelSetup setup_;
    std::unique_ptr<Core, Unmap> core_;
    std::uint64_t id_;
    std::uint64_t seed_ = 0;
    std::shared_ptr<void> model_;
    std::unique_ptr<ParameterNode> parameters_;
    Catalog catalog_;
    std::vector<std::function<void()>> last_steps_;
    std::map<std::type_index, std::any> registers_;
    std::vector<double> sums_;
    std::deque<NamedStream> streams_;
    std::vector<std::shared_ptr<const void>> constants_;
    std::set<std::string> names_;
    HeapWatch heap_watch_;
    bool declaring_ = false;
    bool starts_at_random_ = false;
};

/// Marks a name that the model gave, to tell it from the signature of a function.
inline constexpr char given_name_mark = '=';

/// A process's given name, or the bare name of its function.
std::string readable_name(const char* name);

/// Ends the wait of a blocked process early. One that is running or already woken is told at its next wait.
void interrupt_process(Core& kernel, ProcessRecord& process);

/// The same for a process that is blocked, without any check and without telling it of the units that it has lost.
void cut_short(Core& kernel, ProcessRecord& process);

/// Call when the units that a process has lost may have changed, before it was told.
void recount_interrupts(ProcessRecord& process);

/// Says what each process waits for, after a space. Empty if none is left.
std::string describe_waits(const Core& kernel);

/// Destroys a process and gives back what it holds.
void end_process(Core& kernel, ProcessRecord& process);

} // namespace ramify::detail
