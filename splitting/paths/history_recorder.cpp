#include "splitting/paths/history_recorder.hpp"

#include <cmath>

namespace ramify::detail {
namespace {

/// About this many readings cost as much as an event.
constexpr std::size_t readings_for_an_event = 16;

/// A longer history loses its older half.
constexpr std::size_t most_changes = 1'000'000;

} // namespace

HistoryRecorder::HistoryRecorder(Worker& worker, Options options)
    : worker_(worker), kernel_(worker.engine().core()), options_(std::move(options)),
      stride_((options_.signals.size() / (2 * readings_for_an_event)) | 1U) {
    history_.values.assign(options_.signals.size(), NAN);
}

void HistoryRecorder::begin_window() {
    history_.start = history_.end = kernel_.state.now;
    note_next_instant();
    read();
}

void HistoryRecorder::note_next_instant() {
    const Calendar& calendar = kernel_.state.calendar;
    since_ = kernel_.state.now;
    next_process_ = calendar.next_time() != never ? calendar.next_process().name : nullptr;
}

void HistoryRecorder::go_on(double /*factor*/, bool /*main_path*/) {
    // Once time has scored, the state in which it did so is gone.
    const Time next = kernel_.state.calendar.next_time();
    if (stride_ > 1 && !has_stopped_ && kernel_.weight * (next - kernel_.state.now) >= options_.score &&
        worker_.probe().time_scores()) {
        read();
    }
    note_next_instant();
}

void HistoryRecorder::passed(Time elapsed, double score, double weight) {
    if (has_stopped_) {
        return;
    }
    const double weighted = score * weight;
    has_reached_hit_ = weighted > 0 && weighted >= options_.score;
    const MeasureKind kind = worker_.probe().aimed().kind;
    if (has_reached_hit_ && (kind == MeasureKind::time_share || kind == MeasureKind::gauge)) {
        history_.end = since_ + elapsed * options_.score / weighted;
        return stop();
    }
    options_.score -= weighted;
    history_.end = kernel_.state.now;
    // Under forcing, the time before an instant is told apart from the instant, while the clock has not moved yet.
    const bool has_run_instant = elapsed == 0 || kernel_.state.now != since_;
    history_.instants += has_run_instant ? 1 : 0;
    if (has_reached_hit_ || (has_run_instant && history_.instants % stride_ == 0)) {
        read();
    }
    if (has_reached_hit_ || history_.instants >= options_.most_instants) {
        history_.last_process = next_process_;
        stop();
    }
}

void HistoryRecorder::stop() {
    has_stopped_ = true;
    worker_.allow(0);
}

void HistoryRecorder::read() {
    if (kernel_.instant_has_more()) {
        return; // the model has not started yet
    }
    const ModelProbe& probe = worker_.probe();
    std::vector<History::Change>& changes = history_.changes;
    work_ += static_cast<double>(options_.signals.size()) / readings_for_an_event;
    for (std::size_t index = 0; index < options_.signals.size(); ++index) {
        const std::size_t signal = options_.signals[index];
        const double value = signal == 0 ? probe.importance() : probe.observables()[signal - 1].read();
        if (double& kept = history_.values[index]; value != kept && std::isfinite(value)) {
            changes.push_back({kernel_.state.now, history_.instants, next_process_, index, std::exchange(kept, value)});
        }
    }
    if (changes.size() > most_changes && copy_starts_.empty()) {
        changes.erase(changes.begin(), changes.begin() + most_changes / 2);
        history_.start = changes.front().time;
    }
}

void HistoryRecorder::begin_copy() {
    copy_starts_.push_back({history_.changes.size(), history_.instants});
    note_next_instant();
}

void HistoryRecorder::end_copy() {
    const CopyStart start = copy_starts_.back();
    copy_starts_.pop_back();
    if (has_stopped_) {
        return;
    }
    for (; history_.changes.size() > start.changes; history_.changes.pop_back()) {
        history_.values[history_.changes.back().signal] = history_.changes.back().before;
    }
    history_.instants = start.instants;
}

} // namespace ramify::detail
