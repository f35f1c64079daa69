#include "kernel/simulation/engine.hpp"

#include "kernel/values/text.hpp"

#include <ramify/random.hpp>

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <ostream>

namespace ramify::detail {
namespace {

std::atomic<std::uint64_t> engines_made{0};

std::size_t mapped_bytes(const SimulationOptions& options) {
    if (options.arena_bytes > largest_arena) {
        throw InputError{"the arena can be 1 GiB at most"};
    }
    return sizeof(Core) + options.arena_bytes;
}

/// Pages cost nothing until they are touched, so the whole limit is reserved at once and the arena never moves.
Core* map_core(Engine& owner, std::size_t bytes) {
    void* const memory =
        mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED) {
        throw ModelError{"the system refused " + std::to_string(bytes >> 20U) + " MiB of address space for the arena"};
    }
    auto* const start = static_cast<std::byte*>(memory);
#ifdef MADV_HUGEPAGE
    // A large model touches more small pages than the processor can keep track of. A small one never gets this far.
    if (constexpr std::size_t small_model = 2 << 20; bytes > small_model) {
        madvise(start + small_model, bytes - small_model, MADV_HUGEPAGE);
    }
#endif
    return std::construct_at(static_cast<Core*>(memory), owner, start + sizeof(Core), start + bytes);
}

std::uint64_t name_key(std::string_view name) {
    std::uint64_t key = 0;
    for (const char letter : name) {
        key = derive_seed(key, static_cast<unsigned char>(letter));
    }
    return key;
}

std::string what_follows(const ProcessRecord& process, std::uint64_t id) {
    if (process.id != id) {
        return "ends";
    }
    if (process.status == Status::cut_short) {
        return "is interrupted";
    }
    const char* const idle = process.status == Status::holding ? "holds" : "sleeps";
    const char* const verb = is_in_line(process.status) ? "waits" : idle;
    return process.order != 0 ? verb + (" until " + number_text(process.due)) : verb;
}

} // namespace

Engine::Enter::Enter(Engine& engine)
    : outer_(std::exchange(current_core, engine.core_.get())),
      outer_entry_(std::exchange(engine.core_->stack_entry, __builtin_frame_address(0))) {}

Engine::Enter::~Enter() {
    current_core->stack_entry = outer_entry_;
    current_core = outer_;
}

void Engine::Unmap::operator()(Core* core) const {
    munmap(core, bytes);
}

Engine::Engine(ModelSetup setup)
    : setup_(std::move(setup)), core_(map_core(*this, mapped_bytes(setup_.options)), {mapped_bytes(setup_.options)}),
      id_(++engines_made) {
    seed(setup_.options.seed);
    try {
        build();
    } catch (...) {
        demolish();
        throw;
    }
}

Engine::~Engine() {
    demolish();
}

void Engine::build() {
    const Enter inside{*this};
    parameters_ = std::make_unique<ParameterNode>(&setup_.options.parameters, "parameters");
    sums_.assign(catalog_.slots, 0);
    core_->sums = sums_.data();
    const Generator unused = core_->generator;
    parameters_->read_with([this] {
        struct Building {
            Engine& engine;
            ~Building() { engine.declaring_ = engine.core_->building = false; }
        } const building{*this};
        declaring_ = core_->building = true;
        model_ = setup_.factory();
        for (const auto& step : std::exchange(last_steps_, {})) {
            step();
        }
        registers_.clear();
        core_->require_awaited();
    });
    catalog_.finish();
    starts_at_random_ =
        starts_at_random_ || core_->generator != unused || std::ranges::any_of(streams_, [&](auto& stream) {
            return stream.generator != Generator{derive_seed(seed_, stream.key)};
        });
}

void Engine::after_constructor(std::function<void()> step) {
    last_steps_.push_back(std::move(step));
}

void Engine::demolish() noexcept {
    const Enter inside{*this};
    core_->running = nullptr;
    try {
        for (ProcessRecord* process = core_->state.made; process != nullptr; process = process->next_made) {
            if (process->id != 0) {
                end_process(*core_, *process);
            }
        }
        model_.reset();
    } catch (const ModelError&) { // NOLINT(bugprone-empty-catch): a full arena can refuse a last wake-up; it is going
    }
    // These may hold arena containers, which can be freed only from inside.
    catalog_ = {};
    last_steps_.clear();
    registers_.clear();
    constants_.clear();
    exception = nullptr;
    core_->unawaited = 0;
}

