#include <ramify/models/io_switch.hpp>

#include <algorithm>
#include <numeric>

namespace ramify::models {
namespace {

/// `chance` with its odds multiplied by `tilt`.
Bernoulli tilted(double chance, double tilt) {
    return Bernoulli{chance * tilt / (chance * tilt + 1 - chance)};
}

int below(int count) {
    return static_cast<int>(draw(Uniform{0, static_cast<double>(count)}));
}

} // namespace

IoSwitch::IoSwitch() {
    declare::ratio("cell_loss", lost_, offered_).about("cells lost over cells offered");
    declare::ratio("input_loss", lost_at_input_, offered_).importance("longest_input");
    declare::ratio("output_loss", lost_at_output_, offered_).importance("longest_output");
    declare::observable("longest_input", longest_input_);
    declare::observable("longest_output", longest_output_);
    declare::importance("fill", [this] {
        return std::max<double>(longest_output_, static_cast<double>(longest_input_) * output_buffer_ / input_buffer_);
    });
    declare::importance("longest_input", longest_input_);
    declare::importance("longest_output", longest_output_);
    add_biases("split-switch", false);
    add_biases("split-switch-poisson", true);
    spawn(run_slots(), {.name = "slots"});
}

// An empty tagged queue is no regeneration of the whole switch, so the cycles start from a plain path.
void IoSwitch::add_biases(std::string_view name, bool poisson) {
    if (aim().measure != "output_loss" && speedup_ < size_) {
        const Bias viq{name,
                       {.cycle = [this] { return ports_[0].input == 0; },
                        .about = "VIQ: an input gets more cells and loses contests"}};
        const double tilt = viq.parameter("input_tilt", {1, 1e3});
        if (viq.is_chosen()) {
            viq_ = viq;
            input_tilt_ = tilt;
        }
    }
    if (aim().measure != "input_loss" && speedup_ > 1) {
        const Bias voq{
            name,
            {.cycle = [this] { return is_poisson_ ? poisson_output_ <= 1 : ports_[0].output <= 1; },
             .about = poisson ? "VOQ with Poisson arrivals, an approximation" : "VOQ: more heads want one output",
             .approximation =
                 poisson ? "the heads that want an output are taken as Poisson, as in a switch of infinitely many ports"
                         : ""}};
        const double weight = voq.parameter("routing_weight", {1, 1 + (size_ - 1) * 0.9});
        if (voq.is_chosen()) {
            voq_ = voq;
            routing_weight_ = weight;
            is_poisson_ = poisson;
        }
    }
}

Process IoSwitch::run_slots() {
    for (;;) {
        co_await hold(1);
        if (is_poisson_ && voq_) {
            const auto& voq = *voq_;
            run_poisson_output(voq);
            if (voq.in_cycle()) {
                continue;
            }
        }
        arrive();
        draw_destinations();
        cross();
        measure_queues();
    }
}

void IoSwitch::arrive() {
    const Bernoulli cell{load_};
    // A cell is likelier to want the tagged output, so a cell is also worth more than none. Leaving that out would let
    // the weights spread more with every slot.
    const Bernoulli cell_for_output = tilted(load_, (size_ - 1) / (size_ - routing_weight_));
    const bool favours = voq_ && voq_->is_on();
    int cells = 0;
    for (Port& port : ports_) {
        const bool tagged = &port == ports_.data();
        int arrived = 0;
        if (tagged && viq_ && viq_->is_on()) {
            arrived = draw((*viq_)(cell, tilted(load_, input_tilt_))) ? 1 : 0;
        } else {
            arrived = (favours ? draw((*voq_)(cell, cell_for_output)) : draw(cell)) ? 1 : 0;
        }
        cells += arrived;
        port.input += arrived;
        if (port.input > input_buffer_) {
            --port.input;
            lose(lost_at_input_, viq_, tagged);
        }
    }
    offered_.add(cells);
}

// The paper's equation 20 gives some outputs no cells, so only the choice between the tagged one and another is biased.
void IoSwitch::draw_destinations() {
    const bool favours = voq_ && voq_->is_on();
    const bool holds_back = viq_ && viq_->is_on();
    for (Port& port : ports_) {
        port.output = std::max(0, port.output - 1);
        port.places = speedup_;
        port.losers = 0;
        if (port.input != 0 && port.wanted < 0 && !(holds_back && &port == ports_.data())) {
            if (favours) {
                port.wanted = draw((*voq_)(Bernoulli{1.0 / size_}, Bernoulli{routing_weight_ / size_}))
                                  ? 0
                                  : 1 + below(size_ - 1);
            } else {
                port.wanted = below(size_);
            }
            ++ports_[static_cast<std::size_t>(port.wanted)].contenders;
        }
    }
    if (holds_back && ports_[0].input != 0 && ports_[0].wanted < 0) {
        send_into_a_crowd(*viq_);
    }
}

/// Draws the tagged head's output last, and favours each by the chance of losing the contest there.
void IoSwitch::send_into_a_crowd(const Bias& viq) {
    const auto favour = [this](const Port& port) {
        return 1 + (input_tilt_ - 1) * std::max(0.0, 1 - speedup_ / (port.contenders + 1.0));
    };
    const double total = std::transform_reduce(ports_.begin(), ports_.end(), 0.0, std::plus{}, favour);
    auto target = ports_.begin();
    for (double rest = draw(Uniform{0, total}); target + 1 != ports_.end() && (rest -= favour(*target)) >= 0;) {
        ++target;
    }
    viq.weigh(total / size_ / favour(*target));
    ports_[0].wanted = static_cast<int>(target - ports_.begin());
    ++target->contenders;
}

// Each head in turn wins with the chance of places left over contenders left, which is a uniform choice of winners.
void IoSwitch::cross() {
    for (Port& port : ports_) {
        if (port.wanted < 0) {
            continue;
        }
        Port& target = ports_[static_cast<std::size_t>(port.wanted)];
        const int rivals = target.contenders - target.losers;
        bool wins = target.places >= rivals;
        if (!wins && target.places != 0) {
            const double chance = static_cast<double>(target.places) / rivals;
            // With a tilt equal to the speed-up, this is the paper's equation 14.
            const bool holds_back = &port == ports_.data() && viq_ && viq_->is_on();
            wins = holds_back ? draw((*viq_)(Bernoulli{chance}, tilted(chance, 1 / input_tilt_)))
                              : draw(Bernoulli{chance});
        }
        if (!wins) {
            ++target.losers;
            continue;
        }
        --target.places;
        --target.contenders;
        --port.input;
        port.wanted = -1;
        if (++target.output > output_buffer_) {
            --target.output;
            lose(lost_at_output_, voq_, &target == ports_.data() && !is_poisson_);
        }
    }
}

void IoSwitch::run_poisson_output(const Bias& voq) {
    poisson_waiting_ += draw(voq(Poisson{load_}, Poisson{load_ * routing_weight_}));
    const int crossing = std::min(speedup_, poisson_waiting_);
    poisson_waiting_ -= crossing;
    poisson_output_ = std::max(0, poisson_output_ - 1) + crossing;
    for (; poisson_output_ > output_buffer_; --poisson_output_) {
        lose(lost_at_output_, voq_, true);
    }
}

/// In a cycle only the tagged port's losses count, for all ports.
void IoSwitch::lose(const Counter& counter, const std::optional<Bias>& part, bool tagged) const {
    const bool in_cycle = (viq_ && viq_->in_cycle()) || (voq_ && voq_->in_cycle());
    if (!in_cycle || (tagged && part && part->in_cycle())) {
        counter.add(in_cycle ? size_ : 1);
        lost_.add(in_cycle ? size_ : 1);
    }
    if (tagged && part) {
        part->switch_off();
    }
}

void IoSwitch::measure_queues() {
    longest_input_ = longest_output_ = 0;
    for (const Port& port : ports_) {
        longest_input_ = std::max(longest_input_, port.input);
        longest_output_ = std::max(longest_output_, port.output + port.contenders);
    }
}

} // namespace ramify::models
