#pragma once

// The kernel's record of a process, and the links by which it waits in lines and holds resources.

#include <ramify/detail/law.hpp>
#include <ramify/generator.hpp>

#include <boost/intrusive/list.hpp>

#include <coroutine>
#include <cstdint>
#include <source_location>
#include <span>

namespace ramify {

/// Simulated time. Whole numbers are exact up to 2^53, so slotted models use it too.
using Time = double;

namespace detail {

/// A suspended coroutine. Another compiler may have built it, so nothing here depends on the compiler.
///
/// GCC and Clang both make a handle point at two functions, which resume and destroy the coroutine. We call them
/// ourselves, because the handle would give them its own address, and with GCC 12 that is not always the frame's start.
struct Frame {
    std::coroutine_handle<> handle;
    void* start = nullptr;

    void resume() const { static_cast<void (**)(void*)>(handle.address())[0](start); }
    void destroy() const { static_cast<void (**)(void*)>(handle.address())[1](start); }
};

template <class Tag>
using Hook = boost::intrusive::list_base_hook<boost::intrusive::tag<Tag>,
                                              boost::intrusive::link_mode<boost::intrusive::auto_unlink>>;

/// A list whose members can leave without knowing which list they are in.
template <class Node, class Tag>
using HookedList =
    boost::intrusive::list<Node, boost::intrusive::base_hook<Hook<Tag>>, boost::intrusive::constant_time_size<false>>;

/// `ready` and `cut_short` are due in the present instant, after a wait that was met or interrupted. A process that its
/// timer wakes keeps the status of its wait, which tells it so. A `dormant` one holds, on a timer that is in a pool.
/// Those after it are in a line, and say what for.
enum class Status : std::uint8_t {
    ended,
    ready,
    cut_short,
    holding,
    passive,
    dormant,
    for_signal,
    for_item,
    for_room,
    for_units,
    for_amount,
    for_end,
    for_condition,
    for_several
};

constexpr bool is_in_line(Status status) {
    return status > Status::dormant;
}

/// A process's place in a line. Each kind of wait derives its request from it, and hides these constants with its own.
struct Waiter : Hook<Waiter> {
    static constexpr Status status = Status::for_signal;
    static constexpr bool changes_model = false; // when it is met, so that its result must not be dropped
    static constexpr bool owns_item = false;     // that has a destructor

    struct ProcessRecord* process = nullptr;
};

/// A wait in several lines at once.
struct Several : Waiter {
    static constexpr Status status = Status::for_several;

    struct Arm {
        Waiter* waiter;
        Status status;
    };

    /// Leaves all the lines.
    void unlink() const {
        for (const Arm& arm : arms) {
            arm.waiter->unlink();
        }
    }

    std::span<const Arm> arms;
    std::size_t missing = 0; // how many more must be met
    const Waiter* last_met = nullptr;
};

/// A wait for a condition on the model.
struct Condition : Waiter {
    static constexpr Status status = Status::for_condition;

    bool (*holds)(const Condition&) = nullptr;
};

struct WaitList : HookedList<Waiter, Waiter> {
    /// One comparison, where Boost makes two.
    [[nodiscard]] bool empty() const { return begin() == end(); }
};

/// Something that a process holds, and gives back when it ends.
struct Holding : Hook<Holding> {
    /// The last two are not things, but say that the process is inside a `use()`, and end with that.
    enum class Kind : std::uint8_t { units, plain_use, interruptible_use };

    void (*give_back)(Holding&) = nullptr;
    Kind kind = Kind::units;
    bool lost = false; // to preemption, which the process has not been told of yet
};

/// The start of a timer's distribution in the frame of its process: where the model wrote it.
struct TimerOrigin {
    std::source_location site;
};

/// The functions for the timers of one type of distribution.
struct TimerType {
    /// Draws a whole duration, as the wait did.
    Time (*draw)(const TimerOrigin& timer, Generator& generator);
    /// Draws a duration anew, given that it exceeds `age`. It may return `present`, the duration in force.
    Time (*redraw)(const TimerOrigin& timer, Generator& generator, Time age, Time present);
    LawView (*view)(const TimerOrigin& timer);
};

enum class Ending : std::uint8_t { completed, timed_out, interrupted };

/// The high bits of the `order` of a process with the last priority.
inline constexpr std::uint64_t last_rank = std::uint64_t{0xffff} << 48U;

/// A place in the calendar.
struct CalendarEntry {
    Time due = 0;
    std::uint64_t order = 0;        // priority, then order of scheduling; 0 while it is not in the calendar
    CalendarEntry* later = nullptr; // or the next spare record
};

/// All that the kernel knows of a process. Records are reused only as records, so a stale pointer is safe to read.
struct ProcessRecord : CalendarEntry {
    Frame active;                          // the innermost coroutine, which the next event resumes
    const TimerType* timer_type = nullptr; // set while the timer's duration is a draw that the model has not seen
    const TimerOrigin* timer = nullptr;
    union {
        Time since = 0; // when the timer began; for an exponential or a fixed one, only forcing sets it
        Time remaining; // of the timer, once an interrupt has cut it short
    };
    Waiter* waiter = nullptr; // set while it is in a line
    std::uint64_t rank = 0;   // its priority, as the high bits of `order`
    Status status = Status::ended;
    bool interruptible = false;
    bool interrupted = false;     // or preempted, while it was not blocked, so its next wait must report it
    bool interrupt_asked = false; // by interrupt(), so giving up a lost unit does not settle it
    bool in_equilibrium = false;
    bool moves_factor = false; // an event of this record has changed the factor of the path
    std::uint16_t channel = 0; // under forcing, the number of its timer's channel; 0 for none
    std::uint64_t id = 0;      // 0 once it has ended
    const char* name = nullptr;
    Frame root;
    WaitList joiners;
    HookedList<Holding, Holding> holdings;
    ProcessRecord* next_made = nullptr; // the list has all records but the dormant ones
};

} // namespace detail
} // namespace ramify
