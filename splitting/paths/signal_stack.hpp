#pragma once

// Room for a signal handler on a thread whose own stack has overflowed.

#include <csignal>
#include <cstddef>
#include <memory>

namespace ramify::detail {

/// Each thread that runs model code has one as a local.
class SignalStack {
public:
    SignalStack() {
        const stack_t own{.ss_sp = memory_.get(), .ss_flags = 0, .ss_size = bytes};
        sigaltstack(&own, &earlier_);
    }
    ~SignalStack() { sigaltstack(&earlier_, nullptr); }
    SignalStack(const SignalStack&) = delete;
    SignalStack& operator=(const SignalStack&) = delete;

private:
    static constexpr std::size_t bytes = 96 << 10;

    std::unique_ptr<std::byte[]> memory_ = std::make_unique_for_overwrite<std::byte[]>(bytes); // NOLINT(*-c-arrays)
    stack_t earlier_{};
};

} // namespace ramify::detail
