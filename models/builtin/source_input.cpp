#include "models/builtin/source_input.hpp"

#include "models/builtin/file_input.hpp"
#include "models/builtin/network_input.hpp"

#include <cmath>

namespace ramify::models {
namespace {

using enum Dimension;
using Numbers = std::vector<double>;

enum class Type : std::uint8_t { poisson, deterministic, on_off, modulated, renewal, trace };

/// How a source sends while it does: `rate` or `interval`, and `batch`. A rate sets the interval if it is `periodic`.
net::Phase read_sending(const Parameters& from, double bytes, bool periodic, bool may_be_silent = false) {
    net::Phase phase;
    phase.batch =
        from.optional<Numbers>("batch", {.min = 0, .max = 1, .about = "the chances of 0, 1, 2, ... packets at a time"})
            .value_or(phase.batch);
    if (const auto size = from.optional<int>(
            "batch_size", {.unit = "packets", .min = 1, .max = 100'000, .about = "at a time, always"})) {
        if (from.kind_of("batch") != Value::Kind::null) {
            from.reject("batch_size", "give this or batch, not both");
        }
        phase.batch.assign(static_cast<std::size_t>(*size), 0);
        phase.batch.push_back(1);
    }
    const std::optional<Amount> rate = read_amount(from, "rate", {bit_rate, packet_rate}, "the mean while it sends");
    if (periodic || may_be_silent) {
        const bool has_law = from.kind_of("interval") == Value::Kind::object;
        const net::Variable interval = read_variable(from, "interval", time, 0, "between sendings, in place of a rate");
        phase.gap = has_law ? interval : 0;
        phase.interval = has_law ? 0 : interval.mean();
    }
    const bool has_interval = phase.interval + phase.gap.mean() > 0;
    if (rate ? has_interval : !has_interval && !may_be_silent) {
        from.reject("rate", periodic || may_be_silent ? "give either a rate or an interval above 0"
                                                      : "is needed, as in \"10 Mbit/s\"");
    }
    if (rate && rate->value > 0) {
        double packets_at_a_time = 0;
        for (std::size_t size = 0; size < phase.batch.size(); ++size) {
            packets_at_a_time += static_cast<double>(size) * phase.batch[size];
        }
        const double sendings = rate->value / (rate->dimension == bit_rate ? 8 * bytes : 1) / packets_at_a_time;
        if (!std::isfinite(sendings)) {
            from.reject("rate", "cannot be reached with empty packets or batches");
        }
        (periodic ? phase.interval : phase.rate) = periodic ? 1 / sendings : sendings;
    }
    return phase;
}

/// A time is the mean of an exponential stay.
void read_stay(const Parameters& from, std::string_view key, std::string_view about, net::Phase& phase) {
    if (from.kind_of(key) == Value::Kind::object) {
        phase.duration = read_variable(from, key, time, 0, about);
    } else {
        phase.stay = read_positive(from, key, time, about);
    }
}

net::Pattern read_pattern(const Parameters& from, Type type, double bytes) {
    if (type == Type::modulated) {
        net::Pattern pattern;
        for (const Parameters& given : from.groups("phases")) {
            net::Phase& phase = pattern.emplace_back(read_sending(given, bytes, false, true));
            read_stay(given, "stay", "the mean time in the phase", phase);
            phase.next = given.optional<Numbers>("next", {.min = 0, .max = 1}).value_or(Numbers{});
        }
        if (pattern.size() < 2 || pattern.size() > 100) {
            from.reject("phases", "give from 2 to 100 phases");
        }
        return pattern;
    }
    if (type == Type::renewal && from.kind_of("interval") != Value::Kind::object) {
        from.reject("interval",
                    R"(must be a distribution, as in {"distribution": "gamma", "mean": "1 ms", "shape": 2})");
    }
    net::Pattern pattern{read_sending(from, bytes, type != Type::poisson)};
    if (type == Type::on_off) {
        read_stay(from, "on", "the mean time on", pattern.front());
        read_stay(from, "off", "the mean time off", pattern.emplace_back());
    }
    return pattern;
}

net::Window read_window(const Parameters& from) {
    net::Window window;
    for (const auto& [key, count] : {std::pair{"initial", &window.initial}, {"max", &window.most}}) {
        if (const std::optional<Amount> amount = read_amount(from, key, {packets}, "of the congestion window")) {
            *count = whole_packets(from, key, amount->value);
        }
    }
    window.gain =
        from.get("gain", window.gain, {.above = 0, .max = 1, .about = "of a round trip in the share of marks"});
    window.timeout = read_or(from, "timeout", time, window.timeout, "the least for retransmission");
    if (const std::optional<Amount> delay =
            read_amount(from, "ack_delay", {time}, "that of the packet's links if absent")) {
        window.ack_delay = delay->value;
    }
    return window;
}

} // namespace

net::FlowOptions read_flow(const Parameters& from) {
    net::FlowOptions flow;
    flow.priority = from.get("priority", 0, {.min = 0, .max = net::lowest_priority, .about = "0 goes first"});
    flow.deadline = read_or(from, "deadline", time, HUGE_VAL, "a later packet is lost");
    if (const auto buffer = read_amount(from, "playout_buffer", {packets}, "holds packets until their deadline")) {
        flow.playout_buffer = whole_packets(from, "playout_buffer", buffer->value);
    }
    flow.policer = read_bucket(from, "policer", "a token bucket that drops: rate and burst");
    if (const std::optional<Parameters> window = optional_group(from, "window", "a congestion window, as in DCTCP")) {
        flow.window = read_window(*window);
    }
    flow.packet_bytes =
        read_or(from, "packet_size", size, flow.window ? 1500 : 0, "cuts what the source sends into packets");
    flow.ecn = from.optional<bool>("ecn", {.about = "nodes may mark its packets"}).value_or(flow.window.has_value());
    return flow;
}

SourceInput read_source(const Parameters& from) {
    SourceInput source;
    const auto type = static_cast<Type>(
        from.choice("type", {"poisson", "deterministic", "on-off", "markov-modulated", "renewal", "trace"}));
    source.options.count = from.get("count", 1, {.min = 0, .max = 1e5, .about = "of independent sources"});
    if (type == Type::trace) {
        source.blocks = read_trace_blocks(from);
        return source;
    }
    source.options.bytes = read_variable(from, "size", size, 1500, "of a packet or message; 1500 B if absent");
    source.pattern = read_pattern(from, type, source.options.bytes.mean());
    if (source.pattern.size() > 1) {
        source.options.sends_as_stay_begins =
            from.optional<bool>("sends_as_stay_begins", {.about = "and so more than its rate"}).value_or(false);
    }
    source.options.slot = read_or(from, "slot", time, 0, "makes stays whole slots");
    source.options.start = read_variable(from, "start", time, 0, "when a source of one phase first sends");
    return source;
}

} // namespace ramify::models