void Engine::rebuild(std::uint64_t new_seed) {
    demolish();
    streams_.clear();
    auto* const start = reinterpret_cast<std::byte*>(core_.get());
    std::construct_at(&core_->state, start + sizeof(Core), core_->limit);
    core_->begin_instant();
    seed(new_seed);
    build();
}

void Engine::clear_unused_memory() {
    const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    std::byte* const top = core_->state.arena.top();
    void* whole_pages = top;
    auto bytes = static_cast<std::size_t>(core_->limit - top);
    if (std::align(page, 1, whole_pages, bytes) == nullptr || madvise(whole_pages, bytes, MADV_DONTNEED) != 0) {
        whole_pages = core_->limit;
    }
    std::fill(top, static_cast<std::byte*>(whole_pages), std::byte{});
}

void Engine::seed(std::uint64_t seed) {
    seed_ = seed;
    core_->generator = Generator{seed};
    for (NamedStream& stream : streams_) {
        stream.generator = Generator{derive_seed(seed, stream.key)};
    }
}

void Engine::copy_generators(std::vector<Generator>& all) const {
    all.assign(1, core_->generator);
    for (const NamedStream& stream : streams_) {
        all.push_back(stream.generator);
    }
}

void Engine::set_generators(const std::vector<Generator>& generators) {
    auto next = generators.begin();
    core_->generator = *next++;
    for (NamedStream& stream : streams_) {
        stream.generator = *next++;
    }
}

void Engine::flush_gauges() {
    for (const MeasureEntry& measure : catalog_.measures) {
        if (measure.gauge != nullptr) {
            measure.gauge->add(0);
        }
    }
}

void Engine::clear_logs() {
    for (LogEntry& log : catalog_.logs) {
        log.cells.clear();
        log.written = 0;
    }
}

void Engine::clear_measures() {
    clear_logs();
    flush_gauges();
    std::ranges::fill(sums_, 0);
    for (const MeasureEntry& measure : catalog_.measures) {
        if (measure.quantity) {
            measure.quantity->histogram.clear();
        }
    }
}

const char* Engine::step(std::ostream* out) {
    const Time time = core_->state.calendar.next_time();
    if (time != core_->state.now) {
        core_->state.now = time;
        core_->begin_instant();
    }
    core_->count_step();
    const ProcessRecord& process = core_->state.calendar.next_process();
    const char* const name = process.name;
    const std::uint64_t id = process.id;
    if (out != nullptr) {
        // Written first, so that the trace of a failing model ends with the event that failed.
        *out << number_text(time) << '\t' << readable_name(name) << '#' << id << '\t';
    }
    core_->resume_next();
    core_->running = nullptr;
    if (out != nullptr) {
        *out << what_follows(process, id);
        for (const NamedReading& observable : catalog_.observables) {
            *out << '\t' << observable.name << '=' << number_text(observable.read());
        }
        *out << '\n';
    }
    return name;
}

Catalog& Engine::declaring(std::string_view what) {
    if (!declaring_) {
        fail(std::string{what} + " can be made only while the model is constructed; make it a member");
    }
    return catalog_;
}

std::size_t Engine::add_slot() {
    sums_.push_back(0);
    core_->sums = sums_.data();
    return catalog_.slots++;
}

Generator& Engine::add_stream(std::string_view name) {
    declaring("a Stream");
    const std::uint64_t key = name_key(name);
    if (std::ranges::find(streams_, key, &NamedStream::key) != streams_.end()) {
        fail("two streams are named " + in_quotes(name) + ", and would draw the same numbers");
    }
    streams_.push_back({key, Generator{derive_seed(seed_, key)}});
    return streams_.back().generator;
}

void keep_constant(std::shared_ptr<const void> value) {
    Engine& engine = *core().engine;
    engine.declaring("a constant");
    engine.keep(std::move(value));
}

} // namespace ramify::detail

ramify::Stream::Stream(std::string_view name) {
    const detail::KernelHeap unwatched;
    generator_ = &detail::core().engine->add_stream(name);
}
