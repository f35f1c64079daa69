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

double rate_of(const ForcedChannel& channel, int band) {
    const std::vector<double>& rates = band > 0 ? channel.upper : channel.lower;
    const auto index = static_cast<std::size_t>(std::abs(band) - 1);
    return index < rates.size() ? rates[index] : 0;
}

/// Younger timers are not rare, whatever their law.
Time first_look(const ProcessRecord& process, LawView duration, double typical) {
    return process.since + (duration.law->kind == Law::Kind::exponential ? least_surprise : 1) * typical;
}

} // namespace

Forcer::Forcer(Worker& worker, const ForcingPlan& plan, PathWeight& weight, ForcingCounts* counts)
    : engine_(worker.engine()), kernel_(engine_.core()), probe_(worker.probe()), plan_(plan), counts_(counts),
      channels_(plan), modes_(plan, counts),
      // Dividing by the endless horizon would give a subnormal number, which is slow to work with.
      horizon_pace_(probe_.horizon() < std::numeric_limits<Time>::max() ? 1 / probe_.horizon() : 0), weight_(weight) {
    for (int channel = 0; std::cmp_less(channel, plan.channels.size()); ++channel) {
        if (channels_[channel].plan->rate > 0) {
            forced_timers_.push_back(channel);
        }
    }
}

