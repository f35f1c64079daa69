#pragma once

// The coroutine types in which processes are written. Their frames live in the arena.

#include <ramify/detail/compilers.hpp>
#include <ramify/detail/core.hpp>

#include <coroutine>
#include <cstddef>
#include <cstring>
#include <memory>
#include <optional>
#include <source_location>
#include <type_traits>
#include <utility>

namespace ramify {

template <class T>
class Task;

namespace detail {

void check_frame(const void* promise);
void check_argument(const void* address);
void check_closure(const void* frame);
void keep_exception();
[[noreturn]] void rethrow_kept_exception();

// Without optimisation, GCC 13 cannot give a coroutine's source location to its promise.
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ == 13
#define RAMIFY_CALLER_NAME __builtin_FUNCTION()
#else
#define RAMIFY_CALLER_NAME std::source_location::current().function_name()
#endif

struct PromiseBase {
    Frame caller; // empty for the root of a process
    bool threw = false;
    std::uint32_t frame_bytes = current_core->newest_frame_bytes;

    // The frame's size comes back with its sized `operator delete`.
    [[gnu::always_inline]] static void* operator new(std::size_t bytes) { // NOLINT(misc-new-delete-overloads)
        Core& kernel = core();
        kernel.count_step();
        kernel.newest_frame = kernel.state.arena.allocate(bytes);
        kernel.newest_frame_bytes = static_cast<std::uint32_t>(bytes);
        if constexpr (closures_are_hidden) {
            std::memset(kernel.newest_frame, 0, bytes);
        }
        return kernel.newest_frame;
    }
    static void operator delete(void* frame, std::size_t bytes) { current_core->state.arena.deallocate(frame, bytes); }

    // Control goes back through the scheduler: symmetric transfer would overflow the stack in unoptimised builds.
    struct Return : std::suspend_always {
        const PromiseBase* promise;

        void await_suspend(std::coroutine_handle<> /*self*/) const noexcept {
            Core& kernel = *current_core;
            kernel.running->active = promise->caller;
            kernel.handover = promise->caller.handle ? Handover::resume : Handover::end;
        }
    };

    [[nodiscard]] std::suspend_always initial_suspend() const noexcept { return {}; }
    [[nodiscard]] Return final_suspend() const noexcept { return {{}, this}; }

    template <class Anything>
    std::suspend_never yield_value(const Anything& /*value*/) const {
        static_assert(sizeof(Anything) == 0, "a process waits with co_await, not with co_yield");
        return {};
    }

    void unhandled_exception() {
        threw = true;
        keep_exception();
    }
};

template <class T>
struct Returns : PromiseBase {
    std::optional<T> value;

    void return_value(T result) { value.emplace(std::move(result)); }
    T take() { return std::move(*value); } // NOLINT(bugprone-unchecked-optional-access): it returned or threw
};

template <>
struct Returns<void> : PromiseBase {
    void return_void() const {}
    void take() const {}
};

/// Nothing is lost when such an object dies, as a lambda without captures does.
template <class T>
concept Stateless = requires { sizeof(T); } && std::is_empty_v<T>;

struct TaskAccess;

} // namespace detail

/// A coroutine that returns a `T`. Awaiting it runs it as part of the calling process.
template <class T = void>
class [[nodiscard("co_await this task, or spawn() it")]] Task {
public:
    struct promise_type : detail::Returns<T> {
        // Arguments taken by value are in the frame by now, so any that is on the stack was taken by reference.
        template <class... Arguments>
        explicit promise_type(Arguments&... arguments) {
            detail::check_frame(this);
            (check(arguments), ...);
        }

        [[gnu::always_inline]] Task get_return_object(const char* name = RAMIFY_CALLER_NAME) {
            const auto handle = std::coroutine_handle<promise_type>::from_promise(*this);
            if (detail::closures_are_hidden && std::strstr(name, "operator()") != nullptr) {
                detail::check_closure(handle.address());
            }
            void* const start = detail::handle_may_be_offset ? detail::current_core->newest_frame : handle.address();
            return Task{{handle, start}, this, name};
        }

