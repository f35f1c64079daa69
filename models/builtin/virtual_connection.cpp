#include <ramify/models/virtual_connection.hpp>

#include "kernel/values/placed.hpp"

#include <algorithm>

namespace ramify::models {
namespace {

constexpr int most_parts = 10'000; // so that each has a turn of its own within a slot

net::Pattern read_pattern(const Parameters& from) {
    const Spec share{.min = 0, .max = 1};
    const Spec slots{.unit = "slots", .min = 1};
    const auto chances = [&](const char* key) {
        return from.required<std::vector<double>>(key,
                                                  {.min = 0, .max = 1, .about = "the chances of 0, 1, 2, ... cells"});
    };
    const std::size_t type = from.choice("type", {"mmbp", "on-off", "ibp", "deterministic", "batch"});
    if (type >= 3) {
        return type == 3 ? net::deterministic(from.required<int>("interval", slots)) : net::batches(chances("sizes"));
    }
    const auto high = from.required<double>("high_slots", slots);
    const auto low = from.required<double>("low_slots", slots);
    if (type != 0) {
        return type == 1 ? net::on_off(high, low, from.required<int>("interval", slots))
                         : net::interrupted_bernoulli(high, low, from.required<double>("probability", share));
    }
    const Time interval = from.get("interval", 1, slots);
    return {{.stay = high, .interval = interval, .batch = chances("high")},
            {.stay = low, .interval = interval, .batch = chances("low")}};
}

int read_priority(const Parameters& source) {
    const Value given = source.get("priority", Value{false}, {.about = "true has its cells served first"});
    if (given != Value{true} && given != Value{false} && given != Value{1} && given != Value{0}) {
        source.reject("priority", "must be true or false");
    }
    return given.number() != 0 ? 0 : 1;
}

/// The thesis's case 1.
Value usual_source(double high_slots, double low_slots, const std::vector<double>& high,
                   const std::vector<double>& low) {
    return Value::object(
        {{"type", "mmbp"}, {"high_slots", high_slots}, {"low_slots", low_slots}, {"high", high}, {"low", low}});
}

Value usual_bursts(double high_slots) {
    return usual_source(high_slots, 750, {0.81873, 0.16375, 0.01637, 0.00109, 6e-05}, {1});
}

Value usual_background() {
    const Value crossing = usual_source(143.21, 39224.8, {0.44659, 0.35977, 0.14492, 0.03891, 0.00981},
                                        {0.81996, 0.16276, 0.01615, 0.00107, 6e-05});
    const auto between = [](Value source, int first, int last) {
        source["first"] = first;
        source["last"] = last;
        return source;
    };
    return Value::list({between(usual_bursts(250), 1, 2), between(crossing, 1, 1), between(crossing, 2, 2)});
}

} // namespace

/// The connection's flow, with the measures of the thesis's appendix B5.
class VirtualConnection::Connection : public net::Flow {
public:
    Connection(const Vector<net::Node*>& line, int priority, Time longest_delay)
        : Flow("", std::vector<net::Node*>(line.begin(), line.end()), {.priority = priority}) {
        stations_.reserve(line.size());
        for (const net::Node* const node : line) {
            add_station(*node, std::to_string(stations_.size() + 1));
        }
        declare::rate("last_node_losses_per_slot", stations_.back().lost)
            .about("the connection's cells that the last node loses")
            .importance("last_queue")
            .by_default();
        declare::importance("last_queue", [last = line.back()] { return last->waiting(); });
        const int cells =
            parameter("burst_cells", 4, {.min = 1, .max = 100, .about = "burst_delay2 and so on go up to this cell"});
        for (int cell = 2; cell <= cells; ++cell) {
            burst_delays_.emplace_back(
                "burst_delay" + std::to_string(cell),
                QuantityOptions{.unit = "slots",
                                .step = 1,
                                .from = -std::min(longest_delay, 3e4),
                                .about = "the delay of that cell of a burst, less that of its first"});
        }
    }

private:
    struct Station {
        Counter offered, lost;
        Tally response, cumulative_response, inter_departure;
        int cells = 0;
        Time last_departure = NAN;
    };

    struct Loss {
        Time time;
        std::size_t step;
        std::uint32_t sequence;
    };

    /// It is kept until it has ended and its last cell is gone, since only then is its size known.
    struct Burst {
        std::uint32_t first = 0, size = 0, on_the_way = 0;
        Time first_delay = NAN;
        Vector<Loss> losses{};
    };

    void add_station(const net::Node& node, const std::string& number) {
        const auto tally = [&](const char* name, const char* about) {
            return Tally{name + number, {.unit = "slots", .step = 1, .about = about}};
        };
        Station& station = stations_.emplace_back(Station{{},
                                                          {},
                                                          tally("response", "in this node"),
                                                          tally("cumulative_response", "up to and including this node"),
                                                          tally("inter_departure", "between the connection's cells")});
        Measure loss = declare::ratio("loss" + number, station.lost, station.offered)
                           .about("of the connection's cells that reach this node");
        declare::observable("cells" + number, station.cells);
        if (aim().measure == "loss" + number) {
            declare::importance("queue", [&node] { return node.waiting(); });
            loss.importance("queue");
        }
        if (aim().measure == "response" + number) {
            declare::importance(
                "wait", [this, &node] { return std::max(node.backlog(net::lowest_priority), waits_.largest()); });
            station.response.importance("wait");
            watched_ = &node;
            watched_step_ = stations_.size() - 1;
        }
    }

    void on_sent(const net::Packet& cell) override {
        if (cell.in_burst == 0) {
            bursts_.push_back({.first = cell.sequence});
        }
        ++bursts_.back().size;
        ++bursts_.back().on_the_way;
        for (; bursts_.front().on_the_way == 0; bursts_.pop_front()) {
            for (const Loss& loss : bursts_.front().losses) {
                losses_.write({loss.time, static_cast<double>(loss.step + 1), static_cast<double>(loss.sequence),
                               static_cast<double>(bursts_.front().size)});
            }
        }
    }