void Forcer::begin(std::uint64_t seed) {
    generator_ = Generator{derive_seed(seed, 0)};
    modes_.pause_counting();
    set_state({.marks = {}, .clock = {.last_instant = kernel_.state.now}});
    for (ProcessRecord* process = kernel_.state.made; process != nullptr; process = process->next_made) {
        process->channel = 0;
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
        channels_.number_of(process, is_drawn ? process.timer->site : std::source_location{}, duration, typical, true);
    if (std::cmp_greater_equal(number, std::numeric_limits<std::uint16_t>::max())) [[unlikely]] {
        return;
    }
    ChannelTable::Entry& channel = channels_[number];
    process.channel = static_cast<std::uint16_t>(number + 1);
    if (exponential_of(process) != nullptr) {
        process.since = now;
    }
    path_.timer_pace += channel.pace;
    ++path_.timers;
    channel.counts.returns += modes_.returns(process, number) ? 1 : 0;
    if (channel.plan != nullptr && channel.plan->marks_ages && is_drawn && duration.law->log_survival != nullptr) {
        path_.next_look = std::min(path_.next_look, first_look(process, duration, typical));
    }
}

void Forcer::forget_timer(ProcessRecord& process) {
    if (process.channel != 0) {
        const double pace = channels_[std::exchange(process.channel, 0) - 1].pace;
        path_.timer_pace = --path_.timers == 0 ? 0 : std::max(0.0, path_.timer_pace - pace);
        modes_.end_timer(process);
    }
}

/// 0 unless it is rare for the timer to end at `time`. It is then boosted so that the timers of its channel end at the
/// channel's rate for each event, whatever their hazard.
double Forcer::timer_boost(const ProcessRecord& process, const ForcedChannel& channel, Time time) {
    const LawView duration = duration_of(process);
    if (duration.law->log_survival == nullptr || duration.law->step(duration.object) > channel.slot) {
        return 0;
    }
    const Time age = time - process.since;
    const auto is_rare = [&](double hazard) {
        return channel.pending * hazard < std::exp(-least_surprise) * path_.pace;
    };
    // Of a timer that is usually short, what is rare is that it has lasted, not that it ends at last.
    if (!is_rare(channels_.entries()[process.channel - 1U].pace) && band_of(cumulative_hazard(duration, age)) != 0) {
        return 0;
    }
    const double hazard = hazard_rate(duration, age);
    const double rate = channel.rate * channels_.emphasis(process.channel - 1, process);
    return hazard > 0 && is_rare(hazard)
               ? std::clamp(rate * path_.pace / (channel.pending * hazard), 1.0, largest_boost)
               : 0;
}

// Several timers can end in one slot. Each has its own stream of copies, so their boosts add up.
void Forcer::end_timer(ProcessRecord& process) {
    const ForcedChannel* const channel = process.channel != 0 ? channels_[process.channel - 1].plan : nullptr;
    if (channel == nullptr || channel->rate == 0 || process.timer_type == nullptr || first_factor_ > largest_boost ||
        process.since == kernel_.state.now) {
        return;
    }
    if (const double boost = timer_boost(process, *channel, kernel_.state.now); boost != 0) {
        const int number = process.channel - 1;
        modes_.add({number}, process, number, channels_.emphasis(number, process));
        raise_factor(first_factor_ * (boost - 1), instant_->timer == &process && instant_->draws.empty());
    }
}

std::vector<Intervention> Forcer::force_timers(Time until) {
    std::vector<Intervention> copies;
    for (const int number : forced_timers_) {
        // A slotted timer's copy is proposed up to a slot before it ends.
        const ForcedChannel& channel = *channels_[number].plan;
        const Time span = until - kernel_.state.now + channel.slot;
        const double most_rate = channel.rate * channels_[number].most_emphasis;
        for (int left = rounded(most_rate * path_.pace * span); left != 0 && kernel_.weight >= 1 / largest_boost;
             --left) {
            propose_timers(number, until - generator_.uniform() * span, until, copies);
        }
    }
    return copies;
}

/// Proposals come at the boosted rate. Thinning takes the real hazard off that, which the path itself has.
void Forcer::propose_timers(int channel, Time time, Time until, std::vector<Intervention>& copies) {
    const ForcedChannel& forced = *channels_[channel].plan;
    const double most_rate = forced.rate * channels_[channel].most_emphasis;
    for (ProcessRecord* process = kernel_.state.made; process != nullptr; process = process->next_made) {
        if (process->channel != channel + 1 || generator_.uniform() * forced.pending >= 1) {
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
            forced.pending * hazard_rate(duration, end - process->since) / (most_rate * path_.pace);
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
        if (process->channel == 0 || process->timer_type == nullptr) {
            continue;
        }
        if (const ForcedChannel* const plan = channels_[process->channel - 1].plan;
            plan == nullptr || !plan->marks_ages) {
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
        modes_.age(oldest->channel - 1, oldest_band, *oldest, channels_.emphasis(oldest->channel - 1, *oldest));
        const LawView duration = duration_of(*oldest);
        aged_ = duration.law->step(duration.object) == 0 ? oldest : nullptr;
    }
    path_.next_look = next_look;
    return oldest != nullptr;
}

// Draws

bool Forcer::prepare_replay(Intervention& instant) {
    // A forced copy has paid for its snapshot already.
    const double share = instant.is_forced() && plan_.replayable_share > 0 ? 1 : plan_.replayable_share;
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
    const int number = channels_.number_of(process, place, distribution, size_of_draw(distribution), false);
    ChannelTable::Entry& channel = channels_[number];
    ++channel.counts.uses;
    const int index = draws_++;
    bool is_own_outcome = false;
    if (replaced_ < instant_->draws.size() && instant_->draws[replaced_].index == index) {
        value = instant_->draws[replaced_].value;
        engine_.seed(instant_->draws[replaced_].seed);
        is_own_outcome = ++replaced_ == instant_->draws.size();
    }
    if (counts_ != nullptr && distribution.law->kind == Law::Kind::bernoulli && channel.counts.rarest_band == 0 &&
        (channel.plan == nullptr || !channel.plan->by_streaks)) {
        const ChannelTable::Streak last = std::exchange(channel.streak, {instants_, value});
        channel.counts.has_streaks = channel.counts.has_streaks || (last.instant == instants_ && last.value == value);
    }
    if (channel.plan == nullptr || !distribution.can_be_forced()) {
        return value;
    }
    modes_.returns(process, number);
    if (channel.plan->by_streaks) {
        follow_streak(number, distribution.law->mean(distribution.object), value, is_own_outcome);
        return value;
    }
    if (channel.draw_rate == 0 || proposed_ > most_proposed_in_an_instant || weight_.factor() > largest_boost) {
        return value;
    }
    const double emphasis = channels_.emphasis(number, process);
    proposed_ += channel.draw_rate * emphasis;
    if (weight_.counts() && replays_per_proposal_ != 0) {
        propose_draws(distribution, channel, emphasis);
    }
    if (const int band = band_of(surprise_of(distribution, value)); band != 0 && rate_of(*channel.plan, band) != 0) {
        if (std::abs(band) > channel.plan->unmarked) {
            modes_.add({number, band}, process, home_ >= 0 ? home_ : number, emphasis);
        }
        const double boost = std::max(1.0, emphasis * rate_of(*channel.plan, band) * std::exp(surprise_at(band)));
        raise_factor(weight_.factor() * (boost - 1), is_own_outcome);
    }
    return value;
}

/// A loop that tosses a coin until it falls otherwise has no rare outcome, but a long streak is rare. As for a timer
/// that grows old, the path splits as the streak enters each band: its copies keep the outcomes so far, and draw the
/// rest anew.
void Forcer::follow_streak(int number, double chance_of_one, double value, bool is_own_outcome) {
    ChannelTable::Entry& channel = channels_[number];
    ChannelTable::Streak& streak = channel.streak;
    if (streak.instant != instants_ || streak.value != value) {
        streak = {instants_, value};
    }
    const int before = band_of(streak.surprise);
    streak.surprise -= std::log(value != 0 ? chance_of_one : 1 - chance_of_one);
    const int band = band_of(streak.surprise);
    if (band == before || rate_of(*channel.plan, band) == 0 || weight_.factor() > largest_boost) {
        return;
    }
    const ProcessRecord& process = *kernel_.running;
    const double emphasis = channels_.emphasis(number, process);
    if (band > channel.plan->unmarked) {
        modes_.deepen({number, band}, process, home_ >= 0 ? home_ : number, emphasis);
    }
    // The boosts so far in the instant count toward it, so that many streaks cannot multiply the copies without end.
    const double wanted = emphasis * rate_of(*channel.plan, band) * std::exp(surprise_at(band));
    const double rise = std::clamp(wanted * first_factor_ / weight_.factor(), 1.0, std::exp(2 * band_width)) - 1;
    for (int left = weight_.counts() ? rounded(rise * replays_per_proposal_) : 0; left != 0; --left) {
        forced_draws_.emplace_back(*instant_).draws.push_back({draws_ - 1, value, generator_()});
    }
    raise_factor(weight_.factor() * rise, is_own_outcome);
}

/// Proposes outcomes from the whole tail beyond a band's start, and keeps those in the band. So no band's chance is
/// needed, which for a discrete law would be a sum.
void Forcer::propose_draws(LawView distribution, ChannelTable::Entry& channel, double emphasis) {
    for (int left = rounded(emphasis * channel.draw_rate * replays_per_proposal_); left != 0; --left) {
        auto band = -static_cast<int>(channel.plan->lower.size());
        for (double rest = generator_.uniform() * channel.draw_rate; std::cmp_less(band, channel.plan->upper.size());
             ++band) {
            rest -= band != 0 ? rate_of(*channel.plan, band) : 0;
            if (rest < 0) {
                break;
            }
        }
        // The path itself has the real chance.
        if (band == 0 ||
            generator_.uniform() * emphasis * rate_of(*channel.plan, band) <= std::exp(-surprise_at(band))) {
            continue;
        }
        const std::optional<double> value =
            outcome_at(distribution, std::copysign(surprise_at(band) + unit_exponential(generator_), band));
        const bool is_in_band = value && band_of(surprise_of(distribution, *value)) == band;
        if (counts_ != nullptr) {
            ++channel.counts.proposals[band].first;
            channel.counts.proposals[band].second += is_in_band ? 1 : 0;
        }
        if (is_in_band) {
            forced_draws_.emplace_back(*instant_).draws.push_back({draws_ - 1, *value, generator_()});
        }
    }
}

// Instants

void Forcer::raise_factor(double rise, bool is_own_outcome) {
    if (is_own_outcome && rise > 0) {
        weight_.ticket = weight_.factor() + rise * (1 - generator_.uniform());
        weight_.set_counts(true);
    }
    weight_.set_factor(weight_.factor() + rise);
}

void Forcer::run_instant(const Intervention& instant) {
    struct Hooked {
        Core& kernel;
        ~Hooked() { kernel.forcing_hook = nullptr; }
    } const hooked{kernel_};
    kernel_.forcing_hook = this;
    instant_ = &instant;
    first_factor_ = weight_.factor();
    proposed_ = 0;
    ++instants_;
    draws_ = 0;
    replaced_ = 0;
    forced_draws_.clear();
    if (instant.is_forced()) {
        weight_.set_counts(false);
    }
    if (instant.seed != 0) {
        engine_.seed(instant.seed);
    }

    kernel_.state.now = instant.time;
    kernel_.begin_instant();
    do {
        ProcessRecord& process = kernel_.state.calendar.next_process();
        home_ = process.timer_type != nullptr ? process.channel - 1 : -1;
        end_timer(process);
        forget_timer(process);
        kernel_.count_step();
        kernel_.resume_next();
        kernel_.running = nullptr;
        note_timer(process);
    } while (kernel_.instant_has_more());

    replays_per_proposal_ = 0;
    path_.last_instant = instant.time;
}

void Forcer::run_unmeasured_step() {
    const Time next = kernel_.state.calendar.next_time();
    if (const Time end = step_end(next); end < next) {
        kernel_.state.now = end;
        mark_old_timers();
    } else if (next != never) {
        run_instant({.time = next});
        weight_.set_factor(1);
    } else {
        probe_.fail_out_of_events();
    }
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
        int missing = channels_[number].plan->pending_at_rest;
        for (const ProcessRecord* process = kernel_.state.made; process != nullptr && missing > 0;
             process = process->next_made) {
            missing -= process->channel == number + 1 ? 1 : 0;
        }
        return missing <= 0;
    });
}

// Counts

void Forcer::count_step(double rule_factor) {
    modes_.count_step(kernel_.weight);
    ++counts_->steps;
    counts_->steps_by_rule += kernel_.weight * rule_factor;
    // In a large model, a share of the steps stands for all.
    const int spacing = 1 + path_.timers / timers_for_an_event;
    if (kernel_.on_main_path && modes_.state.marks.empty() && generator_.uniform() * spacing < 1) {
        counts_->unmarked_steps += spacing;
        for (const ProcessRecord* process = kernel_.state.made; process != nullptr; process = process->next_made) {
            if (process->channel != 0) {
                ChannelCounts& channel = channels_[process->channel - 1].counts;
                channel.pending += spacing;
                channel.pending_in_equilibrium += process->in_equilibrium ? spacing : 0;
            }
        }
    }
}

void Forcer::finish_counts() {
    modes_.finish_counts();
    counts_->state_bytes = snapshot_bytes(engine_);
    // In the order of the names, since that of their addresses would change the rounding from run to run.
    std::vector<std::tuple<int, std::string, double, double, double>> members;
    for (const auto& [key, member] : modes_.members()) {
        members.emplace_back(key.first, readable_name(key.second), member.marks, member.score, member.scoring_marks);
    }
    std::ranges::sort(members);
    for (const auto& [channel, name, marks, score, scoring_marks] : members) {
        channels_[channel].counts.members[name] += {marks, score, scoring_marks};
    }
    for (const ChannelTable::Entry& channel : channels_.entries()) {
        if (channel.is_met) {
            counts_->channels.push_back(channel.counts);
        }
    }
}

bool Forcer::blame_forced_tail() {
    const auto depth = [&](const ModeTracker::LiveMark& live) {
        const ChannelCounts& channel = channels_[live.mark.channel].counts;
        return channel.channel.is_timer || channel.is_listed ? 0 : std::abs(live.mark.band);
    };
    const auto deepest = std::ranges::max_element(modes_.marks(), {}, depth);
    if (deepest == modes_.marks().end() || depth(*deepest) == 0) {
        return false;
    }
    counts_->fatal.push_back(deepest->mark);
    return true;
}

} // namespace ramify::detail
