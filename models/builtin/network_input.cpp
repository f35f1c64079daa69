#include "models/builtin/network_input.hpp"

#include "models/builtin/placed.hpp"
#include "models/builtin/units.hpp"

#include <cmath>
#include <numeric>

namespace ramify::models {
namespace {

using enum Dimension;
using Numbers = std::vector<double>;

double read_or(const Parameters& from, std::string_view key, Dimension dimension, double fallback,
               std::string_view about) {
    const std::optional<Amount> amount = read_amount(from, key, {dimension}, about);
    return amount ? amount->value : fallback;
}

double read_positive(const Parameters& from, std::string_view key, Dimension dimension, std::string_view about) {
    const double value = read_or(from, key, dimension, 0, about);
    if (value == 0) {
        from.reject(key, "is needed, and must be above 0: " + std::string{about});
    }
    return value;
}

int whole_packets(const Parameters& from, std::string_view key, double count) {
    if (count < 1 || count >= unbounded || count != std::floor(count)) {
        from.reject(key, "must be a whole number of packets, 1 or more");
    }
    return static_cast<int>(count);
}

net::Mix read_mix(const Parameters& from, Dimension dimension) {
    Numbers values;
    for (const Value& value : from.required<std::vector<Value>>("values")) {
        values.push_back(at_place(from, "values", [&] { return parse_amount(value, {dimension}).value; }));
    }
    const auto chances = from.required<Numbers>("probabilities", {.min = 0, .max = 1});
    return at_place(from, "probabilities", [&] { return net::Mix{values, chances}; });
}

/// A fixed amount, or an object that names a distribution.
net::Variable read_variable(const Parameters& parent, std::string_view key, Dimension dimension, double fallback,
                            std::string_view about) {
    if (parent.kind_of(key) != Value::Kind::object) {
        return read_or(parent, key, dimension, fallback, std::string{about} + ": a distribution, or fixed");
    }
    const Parameters from = parent.group(key, Value::object(), about);
    enum Kind : std::uint8_t { mix, uniform, exponential, gamma, weibull, lognormal, pareto };
    const std::size_t kind =
        from.choice("distribution", {"mix", "uniform", "exponential", "gamma", "weibull", "lognormal", "pareto"});
    if (kind == mix) {
        return read_mix(from, dimension);
    }
    if (kind == uniform) {
        const double low = read_or(from, "low", dimension, 0, "the least");
        const double high = read_positive(from, "high", dimension, "the greatest");
        if (high < low) {
            from.reject("high", "must be at least low");
        }
        return Uniform{low, high};
    }
    const double mean = read_positive(from, "mean", dimension, "the mean");
    if (kind == exponential) {
        return Exponential::with_mean(mean);
    }
    const auto shape =
        from.required<double>("shape", {.above = kind == pareto ? 1 : 0.01, .max = kind == lognormal ? 10 : 1e6});
    switch (kind) {
    case gamma: return Gamma{shape, shape / mean};
    case weibull: return Weibull{shape, mean / std::tgamma(1 + 1 / shape)};
    case lognormal: return Lognormal{std::log(mean) - shape * shape / 2, shape};
    default: return Pareto{shape, mean * (shape - 1) / shape};
    }
}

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
    phase.interval =
        periodic || may_be_silent ? read_or(from, "interval", time, 0, "between sendings, in place of a rate") : 0;
    if (rate ? phase.interval > 0 : phase.interval == 0 && !may_be_silent) {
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

net::Pattern read_pattern(const Parameters& from, double bytes) {
    enum Type : std::uint8_t { poisson, deterministic, on_off, modulated };
    const std::size_t type = from.choice("type", {"poisson", "deterministic", "on-off", "markov-modulated"});
    if (type == modulated) {
        net::Pattern pattern;
        for (const Parameters& given : from.groups("phases")) {
            net::Phase& phase = pattern.emplace_back(read_sending(given, bytes, false, true));
            phase.stay = read_positive(given, "stay", time, "the mean time in the phase");
            phase.next = given.optional<Numbers>("next", {.min = 0, .max = 1}).value_or(Numbers{});
        }
        if (pattern.size() < 2 || pattern.size() > 100) {
            from.reject("phases", "give from 2 to 100 phases");
        }
        return pattern;
    }
    net::Pattern pattern{read_sending(from, bytes, type != poisson)};
    if (type == on_off) {
        pattern.front().stay = read_positive(from, "on", time, "the mean time on");
        pattern.push_back({.stay = read_positive(from, "off", time, "the mean time off")});
    }
    return pattern;
}

} // namespace

net::NodeOptions read_node(const Parameters& from) {
    net::NodeOptions node;
    node.rate = read_or(from, "rate", bit_rate, HUGE_VAL, "of its link");
    node.service = read_variable(from, "service", time, 0, "the time for a packet, in place of a rate");
    if (const std::optional<Amount> buffer = read_amount(from, "buffer", {size, packets}, "no bound if absent")) {
        node.bytes = buffer->dimension == size ? buffer->value : node.bytes;
        node.packets = buffer->dimension == packets ? whole_packets(from, "buffer", buffer->value) : node.packets;
    }
    node.priorities = from.choice("discipline", {"fifo", "priority"}) == 1;
    node.delay = read_or(from, "delay", time, 0, "on its link");
    return node;
}

net::FlowOptions read_flow(const Parameters& from) {
    net::FlowOptions flow;
    flow.priority = from.get("priority", 0, {.min = 0, .max = net::lowest_priority, .about = "0 goes first"});
    flow.deadline = read_or(from, "deadline", time, HUGE_VAL, "a later packet is lost");
    if (const auto buffer = read_amount(from, "playout_buffer", {packets}, "holds packets until their deadline")) {
        flow.playout_buffer = whole_packets(from, "playout_buffer", buffer->value);
    }
    return flow;
}

SourceInput read_source(const Parameters& from) {
    SourceInput source;
    source.options.bytes = read_variable(from, "size", size, 1500, "of a packet; 1500 B if absent");
    source.pattern = read_pattern(from, source.options.bytes.mean());
    source.options.count = from.get("count", 1, {.min = 0, .max = 1e5, .about = "of independent sources"});
    source.options.slot = read_or(from, "slot", time, 0, "makes stays whole slots");
    source.options.start = read_variable(from, "start", time, 0, "when a source of one phase first sends");
    return source;
}

} // namespace ramify::models