    void on_entered(const net::Packet& /*cell*/, std::size_t step) override {
        stations_[step].offered.add();
        ++stations_[step].cells;
        if (watched_ != nullptr && step == watched_step_) {
            waits_.enter(watched_->backlog(net::lowest_priority));
        }
    }

    void on_dropped(const net::Packet& cell, std::size_t step) override {
        stations_[step].offered.add();
        stations_[step].lost.add();
        end_way(cell).losses.push_back({now(), step, cell.sequence});
    }

    void on_left(const net::Packet& cell, std::size_t step) override {
        Station& station = stations_[step];
        --station.cells;
        station.response.observe(now() - cell.arrived);
        station.cumulative_response.observe(now() - cell.sent);
        if (const Time last = std::exchange(station.last_departure, now()); !std::isnan(last)) {
            station.inter_departure.observe(now() - last);
        }
        if (watched_ != nullptr && step == watched_step_) {
            waits_.leave();
        }
        if (step + 1 == stations_.size()) {
            Burst& burst = end_way(cell);
            if (cell.in_burst == 0) {
                burst.first_delay = now() - cell.sent;
            } else if (cell.in_burst <= burst_delays_.size() && !std::isnan(burst.first_delay)) {
                burst_delays_[cell.in_burst - 1].observe(now() - cell.sent - burst.first_delay);
            }
        }
    }

    Burst& end_way(const net::Packet& cell) {
        Burst& burst = *std::ranges::find(bursts_, cell.sequence - cell.in_burst, &Burst::first);
        --burst.on_the_way;
        return burst;
    }

    Vector<Station> stations_;
    Vector<Tally> burst_delays_;
    List<Burst> bursts_;
    Log losses_{"losses", {"time", "node", "sequence", "burst_size"}};
    const net::Node* watched_ = nullptr; // the node whose response time the run aims at
    std::size_t watched_step_ = 0;
    Potential waits_;
};

VirtualConnection::VirtualConnection() {
    const auto node = [](int buffer) { return Value::object({{"buffer", buffer}}); };
    const std::vector<Parameters> nodes =
        parameters().groups("nodes", Value::list({node(50), node(40)}), "in the order of the connection");
    const auto order = static_cast<net::SlotOrder>(parameters().choice(
        "slot_order", {"random", "through-first", "background-first"}, "who enters a node first in a slot"));
    const Parameters own = parameters().group("connection", usual_bursts(125), "its source");
    const std::vector<Parameters> background = parameters().groups(
        "background", parameters().kind_of("nodes") != Value::Kind::null ? Value::list() : usual_background());
    if (nodes.empty() || nodes.size() > most_parts || background.size() >= most_parts) {
        parameters().reject("nodes", "give from 1 to 10000 nodes, and fewer than 10000 background sources");
    }
    const int priority = read_priority(own);
    std::vector<int> priorities;
    std::ranges::transform(background, std::back_inserter(priorities), read_priority);
    add_nodes(order, nodes, std::ranges::count(priorities, priority) != std::ssize(priorities));

    connection_ = make_owned<Connection>(line_, priority, longest_delay_);
    const net::Pattern pattern = read_pattern(own);
    detail::at_place(own, "", [&] {
        sources_.emplace_back(*connection_, pattern,
                              net::SourceOptions{.slot = 1,
                                                 .turn = order == net::SlotOrder::forwarded_last ? 0 : -most_parts,
                                                 .name = "connection",
                                                 .sends_as_stay_begins = true});
    });
    for (std::size_t index = 0; index < background.size(); ++index) {
        add_background(background[index], static_cast<int>(index) + 1, priorities[index]);
    }
}

VirtualConnection::~VirtualConnection() = default;

void VirtualConnection::add_nodes(net::SlotOrder order, const std::vector<Parameters>& given, bool priorities) {
    for (const Parameters& node : given) {
        const int number = static_cast<int>(line_.size()) + 1;
        const int places =
            node.required<int>(
                "buffer",
                {.unit = "cells", .min = 0, .max = 1e9, .about = "waiting places, beside the cell in service"}) +
            1;
        const int service = node.get("service", 1, {.unit = "slots", .min = 1});
        const std::string queue = "queue" + std::to_string(number);
        line_.push_back(
            &nodes_.emplace_back("node" + std::to_string(number), net::NodeOptions{.service = service,
                                                                                   .packets = places,
                                                                                   .priorities = priorities,
                                                                                   .slotted = order,
                                                                                   .turn = number,
                                                                                   .measures = net::Measures::none,
                                                                                   .observable = queue}));
        longest_delay_ += static_cast<double>(places) * service;
    }
}

void VirtualConnection::add_background(const Parameters& given, int number, int priority) {
    const auto nodes = static_cast<double>(line_.size());
    const int first = given.required<int>("first", {.min = 1, .max = nodes, .about = "the node where it enters"});
    const int last =
        given.required<int>("last", {.min = first, .max = nodes, .about = "the node after which it leaves"});
    net::Flow& flow = background_.emplace_back("background" + std::to_string(number),
                                               std::vector<net::Node*>(line_.begin() + first - 1, line_.begin() + last),
                                               net::FlowOptions{.priority = priority, .measures = net::Measures::none});
    const net::Pattern pattern = read_pattern(given);
    detail::at_place(given, "", [&] {
        sources_.emplace_back(flow, pattern,
                              net::SourceOptions{.slot = 1, .turn = number - most_parts, .sends_as_stay_begins = true});
    });
}

} // namespace ramify::models
