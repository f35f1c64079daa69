#include <ramify/models/atm_tandem.hpp>

#include <algorithm>

namespace ramify::models {
namespace {

detail::BurstyGroup read_background() {
    const Parameters from = parameters().group("background", Value::object(), "at each switch");
    return {from, from.get("sources", 7, {.min = 0, .max = 500}), 0.4 / 7};
}

} // namespace

AtmTandem::AtmTandem() : background_(constant(read_background())) {
    declare::ratio("loss", lost_, offered_).about("of tagged cells");
    declare::importance("forecast", lead_.forecast);
    // The paper's table 1. Each is the larger of what a new cell can expect and the labels of those on their way.
    declare::importance("eif2", [this] { return std::max(queued_from(0) + 1, largest(&Switch::eif2)); });
    declare::importance("eif1",
                        [this] { return std::max(switches_[0].queue * slots_a_cell_ + 1, largest(&Switch::eif1)); });
    declare::importance("psif", [this] { return std::max(queued_from(0) + 1, largest(&Switch::psif)); });

    // Learning does better with these than with the queues, whose worth depends on where the leading cell is.
    declare::observable("lead_known", lead_.known);
    declare::observable("lead_queued_ahead", lead_.queued_ahead);
    declare::observable("lead_on_ahead", lead_.on_ahead);
    declare::observable("lead_switches_ahead", lead_.switches_ahead);
    declare::observable("tagged_on", tagged_on_);
    for (std::size_t index = 0; index < switches_.size(); ++index) {
        declare::observable("queue" + std::to_string(index + 1), switches_[index].queue, Learn::no);
        declare::observable("on" + std::to_string(index + 1), switches_[index].on);
    }
    if (aim().above) {
        declare_expected_late();
    }
    spawn(run_slots(), {.name = "slots"});
}

void AtmTandem::declare_expected_late() {
    std::vector<DelayForecast::Queue> queues;
    for (const Switch& each : switches_) {
        queues.push_back(
            {.backlog = [this, &each] { return each.queue * slots_a_cell_; },
             .traffic = {tagged_.traffic(slots_a_cell_, tagged_on_), background_.traffic(slots_a_cell_, each.on)},
             .most_backlog = longest_wait_});
    }
    late_cells_ = make_owned<DelayForecast>(queues, above_);
    detail::declare_expected_late([this] { return late_cells_->importance(); }, late_cells_->has_exponential_tail());
}

Process AtmTandem::run_slots() {
    tagged_on_ = tagged_.start();
    for (Switch& each : switches_) {
        each.on = background_.start();
    }
    for (double credit = draw(Uniform{0, 1});;) {
        credit += service_rate_;
        const int services = static_cast<int>(credit);
        credit -= services;
        if (tagged_.step(tagged_on_) != 0) {
            offered_.add();
            enter(0, now(), now(), static_cast<float>(queued_from(0) + 1));
        }
        // From the last switch back, so that a cell that moves on is the next slot's first arrival.
        for (std::size_t index = switches_.size(); index-- != 0;) {
            run_slot(index, services);
        }
        find_lead();
        co_await hold(1);
    }
}

inline void AtmTandem::run_slot(std::size_t index, int services) {
    Switch& here = switches_[index];
    here.queue = std::min(buffer_, here.queue + background_.step(here.on));
    const int sent = std::min(here.queue, services);
    here.queue -= sent;
    here.cells_sent += static_cast<std::uint32_t>(sent);
    while (!here.tagged.empty() && static_cast<std::int32_t>(here.cells_sent - here.tagged.front().leaves_as) >= 0) {
        const Cell cell = here.tagged.pop();
        here.psif.leave();
        here.eif1.leave();
        here.eif2.leave();
        if (late_cells_) {
            late_cells_->leave(index);
        }
        if (index + 1 == switches_.size()) {
            delay_.observe(now() + 1 - cell.sent);
        } else {
            enter(index + 1, cell.sent, now() + 1, cell.first_guess);
        }
    }
}

void AtmTandem::enter(std::size_t index, Time sent, Time slot, float first_guess) {
    Switch& here = switches_[index];
    if (here.queue == buffer_) {
        return lost_.add();
    }
    here.psif.enter(first_guess);
    here.eif1.enter(slot - sent + here.queue * slots_a_cell_ + 1);
    here.eif2.enter(slot - sent + queued_from(index) + 1);
    ++here.queue;
    if (late_cells_) {
        // A cell from another switch enters in the next slot, so it will be that much older.
        late_cells_->enter(index, sent - (slot - now()));
    }
    here.tagged.try_put({sent, here.cells_sent + static_cast<std::uint32_t>(here.queue), first_guess});
}

// Unlike EIF 2's label, this follows the queues ahead of a cell while it waits, so splitting can build them up. A
// source that is on counts as the burst that it has still to send.
inline void AtmTandem::find_lead() {
    Lead ahead;
    lead_ = {};
    const auto consider = [&](double known) {
        // At the last switch every cell counts, so that the run gives the whole tail.
        const bool can_exceed = ahead.switches_ahead == 0 || known + ahead.switches_ahead * longest_wait_ > above_;
        if (known + ahead.forecast >= lead_.forecast && can_exceed) {
            lead_ = ahead;
            lead_.known = known;
            lead_.forecast += known;
        }
    };
    for (std::size_t index = switches_.size(); index-- != 0;) {
        const Switch& next = switches_[index];
        consider(next.eif1.largest());
        ahead.queued_ahead += next.queue;
        ahead.on_ahead += next.on;
        ++ahead.switches_ahead;
        ahead.forecast += std::min<double>(buffer_, next.queue + next.on * background_.burst()) * slots_a_cell_;
    }
    consider(tagged_on_ * tagged_.burst() * slots_a_cell_);
}

double AtmTandem::queued_from(std::size_t index) const {
    int cells = 0;
    for (; index < switches_.size(); ++index) {
        cells += switches_[index].queue;
    }
    return cells * slots_a_cell_;
}

double AtmTandem::largest(Potential Switch::* potential) const {
    double label = 0;
    for (const Switch& each : switches_) {
        label = std::max(label, (each.*potential).largest());
    }
    return label;
}

} // namespace ramify::models
