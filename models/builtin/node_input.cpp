#include "models/builtin/node_input.hpp"

#include <algorithm>
#include <cmath>

namespace ramify::models {
namespace {

using enum Dimension;

constexpr double usual_packet_bytes = 1500;

/// Into the options of a node or of a class.
void read_buffer(const Parameters& from, auto& options) {
    if (const std::optional<Amount> buffer = read_amount(from, "buffer", {size, packets}, "no bound if absent")) {
        options.bytes = buffer->dimension == size ? buffer->value : options.bytes;
        options.packets = buffer->dimension == packets ? whole_packets(from, "buffer", buffer->value) : options.packets;
    }
}

net::RedOptions read_red(const Parameters& from, const net::NodeOptions& node) {
    const Size low = read_size(from, "min", "the average occupancy at which drops begin");
    const Size high = read_size(from, "max", "the average occupancy at which all are dropped");
    if (high.unit != low.unit || high.value <= low.value) {
        from.reject("max", "must be above min, and in packets if that is");
    }
    net::RedOptions red{.min_threshold = low.value, .max_threshold = high.value, .unit = low.unit};
    red.max_probability =
        from.get("probability", red.max_probability, {.above = 0, .max = 1, .about = "just under max"});
    red.weight = from.get("weight", red.weight, {.above = 0, .max = 1, .about = "of each arrival in the average"});
    red.marks = from.get("ecn", false, {.about = "marks in place of dropping, under max"});
    red.packet_time = 8 * usual_packet_bytes / node.rate + node.service.mean();
    return red;
}

AdmissionInput read_admission(const Parameters& from, const net::NodeOptions& node) {
    AdmissionInput input{from, from.optional<std::string>("pool", {.about = "the name of a shared buffer"}), {}, {}};
    if (const std::optional<Parameters> red = optional_group(from, "red", "random early detection: min and max")) {
        input.red = read_red(*red, node);
    }
    if (const auto threshold = read_amount(from, "ecn_threshold", {size, packets}, "marks a packet that finds more")) {
        input.ecn_threshold = {threshold->value, threshold->dimension == size ? net::Unit::bytes : net::Unit::packets};
    }
    return input;
}

net::Gates read_gates(const Parameters& from) {
    net::Gates gates;
    for (const Parameters& entry :
         from.groups("entries", Value::list(), "each with its duration and its open classes")) {
        gates.entries.push_back({read_positive(entry, "duration", time, "how long the entry holds"),
                                 entry.required<std::vector<int>>("open", {.min = 0, .max = net::lowest_priority})});
    }
    if (gates.entries.empty()) {
        from.reject("entries", R"(give at least one, as in {"duration": "50 us", "open": [0]})");
    }
    gates.offset = read_or(from, "offset", time, 0, "a time at which the first entry begins");
    if (const auto band = read_amount(from, "guard_band", {time}, "no packet starts this close to a closing")) {
        gates.guard_band = band->value;
    }
    return gates;
}

net::LinkState read_chances(const Parameters& from) {
    const auto whole = from.optional<double>("probability", {.min = 0, .max = 1, .about = "that a sending fails"});
    const auto by_bit = from.optional<double>("bit_error_rate", {.min = 0, .below = 1});
    if (!whole && !by_bit) {
        from.reject("probability", "is needed, or else a bit_error_rate");
    }
    return {.probability = whole.value_or(0), .bit_error_rate = by_bit.value_or(0)};
}

net::LinkErrors read_errors(const Parameters& from) {
    net::LinkErrors errors;
    errors.attempts = from.get("attempts", 1, {.min = 1, .max = 1e6, .about = "for a packet, in all"});
    for (const Parameters& state : optional_groups(from, "states", "each with its mean stay and its probability")) {
        errors.states.push_back(read_chances(state));
        errors.states.back().stay = read_positive(state, "stay", time, "the mean time in the state");
    }
    if (errors.states.empty()) {
        errors.states.push_back(read_chances(from));
    }
    return errors;
}

net::Outages read_outages(const Parameters& from) {
    const auto stay = [&](std::string_view key, std::string_view about) -> net::Variable {
        if (from.kind_of(key) == Value::Kind::object) {
            return read_variable(from, key, time, 0, about);
        }
        return Exponential::with_mean(read_positive(from, key, time, about));
    };
    return {stay("up", "the mean time between outages"), stay("down", "the mean duration of an outage"),
            from.choice("packets", {"wait", "lost"}, "what becomes of those that are due to be sent") == 1};
}

Discipline read_discipline(const Parameters& from, const net::NodeOptions& node) {
    // In IEEE 802.1Q, gates and shapers come with strict priority.
    std::vector<std::string_view> names{"fifo", "priority", "round-robin", "deficit-round-robin"};
    const bool holds_classes =
        !node.gates.entries.empty() || std::ranges::any_of(node.classes, &net::ClassOptions::is_shaped);
    std::swap(names[0], names[holds_classes ? 1 : 0]);
    const std::size_t choice = from.choice("discipline", names);
    return static_cast<Discipline>(holds_classes && choice < 2 ? 1 - choice : choice);
}

std::vector<double> read_shares(const Parameters& from, const std::vector<Parameters>& classes, Discipline discipline) {
    const bool counts_bytes = discipline == Discipline::deficit_round_robin;
    const double quantum = counts_bytes ? read_or(from, "quantum", size, usual_packet_bytes, "for a weight of 1") : 1;
    std::vector<double> shares;
    for (const Parameters& given : classes) {
        const auto weight =
            given.optional<double>("weight", {.above = 0, .max = 1e6, .about = "its share of the link"});
        if (weight && !counts_bytes && (discipline != Discipline::round_robin || *weight != std::floor(*weight))) {
            given.reject("weight",
                         R"(needs the discipline "deficit-round-robin", or "round-robin" and a whole number)");
        }
        shares.push_back(quantum * weight.value_or(1));
    }
    return shares.empty() ? std::vector{quantum} : shares;
}

} // namespace

NodeInput read_node(const Parameters& from) {
    NodeInput input;
    net::NodeOptions& node = input.options;
    node.rate = read_or(from, "rate", bit_rate, HUGE_VAL, "of its link");
    node.service = read_variable(from, "service", time, 0, "the time for a packet, in place of a rate");
    node.overhead = read_or(from, "overhead", size, 0, "that each packet takes on the link beside its size");
    read_buffer(from, node);
    node.delay = read_or(from, "delay", time, 0, "on its link");
    const std::vector<Parameters> classes = optional_groups(from, "classes", "settings for each priority, from 0");
    if (classes.size() > net::lowest_priority + 1) {
        from.reject("classes", "give 8 at most");
    }
    for (const Parameters& given : classes) {
        net::ClassOptions& added = node.classes.emplace_back();
        read_buffer(given, added);
        const std::optional<Amount> slope = read_amount(given, "idle_slope", {bit_rate}, "of the credit-based shaper");
        if (slope && slope->value == 0) {
            given.reject("idle_slope", "must be above 0, or the class would never be sent");
        }
        added.idle_slope = slope ? slope->value : 0;
        added.shaper = read_bucket(given, "shaper", "a token bucket that delays: rate and burst");
        input.admission.push_back(read_admission(given, node));
    }
    input.admission.push_back(read_admission(from, node));
    node.shaper = read_bucket(from, "shaper", "a token bucket that delays: rate and burst");
    if (const std::optional<Parameters> gates =
            optional_group(from, "gates", "time-aware gates: entries, offset and guard_band")) {
        node.gates = read_gates(*gates);
    }
    if (const std::optional<Parameters> errors =
            optional_group(from, "errors", "of its link: probability or states, and attempts")) {
        node.errors = read_errors(*errors);
    }
    if (const std::optional<Parameters> outages = optional_group(from, "outages", "of its link: up and down")) {
        node.outages = read_outages(*outages);
    }
    input.discipline = read_discipline(from, node);
    node.priorities = input.discipline == Discipline::priority;
    input.shares = read_shares(from, classes, input.discipline);
    return input;
}

} // namespace ramify::models
