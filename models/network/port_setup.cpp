// Builds a Port, and refuses the settings that cannot work.

#include "kernel/values/text.hpp"
#include "models/network/port.hpp"
#include "models/network/variable_access.hpp"

namespace ramify::detail {
namespace {

void check_port(std::string_view name, const net::NodeOptions& options) {
    const auto check = [&](bool valid, std::string_view rule) { require(valid, "node", name, rule); };
    const auto check_shared = [&](const auto& part) {
        check(!part.shaper || Bucket::is_valid(*part.shaper),
              "needs a rate above 0 and a burst of 1 or more in a shaper");
        check(std::ranges::count(part.admission, nullptr) == 0, "has a null pointer for its admission");
    };
    check(!options.slotted, "works in slots, so it cannot have classes, a scheduler, admission, shapers or faults");
    check(!options.priorities || options.scheduler == nullptr, "needs priorities or a scheduler, not both");
    check(options.classes.size() <= net::lowest_priority + 1, "can have 8 classes at most");
    check(options.priorities || options.scheduler != nullptr ||
              (options.gates.entries.empty() && std::ranges::none_of(options.classes, &net::ClassOptions::is_shaped)),
          "sends in the order of arrival, so it cannot have gates or shape a class; give it another discipline");
    check_shared(options);
    for (const net::ClassOptions& one : options.classes) {
        check_shared(one);
        check(one.packets >= 1 && one.bytes > 0, "needs a buffer in each class that holds the packet being sent");
        check(one.idle_slope == 0 || (one.idle_slope > 0 && one.idle_slope <= options.rate && options.rate != HUGE_VAL),
              "needs a link rate for an idle slope, and the slope must be above 0 and no more than that rate");
    }
    const net::Gates& gates = options.gates;
    check(std::isfinite(gates.offset) && gates.guard_band.value_or(0) >= 0,
          "needs a finite offset for its gates, and a guard band of 0 or more");
    for (const net::Gates::Entry& entry : gates.entries) {
        check(entry.duration > 0 && std::isfinite(entry.duration),
              "needs a duration above 0 in each entry of its gates");
        check(std::ranges::all_of(entry.open, [](int open) { return open >= 0 && open <= net::lowest_priority; }),
              "has gates only for the classes from 0 to 7");
    }
}

std::string microseconds(Time time) {
    return number_text(std::round(time * 1e9) / 1e3) + " us";
}

} // namespace

bool Port::is_needed(const net::NodeOptions& options) {
    return !options.classes.empty() || options.scheduler != nullptr || !options.admission.empty() || options.shaper ||
           !options.gates.entries.empty() || !options.errors.states.empty() || options.errors.attempts != 1 ||
           options.outages;
}

Port::Port(net::Node& node) : node_(node), options_(node.options_), link_(node.name_, options_, node.server_) {
    check_port(node.name_, options_);
    if (options_.shaper) {
        const Bucket& bucket = bucket_.emplace(*options_.shaper);
        declare::observable(name_in(node.name_, "tokens"), [&bucket] { return bucket.tokens(); });
    }
}

void Port::add_class(int priority) {
    const auto index = static_cast<std::size_t>(priority);
    classes_.resize(std::max(classes_.size(), index + 1));
    if (classes_[index]) {
        return;
    }
    const std::string number = std::to_string(priority);
    require(options_.classes.empty() || index < options_.classes.size(), "node", node_.name_,
            "has no class for the priority " + number +
                "; its classes count from 0, so add one or change the priority");
    const net::ClassOptions& options =
        options_.classes.empty() ? constant(net::ClassOptions{}) : options_.classes[index];
    classes_[index] = make_owned<Class>(Class{options, constant(Gate{options_.gates, priority})});
    Class& added = *classes_[index];
    require(added.gate.open_share() > 0, "node", node_.name_, "never opens the gate of class " + number);
    if (!node_.has_lines_ && !options_.classes.empty()) {
        declare::observable(name_in(node_.name_, "class" + number), added.held.packets);
    }
    if (options.idle_slope != 0) {
        added.credit.emplace(options.idle_slope / options_.rate);
        declare::observable(name_in(node_.name_, "credit" + number),
                            [this, priority] { return credit_of(priority) * options_.rate; });
    }
    if (options.shaper) {
        const Bucket& bucket = added.bucket.emplace(*options.shaper);
        declare::observable(name_in(node_.name_, "tokens" + number), [&bucket] { return bucket.tokens(); });
    }
}

void Port::require_sendable(int priority, double bytes) const {
    const Class& own = class_of(priority);
    const std::string packet =
        std::isfinite(bytes) ? "a packet of " + number_text(bytes) + " B" : "a packet of any size";
    for (const auto& shaper : {options_.shaper, own.options.shaper}) {
        if (shaper && shaper->unit == net::Unit::bytes) {
            require(bytes <= shaper->burst, "node", node_.name_,
                    "has a shaper with a burst of " + number_text(shaper->burst) + " B, which is too small for " +
                        packet);
        }
    }
    const Time longest =
        node_.time_per_byte_ != 0 ? bytes * node_.time_per_byte_ : VariableAccess::greatest(options_.service);
    const Time needed = options_.gates.guard_band.value_or(longest);
    if (own.gate.next_start(0, needed) == never) {
        const std::string cause = options_.gates.guard_band ? "its guard band is " + microseconds(needed)
                                  : std::isfinite(needed)   ? packet + " takes " + microseconds(needed)
                                                          : "the time to send a packet has no bound; give a guard band";
        require(false, "node", node_.name_,
                "opens the gate of class " + std::to_string(priority) + " for " +
                    microseconds(own.gate.longest_window()) + " at most, but " + cause);
    }
}

// A policy bounds the queue if it would drop from an endless one.
bool Port::is_bounded(int priority) const {
    const auto bounds = [](const net::Admission* policy) { return policy->fill({unbounded, 1e18}) >= 1; };
    const net::ClassOptions& options = class_of(priority).options;
    return options.packets != unbounded || options.bytes != HUGE_VAL ||
           std::ranges::any_of(options.admission, bounds) || std::ranges::any_of(options_.admission, bounds);
}

bool Port::has_buckets() const {
    return options_.shaper ||
           std::ranges::any_of(options_.classes, [](const auto& one) { return one.shaper.has_value(); });
}

double Port::reserved_share(int priority) const {
    const Class& own = class_of(priority);
    return own.gate.open_share() * (own.credit ? own.credit->slope() : 1);
}

Port::Demands Port::demands(int priority, double bytes) const {
    const auto tokens = [&](const std::optional<net::TokenBucket>& shaper) {
        return shaper ? (shaper->unit == net::Unit::bytes ? bytes : 1) / shaper->rate : 0;
    };
    const Class& own = class_of(priority);
    const Time sending = node_.mean_service(bytes) * link_.usual_attempts(bytes);
    // Under a guard band, a packet may go on after its gate has closed.
    const double share =
        (options_.gates.guard_band ? 1 : own.gate.open_share()) * (own.credit ? own.credit->slope() : 1);
    return {sending / link_.availability(), tokens(options_.shaper), sending / share, tokens(own.options.shaper)};
}

} // namespace ramify::detail
