#include "splitting/paths/forcer.hpp"

#include "kernel/processes/redraw.hpp"
#include "kernel/random/tails.hpp"

#include <algorithm>
#include <limits>

namespace ramify::detail {
namespace {

/// No boost is greater, and none is given to a greater factor, so that their product stays within `largest_factor`.
constexpr double largest_boost = 1e120;

/// An instant with very many draws, as that of a huge batch, would have copies of copies without end. Its draws are
/// boosted only until their rates add up to this.
constexpr double most_proposed_in_an_instant = 2;

/// A look at all timers costs about an event for each this many.
constexpr int timers_for_an_event = 8;

/// What tells the unlike distributions of one line apart.
double size_of_draw(LawView distribution) {
    if (lists_outcomes(distribution)) {
        return rarest_chance(distribution);
    }
    return distribution.law->kind == Law::Kind::shifted ? 1 : distribution.law->mean(distribution.object);
}

double rate_of(const ForcedSite& site, int band) {
    const std::vector<double>& rates = band > 0 ? site.upper : site.lower;
    const auto index = static_cast<std::size_t>(std::abs(band) - 1);
    return index < rates.size() ? rates[index] : 0;
}

/// Younger timers are not rare, whatever their law.
Time first_look(const ProcessRecord& process, LawView duration, double typical) {
    return process.since + (duration.law->kind == Law::Kind::exponential ? least_surprise : 1) * typical;
}

} // namespace

Forcer::Forcer(Worker& worker, const ForcingPlan& plan, ForcingCounts* counts)
    : engine_(worker.engine()), kernel_(engine_.core()), probe_(worker.probe()), plan_(plan), counts_(counts),
      sites_(plan), modes_(plan, counts),
      // Dividing by the endless horizon would give a subnormal number, which is slow to work with.
      horizon_pace_(probe_.horizon() < std::numeric_limits<Time>::max() ? 1 / probe_.horizon() : 0) {
    for (int site = 0; std::cmp_less(site, plan.sites.size()); ++site) {
        if (sites_[site].plan->rate > 0) {
            forced_timers_.push_back(site);
        }
    }
}

Forcer::State Forcer::state() const {
    State whole = path_;
    whole.marks = modes_.state;
    return whole;
}

void Forcer::set_state(const State& state) {
    path_ = state;
    modes_.state = state.marks;
}

void Forcer::begin(std::uint64_t seed) {
    generator_ = Generator{derive_seed(seed, 0)};
    modes_.pause_counting();
    set_state({.marks = {}, .last_instant = kernel_.state.now});
    for (ProcessRecord* process = kernel_.state.made; process != nullptr; process = process->next_made) {
        process->site = 0;
        note_timer(*process);
    }
}

// Timers

void Forcer::note_timer(ProcessRecord& process) {
    const Time now = kernel_.state.now;
    if (process.order == 0 || process.due == never || (process.timer_type == nullptr && process.due == now)) {
        return;
    }
    if (engine_.pools != nullptr && engine_.pools->is_returning(process)) [[unlikely]] {
        return;
    }
    // No copy draws a fixed timer anew, so a factor may depend on its duration.
    const bool is_drawn = process.timer_type != nullptr;
    const LawView duration = is_drawn ? duration_of(process) : LawView{};
    const double typical = is_drawn ? typical_duration(duration) : process.due - now;
    const int number =
        sites_.number_of(process, is_drawn ? process.timer->site : std::source_location{}, duration, typical, true);
    if (std::cmp_greater_equal(number, std::numeric_limits<std::uint16_t>::max())) [[unlikely]] {
        return;
    }
    SiteTable::Entry& site = sites_[number];
    process.site = static_cast<std::uint16_t>(number + 1);
    if (exponential_of(process) != nullptr) {
        process.since = now;
    }
    path_.timer_pace += site.pace;
    ++path_.timers;
    site.counts.returns += modes_.returns(process, number) ? 1 : 0;
    if (site.plan != nullptr && is_drawn && duration.law->log_survival != nullptr) {
        path_.next_look = std::min(path_.next_look, first_look(process, duration, typical));
    }
}

void Forcer::forget_timer(ProcessRecord& process) {
    if (process.site != 0) {
        const double pace = sites_[std::exchange(process.site, 0) - 1].pace;
        path_.timer_pace = --path_.timers == 0 ? 0 : std::max(0.0, path_.timer_pace - pace);
        modes_.end_timer(process);
    }
}

/// 0 unless it is rare for the timer to end at `time`. It is then boosted so that the timers of its site end at the
/// site's rate for each event, whatever their hazard.
double Forcer::timer_boost(const ProcessRecord& process, const ForcedSite& site, Time time) const {
    const LawView duration = duration_of(process);
    if (duration.law->log_survival == nullptr || duration.law->step(duration.object) > site.slot) {
        return 0;
    }
    const Time age = time - process.since;
    const auto is_rare = [&](double hazard) { return site.pending * hazard < std::exp(-least_surprise) * path_.pace; };
    // Of a timer that is usually short, what is rare is that it has lasted, not that it ends at last.
    if (!is_rare(sites_.entries()[process.site - 1U].pace) && band_of(cumulative_hazard(duration, age)) != 0) {
        return 0;
    }
    const double hazard = hazard_rate(duration, age);
    return hazard > 0 && is_rare(hazard)
               ? std::clamp(site.rate * path_.pace / (site.pending * hazard), 1.0, largest_boost)
               : 0;
}

// Several timers can end in one slot. Each has its own stream of copies, so their boosts add up.
void Forcer::end_timer(ProcessRecord& process) {
    const ForcedSite* const site = process.site != 0 ? sites_[process.site - 1].plan : nullptr;
    if (site == nullptr || site->rate == 0 || process.timer_type == nullptr || first_factor_ > largest_boost ||
        process.since == kernel_.state.now) {
        return;
    }
    if (const double boost = timer_boost(process, *site, kernel_.state.now); boost != 0) {
        modes_.add({process.site - 1}, process, process.site - 1);
        raise_factor(first_factor_ * (boost - 1), instant_->timer == &process && instant_->draws.empty());
    }
}

std::vector<Intervention> Forcer::force_timers(Time until) {
    std::vector<Intervention> copies;
    for (const int number : forced_timers_) {
        // A slotted timer's copy is proposed up to a slot before it ends.
        const ForcedSite& site = *sites_[number].plan;
        const Time span = until - kernel_.state.now + site.slot;
        for (int left = rounded(site.rate * path_.pace * span); left != 0 && kernel_.weight >= 1 / largest_boost;
             --left) {
            propose_timers(number, until - generator_.uniform() * span, until, copies);
        }
    }
    return copies;
}

/// Proposals come at the boosted rate. Thinning takes the real hazard off that, which the path itself has.
void Forcer::propose_timers(int site, Time time, Time until, std::vector<Intervention>& copies) {
    const ForcedSite& forced = *sites_[site].plan;
    for (ProcessRecord* process = kernel_.state.made; process != nullptr; process = process->next_made) {
        if (process->site != site + 1 || generator_.uniform() * forced.pending >= 1) {
            continue;
        }
        const LawView duration = duration_of(*process);
        const double step = duration.law->step(duration.object);
        const Time end = step > 0 ? process->since + step * std::ceil((time - process->since) / step) : time;
        if (end <= kernel_.state.now || end > until) {
            continue;
        }
        const double boost = timer_boost(*process, forced, end);
        const double real_share =
            forced.pending * hazard_rate(duration, end - process->since) / (forced.rate * path_.pace);
        if (boost > 1 && generator_.uniform() < (boost - 1) * real_share) {
            copies.push_back({process, end});
        }
    }
}

// Ages

Time Forcer::look_before(Time next_event) {
    if (path_.steps_since_look < path_.timers / timers_for_an_event - 1) {
        path_.next_look = next_event;
        return next_event;
    }
    path_.steps_since_look = 0;
    while (path_.next_look < next_event) {
        if (const Time time = std::max(path_.next_look, kernel_.state.now); look_at_ages(time, false)) {
            return time;
        }
    }
    return next_event;
}

void Forcer::mark_old_timers() {
    aged_ = nullptr;
    look_at_ages(kernel_.state.now, true);
}

/// True if a timer is old at `time`. Sets the time of the next look.
bool Forcer::look_at_ages(Time time, bool marks_them) {
    ProcessRecord* oldest = nullptr;
    int oldest_band = 0;
    Time next_look = never;
    for (ProcessRecord* process = kernel_.state.made; process != nullptr; process = process->next_made) {
        if (process->site == 0 || process->timer_type == nullptr || sites_[process->site - 1].plan == nullptr) {
            continue;
        }
        const LawView duration = duration_of(*process);
        if (duration.law->log_survival == nullptr) {
            continue;
        }
        Time look = first_look(*process, duration, typical_duration(duration));
        if (const Time age = time - process->since; look <= time) {
            // By then its chance of lasting has fallen by about e.
            look = time + std::min(age, 1 / hazard_rate(duration, age));
            if (const int band = band_of(cumulative_hazard(duration, age)); band > oldest_band) {
                oldest = process;
                oldest_band = band;
            }
        }
        next_look = look > time ? std::min(next_look, look) : next_look;
    }
    if (oldest != nullptr && marks_them) {
        modes_.age(oldest->site - 1, oldest_band, *oldest);
        const LawView duration = duration_of(*oldest);
        aged_ = duration.law->step(duration.object) == 0 ? oldest : nullptr;
    }
    path_.next_look = next_look;
    return oldest != nullptr;
}

// Draws

bool Forcer::prepare_replay(Intervention& instant) {
    // A forced copy has paid for its snapshot already.
    const bool is_forced = instant.timer != nullptr || !instant.draws.empty();
    const double share = is_forced && plan_.replayable_share > 0 ? 1 : plan_.replayable_share;
    if (share == 0 || generator_.uniform() >= share) {
        replays_per_proposal_ = 0;
        return false;
    }
    replays_per_proposal_ = 1 / share;
    instant.seed = instant.seed != 0 ? instant.seed : generator_() | 1U;
    return true;
}

double Forcer::drawn(LawView distribution, std::source_location place, double value) {
    const KernelHeap unwatched;
    const ProcessRecord& process = *kernel_.running;
    const int number = sites_.number_of(process, place, distribution, size_of_draw(distribution), false);
    SiteTable::Entry& site = sites_[number];
    ++site.counts.uses;
    const int index = draws_++;
    bool is_own_outcome = false;
    if (replaced_ < instant_->draws.size() && instant_->draws[replaced_].index == index) {
        value = instant_->draws[replaced_].value;
        engine_.seed(instant_->draws[replaced_].seed);
        is_own_outcome = ++replaced_ == instant_->draws.size();
    }
    if (site.plan == nullptr || !distribution.can_be_forced()) {
        return value;
    }
    modes_.returns(process, number);
    if (site.draw_rate == 0 || proposed_ > most_proposed_in_an_instant || factor_ > largest_boost) {
        return value;
    }
    proposed_ += site.draw_rate;
    if (counts_yet_ && replays_per_proposal_ != 0) {
        propose_draws(distribution, site);
    }
    if (const int band = band_of(surprise_of(distribution, value)); band != 0 && rate_of(*site.plan, band) != 0) {
        if (std::abs(band) > site.plan->unmarked) {
            modes_.add({number, band}, process, home_ >= 0 ? home_ : number);
        }
        const double boost = std::max(1.0, rate_of(*site.plan, band) * std::exp(surprise_at(band)));
        raise_factor(factor_ * (boost - 1), is_own_outcome);
    }
    return value;
}

/// Proposes outcomes from the whole tail beyond a band's start, and keeps those in the band. So no band's chance is
/// needed, which for a discrete law would be a sum.
void Forcer::propose_draws(LawView distribution, SiteTable::Entry& site) {
    for (int left = rounded(site.draw_rate * replays_per_proposal_); left != 0; --left) {
        auto band = -static_cast<int>(site.plan->lower.size());
        for (double rest = generator_.uniform() * site.draw_rate; std::cmp_less(band, site.plan->upper.size());
             ++band) {
            rest -= band != 0 ? rate_of(*site.plan, band) : 0;
            if (rest < 0) {
                break;
            }
        }
        // The path itself has the real chance.
        if (band == 0 || generator_.uniform() * rate_of(*site.plan, band) <= std::exp(-surprise_at(band))) {
            continue;
        }
        const std::optional<double> value =
            outcome_at(distribution, std::copysign(surprise_at(band) + unit_exponential(generator_), band));
        const bool is_in_band = value && band_of(surprise_of(distribution, *value)) == band;
        if (counts_ != nullptr) {
            ++site.counts.proposals[band].first;
            site.counts.proposals[band].second += is_in_band ? 1 : 0;
        }
        if (is_in_band) {
            forced_draws_.emplace_back(*instant_).draws.push_back({draws_ - 1, *value, generator_()});
        }
    }
}

// Instants

void Forcer::raise_factor(double rise, bool is_own_outcome) {
    if (is_own_outcome && rise > 0) {
        ticket_ = factor_ + rise * (1 - generator_.uniform());
        counts_yet_ = true;
    }
    factor_ += rise;
    kernel_.weight = counts_yet_ ? 1 / factor_ : 0;
}

bool Forcer::run_instant(Time time, const Intervention& instant, double& factor, double& ticket) {
    struct Hooked {
        Core& kernel;
        ~Hooked() { kernel.forcing_hook = nullptr; }
    } const hooked{kernel_};
    kernel_.forcing_hook = this;
    instant_ = &instant;
    first_factor_ = factor_ = factor;
    ticket_ = ticket;
    proposed_ = 0;
    draws_ = 0;
    replaced_ = 0;
    forced_draws_.clear();
    counts_yet_ = instant.timer == nullptr && instant.draws.empty();
    raise_factor(0, false);
    if (instant.seed != 0) {
        engine_.seed(instant.seed);
    }

    kernel_.state.now = time;
    kernel_.begin_instant();
    do {
        ProcessRecord& process = kernel_.state.calendar.next_process();
        home_ = process.timer_type != nullptr ? process.site - 1 : -1;
        end_timer(process);
        forget_timer(process);
        kernel_.count_step();
        kernel_.resume_next();
        kernel_.running = nullptr;
        note_timer(process);
    } while (kernel_.instant_has_more());

    replays_per_proposal_ = 0;
    path_.last_instant = time;
    factor = factor_;
    ticket = ticket_;
    return counts_yet_;
}

double Forcer::end_step() {
    ++path_.steps_since_look;
    // Heavy-tailed timers that have long been silent are going to be so for long.
    constexpr double most_events_expected_in_vain = 8;
    path_.pace = std::min(path_.timer_pace + horizon_pace_,
                          most_events_expected_in_vain / (kernel_.state.now - path_.last_instant));
    return modes_.end_step(probe_.importance());
}

bool Forcer::is_at_rest() {
    return std::ranges::all_of(forced_timers_, [&](int number) {
        int missing = sites_[number].plan->pending_at_rest;
        for (const ProcessRecord* process = kernel_.state.made; process != nullptr && missing > 0;
             process = process->next_made) {
            missing -= process->site == number + 1 ? 1 : 0;
        }
        return missing <= 0;
    });
}

// Counts

void Forcer::count_step(double rule_factor) {
    modes_.count_step(kernel_.weight, rule_factor);
    ++counts_->steps;
    counts_->steps_by_rule += kernel_.weight * rule_factor;
    // In a large model, a share of the steps stands for all.
    const int spacing = 1 + path_.timers / timers_for_an_event;
    if (kernel_.on_main_path && modes_.state.count == 0 && generator_.uniform() * spacing < 1) {
        counts_->unmarked_steps += spacing;
        for (const ProcessRecord* process = kernel_.state.made; process != nullptr; process = process->next_made) {
            if (process->site != 0) {
                SiteCounts& site = sites_[process->site - 1].counts;
                site.pending += spacing;
                site.pending_in_equilibrium += process->in_equilibrium ? spacing : 0;
            }
        }
    }
}

void Forcer::finish_counts() {
    modes_.finish_counts();
    counts_->state_bytes = snapshot_bytes(engine_);
    for (const SiteTable::Entry& site : sites_.entries()) {
        if (site.is_met) {
            counts_->sites.push_back(site.counts);
        }
    }
}

bool Forcer::blame_forced_tail() {
    const auto depth = [&](const ModeTracker::LiveMark& live) {
        const SiteCounts& site = sites_[live.mark.site].counts;
        return site.site.is_timer || site.is_listed ? 0 : std::abs(live.mark.band);
    };
    const auto deepest = std::ranges::max_element(modes_.marks(), {}, depth);
    if (deepest == modes_.marks().end() || depth(*deepest) == 0) {
        return false;
    }
    counts_->fatal.push_back(deepest->mark);
    return true;
}

} // namespace ramify::detail