    private:
        template <class Argument>
        static void check(Argument& argument) {
            if constexpr (std::is_object_v<Argument> && !detail::Stateless<Argument>) {
                detail::check_argument(static_cast<const void*>(std::addressof(argument)));
            }
            // GCC 12 gives a lambda's closure as a pointer too.
            if constexpr (std::is_pointer_v<Argument> && std::is_convertible_v<Argument, const void*>) {
                if constexpr (!detail::Stateless<std::remove_pointer_t<Argument>>) {
                    detail::check_argument(static_cast<const void*>(argument));
                }
            }
        }
    };

    Task(Task&& other) noexcept
        : frame_(std::exchange(other.frame_, {})), promise_(other.promise_), name_(other.name_) {}
    Task& operator=(Task&&) = delete;

    ~Task() {
        if (owner_ != this) [[unlikely]] {
            detail::current_core->excuse_other_arms();
        } else if (frame_.handle) {
            if (!promise_->caller.handle) {
                ++detail::current_core->unawaited;
            }
            frame_.destroy();
        }
    }

    [[nodiscard]] bool await_ready() const {
        if (!frame_.handle || promise_->caller.handle) [[unlikely]] {
            detail::fail("a task can be awaited or spawned only once");
        }
        return false;
    }

    void await_suspend(std::coroutine_handle<> /*caller*/) const {
        detail::Core& kernel = *detail::current_core;
        kernel.require_awaited();
        result_.is_pending = true;
        promise_->caller = std::exchange(kernel.running->active, frame_);
        kernel.handover = detail::Handover::resume;
    }

    T await_resume() const { // NOLINT(modernize-use-nodiscard): a caller may not need the value
        result_.is_pending = false;
        if (promise_->threw) [[unlikely]] {
            detail::rethrow_kept_exception();
        }
        return promise_->take();
    }

private:
    friend detail::TaskAccess;

    Task(detail::Frame frame, promise_type* promise, const char* name)
        : frame_(frame), promise_(promise), name_(name) {}

    detail::Frame frame_;
    promise_type* promise_;
    const char* name_;
    const Task* owner_ = this; // of the frame; a copy that the compiler makes of the bytes is not
    mutable detail::PendingResult result_;
};

/// A coroutine without a result: spawn it, or await it from another process.
using Process = Task<>;

namespace detail {

/// Not constexpr, so a call is an error that shows this name.
void gcc_12_destroys_an_aggregate_argument_twice_so_take_it_by_reference_or_give_it_a_constructor();

struct NameOfProcess {
    /// A function that is declared to return `Process` is meant for `spawn()`, where such an argument is safe.
    consteval NameOfProcess(std::source_location coroutine = std::source_location::current())
        : text(coroutine.function_name()) {
        if (std::string_view{text}.find("ramify::Process ") == std::string_view::npos) {
            gcc_12_destroys_an_aggregate_argument_twice_so_take_it_by_reference_or_give_it_a_constructor();
        }
    }

    const char* text;
};

template <class T>
struct ProcessOnlyPromise : Task<T>::promise_type {
    template <class... Arguments>
    explicit ProcessOnlyPromise(Arguments&... arguments) : Task<T>::promise_type(arguments...) {}

    [[gnu::always_inline]] Task<T> get_return_object(NameOfProcess name = {}) {
        return Task<T>::promise_type::get_return_object(name.text);
    }
};

} // namespace detail
} // namespace ramify

template <class T, class... Arguments>
    requires(
        (!std::is_lvalue_reference_v<Arguments> && ramify::detail::DestroyedTwice<std::remove_cvref_t<Arguments>>) ||
        ...)
struct std::coroutine_traits<ramify::Task<T>, Arguments...> {
    using promise_type = ramify::detail::ProcessOnlyPromise<T>;
};

#undef RAMIFY_CALLER_NAME
