#include "models/builtin/network_input.hpp"

#include "models/builtin/file_input.hpp"

#include <cmath>

namespace ramify::models {
namespace {

using enum Dimension;

net::Mix read_mix(const Parameters& from, Dimension dimension) {
    std::vector<double> values;
    for (const Value& value : from.required<std::vector<Value>>("values")) {
        values.push_back(at_place(from, "values", [&] { return parse_amount(value, {dimension}).value; }));
    }
    const auto chances = from.required<std::vector<double>>("probabilities", {.min = 0, .max = 1});
    return at_place(from, "probabilities", [&] { return net::Mix{values, chances}; });
}

} // namespace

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

std::optional<Parameters> optional_group(const Parameters& from, std::string_view key, std::string_view about) {
    if (from.kind_of(key) != Value::Kind::null) {
        return from.group(key, Value::object(), about);
    }
    static_cast<void>(from.optional<Value>(key, {.about = about})); // so that it is listed, and suggested for a slip
    return std::nullopt;
}

std::vector<Parameters> optional_groups(const Parameters& from, std::string_view key, std::string_view about) {
    if (from.kind_of(key) != Value::Kind::null) {
        return from.groups(key, Value::list(), about);
    }
    static_cast<void>(from.optional<Value>(key, {.about = about}));
    return {};
}

Size read_size(const Parameters& from, std::string_view key, std::string_view about) {
    const std::optional<Amount> amount = read_amount(from, key, {size, packets}, about);
    if (!amount) {
        from.reject(key, "is needed, in packets or in bytes: " + std::string{about});
    }
    return {amount->value, amount->dimension == size ? net::Unit::bytes : net::Unit::packets};
}

net::Variable read_variable(const Parameters& parent, std::string_view key, Dimension dimension, double fallback,
                            std::string_view about) {
    if (parent.kind_of(key) != Value::Kind::object) {
        return read_or(parent, key, dimension, fallback, std::string{about} + ": a distribution, or fixed");
    }
    const Parameters from = parent.group(key, Value::object(), about);
    enum Kind : std::uint8_t {
        mix,
        uniform,
        exponential,
        gamma,
        weibull,
        lognormal,
        pareto,
        fixed,
        empirical,
        cumulative
    };
    const std::size_t kind = from.choice("distribution", {"mix", "uniform", "exponential", "gamma", "weibull",
                                                          "lognormal", "pareto", "fixed", "empirical", "cumulative"});
    if (kind == mix) {
        return read_mix(from, dimension);
    }
    if (kind == fixed) {
        return read_positive(from, "value", dimension, "the only value");
    }
    if (kind == empirical || kind == cumulative) {
        return read_empirical(from, dimension, kind == cumulative);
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

std::optional<net::TokenBucket> read_bucket(const Parameters& parent, std::string_view key, std::string_view about) {
    const std::optional<Parameters> from = optional_group(parent, key, about);
    if (!from) {
        return std::nullopt;
    }
    const std::optional<Amount> rate = read_amount(*from, "rate", {bit_rate, packet_rate}, "at which the bucket fills");
    if (!rate || rate->value == 0) {
        from->reject("rate", "is needed, and must be above 0");
    }
    const Size burst = read_size(*from, "burst", "what the bucket holds");
    if ((rate->dimension == bit_rate) != (burst.unit == net::Unit::bytes) || burst.value < 1) {
        from->reject("burst",
                     "must be 1 or more, in packets if the rate is, and in bytes if the rate is in bits or bytes");
    }
    return net::TokenBucket{rate->value / (rate->dimension == bit_rate ? 8 : 1), burst.value, burst.unit};
}

} // namespace ramify::models
