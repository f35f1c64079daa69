#include "runner/run/checkpoint.hpp"

#include "runner/formats/migration.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/io/json.hpp"
#include "runner/io/seal.hpp"

#include <ramify/errors.hpp>

#include <algorithm>
#include <filesystem>

namespace ramify::detail {
namespace {

constexpr const char* cure = ". It is left as it is; name another file for --checkpoint, or delete it to start anew.";

Value read_checkpoint(const std::string& path, const Value& identity, const Registry& registry) {
    Value content;
    try {
        content = read_document(path, registry);
    } catch (const InputError& error) {
        throw InputError{"the checkpoint is cut short or cannot be used (" + std::string{error.what()} + ")" + cure};
    }
    if (at(content, "kind") != "checkpoint") {
        throw InputError{path + " is not a checkpoint" + cure};
    }
    if (!is_intact(content)) {
        throw InputError{"the checkpoint " + path + " is damaged or was edited" + cure};
    }
    if (const std::string difference = first_difference(at(content, "identity"), identity); !difference.empty()) {
        throw InputError{"the checkpoint " + path + " belongs to another scenario or command: " + difference + cure};
    }
    return content;
}

} // namespace

Checkpoint::Checkpoint(const std::string& path, const Value& identity, const Registry& registry)
    : path_(path), journal_(std::make_unique<PilotJournal>(path + ".pilot")) {
    if (std::error_code ignored; std::filesystem::exists(path, ignored)) {
        content_ = read_checkpoint(path, identity, registry);
    } else {
        content_ = new_document("checkpoint");
        content_["identity"] = identity;
        journal_->clear();
        save();
    }
    remove_stale_drafts(path);
}

void Checkpoint::require_same_files(const std::map<std::string, std::string>& digests) {
    for (const auto& [file, digest] : digests) {
        const Value& known = at(at(content_, "files"), file);
        if (path_ && !is_null(known) && known.text() != digest) {
            throw InputError{"the checkpoint " + *path_ + " was made with other content in " + file + cure};
        }
        content_["files"][file] = digest;
    }
}

const Value* Checkpoint::outcome_of(const std::string& step) const {
    return at(content_, "finished").find(step);
}

const Value* Checkpoint::state_of(const std::string& step) const {
    return at(content_, "under_way").find(step);
}

void Checkpoint::offer_state(const std::string& step, bool last, const std::function<Value()>& state) {
    if (path_ && (last || Clock::now() >= next_save_)) {
        content_["under_way"][step] = state();
        save();
    }
}

void Checkpoint::finish(const std::string& step, Value outcome) {
    if (!path_) {
        return;
    }
    content_["finished"][step] = std::move(outcome);
    content_["under_way"] = Value::object();
    is_saved_ = is_in_pilot_ = false;
    if (Clock::now() >= next_save_) {
        save();
    }
}

void Checkpoint::flush() {
    if (!is_saved_) {
        save();
    }
}

void Checkpoint::warn(std::string warning) {
    const std::scoped_lock lock{warning_mutex_};
    warning_ = std::move(warning);
}

std::optional<std::string> Checkpoint::take_warning() {
    const std::scoped_lock lock{warning_mutex_};
    return std::exchange(warning_, std::nullopt);
}

void Checkpoint::save() {
    const Clock::time_point before = Clock::now();
    seal(content_);
    try {
        write_file(path_.value_or(""), json_text(content_));
        if (!is_in_pilot_) {
            journal_->clear();
        }
    } catch (const std::runtime_error& error) {
        // The run is worth more than its insurance.
        if (!std::exchange(has_warned_, true)) {
            warn(std::string{error.what()} + "; the run goes on, and the checkpoint stays as it was");
        }
    }
    is_saved_ = true;
    const Clock::time_point now = Clock::now();
    const auto pause =
        std::clamp<Clock::duration>((now - start_) / 20, std::chrono::milliseconds{200}, std::chrono::seconds{30});
    next_save_ = now + std::max(pause, 30 * (now - before));
}

} // namespace ramify::detail
