#include <ramify/models/output_switch.hpp>

#include <algorithm>
#include <numeric>

namespace ramify::models {

OutputSwitch::OutputSwitch() {
    if (load_ == 1 && ports_ == 1) {
        parameters().reject("load", "must be below 1 for a switch of one port");
    }
    declare::ratio("cell_loss", lost_, offered_).about("cells lost over cells offered");
    declare::observable("queue", queue_);
    declare::observable("arrived", arrived_);
    declare::importance("fill", [this] {
        return speedup_ >= ports_ ? queue_
                                  : std::max<double>(queue_, static_cast<double>(arrived_) * buffer_ / speedup_);
    });
    // The one cell is sent before the next ones come.
    declare::regeneration([this] { return slot_ended_ && queue_ <= 1; });
    add_biases("exponential", "tilt", {1, 100 * ports_ / load_});
    add_biases("direct", "load", {load_, ports_ - 1e-3 * (ports_ - load_)});
    add_biases("uniform", nullptr, {});
    if (!is_biased_) {
        spawn(run_slots(chances_of_one_more()), {.name = "slots"});
    }
}

// Cells are lost to a full buffer, and to more arrivals in a slot than the speed-up. A bias that suits one can hide the
// other, so each is a part with its own parameter.
void OutputSwitch::add_biases(std::string_view name, const char* parameter, Range range) {
    const auto add_part = [&](bool can_happen, const std::string& prefix, const BiasOptions& options) {
        if (!can_happen) {
            return std::optional<Part>{};
        }
        const Bias bias{name, options};
        const double value = parameter != nullptr ? bias.parameter(prefix + parameter, range) : 0;
        is_biased_ = is_biased_ || bias.is_chosen();
        return bias.is_chosen() ? std::optional{Part{bias, Discrete{arrival_law(name, value)}}} : std::nullopt;
    };
    const auto overflow = add_part(std::min(speedup_, ports_) > 1, "", {.about = "for losses to a full buffer"});
    const auto knockout = add_part(speedup_ < ports_, "knockout_",
                                   {.cycle = [] { return true; }, .about = "for arrivals beyond the speed-up"});
    if (overflow || knockout) {
        spawn(
            run_biased_slots(overflow ? *overflow : *knockout, knockout ? *knockout : *overflow, knockout.has_value()),
            {.name = "slots"});
    }
}

/// Wang, Letaief, Hamdi and Cao's equations 7 to 10.
std::vector<double> OutputSwitch::arrival_law(std::string_view bias, double parameter) const {
    const double chance = load_ / ports_;
    const double tilted = chance * parameter / (chance * parameter + 1 - chance);
    const Binomial arrivals{ports_, bias == "direct" ? parameter / ports_ : bias == "exponential" ? tilted : chance};
    std::vector<double> chances;
    for (int cells = 0; cells <= ports_; ++cells) {
        chances.push_back(bias == "uniform" ? 1 : std::max(1e-300, std::exp(arrivals.log_density(cells))));
    }
    return chances;
}

Vector<Bernoulli> OutputSwitch::chances_of_one_more() const {
    std::vector<double> at_least = arrival_law("", 0);
    std::partial_sum(at_least.rbegin(), at_least.rend(), at_least.rbegin());
    Vector<Bernoulli> one_more;
    for (std::size_t cells = 0; cells < at_least.size(); ++cells) {
        one_more.emplace_back(cells + 1 == at_least.size() ? 0 : at_least[cells + 1] / at_least[cells]);
    }
    return one_more;
}

// The cells of a slot come one by one, so that splitting sees a crowd build up.
Process OutputSwitch::run_slots(Vector<Bernoulli> one_more) {
    for (Time slot = 1;; ++slot) {
        slot_ended_ = true;
        arrived_ = 0;
        co_await hold_until(slot);
        slot_ended_ = false;
        queue_ = std::max(0, queue_ - 1);
        while (draw(one_more[static_cast<std::size_t>(arrived_)])) {
            offered_.add();
            if (++arrived_ <= speedup_ && queue_ < buffer_) {
                ++queue_;
            } else {
                lost_.add();
            }
            if (arrived_ > 1) {
                co_await hold(0x1p-11);
            }
        }
    }
}

Process OutputSwitch::run_biased_slots(Part first, Part last, bool last_is_knockout) {
    const Discrete real{arrival_law("", 0)};
    const auto first_arrivals = first.bias(real, first.law);
    const auto last_arrivals = last.bias(real, last.law);
    for (slot_ended_ = true;;) {
        co_await hold(1);
        const int cells = draw(last.bias.is_on() ? last_arrivals : first_arrivals);
        const int crossing = std::min(cells, speedup_);
        const int overflowing = std::max(0, std::max(0, queue_ - 1) + crossing - buffer_);
        queue_ = std::max(0, queue_ - 1) + crossing - overflowing;
        offered_.add(cells);
        lost_.add(last_is_knockout && last.bias.in_cycle() ? cells - crossing : overflowing);
        if (overflowing != 0) {
            first.bias.switch_off();
        }
    }
}

} // namespace ramify::models
