#include "runner/run/pilot_journal.hpp"

#include "kernel/values/text.hpp"
#include "runner/io/message.hpp"
#include "runner/run/arithmetic.hpp"

#include <filesystem>

namespace ramify::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::streamoff most_bytes = std::streamoff{1} << 31U;

struct Header {
    std::uint64_t key = 0, bytes = 0, digest = 0;
};

std::uint64_t digest_of(const std::string& bytes) {
    return std::hash<std::string>{}(bytes);
}

/// Nothing if the entry at the present place is cut short or damaged.
std::optional<std::pair<Header, std::string>> read_entry(std::istream& file) {
    Header header;
    if (!file.read(reinterpret_cast<char*>(&header), sizeof header) || header.bytes > most_bytes) {
        return std::nullopt;
    }
    std::string bytes(header.bytes, '\0');
    if (!file.read(bytes.data(), std::ssize(bytes)) || derive_seed(header.key, digest_of(bytes)) != header.digest) {
        return std::nullopt;
    }
    return std::pair{header, std::move(bytes)};
}

/// Another program may pack its results otherwise, or have another model.
std::string program_stamp() {
    std::error_code ignored;
    const char* const program = "/proc/self/exe";
    return std::to_string(fs::file_size(program, ignored)) + " " +
           std::to_string(fs::last_write_time(program, ignored).time_since_epoch().count());
}

} // namespace

PilotJournal::PilotJournal(std::string path) : path_(std::move(path)) {
    std::ifstream earlier{path_, std::ios::binary};
    while (const auto entry = read_entry(earlier)) {
        places_[entry->first.key] = std::exchange(end_, earlier.tellg());
    }
}

std::optional<PilotJournal::Entry> PilotJournal::find(std::uint64_t key) {
    const std::scoped_lock lock{mutex_};
    const auto place = places_.find(key);
    if (place == places_.end()) {
        return std::nullopt;
    }
    std::ifstream file{path_, std::ios::binary};
    const auto entry = read_entry(file.seekg(place->second));
    return entry && entry->first.key == key ? std::optional{unpacked<Entry>(entry->second)} : std::nullopt;
}

void PilotJournal::add(std::uint64_t key, const Entry& entry) {
    const std::string bytes = packed(entry);
    const Header header{key, bytes.size(), derive_seed(key, digest_of(bytes))};
    const std::string record = std::string{reinterpret_cast<const char*>(&header), sizeof header} + bytes;
    const std::scoped_lock lock{mutex_};
    if (!file_.is_open()) {
        file_.open(path_, std::ios::binary | std::ios::out | (end_ != 0 ? std::ios::in : std::ios::trunc));
    }
    if (end_ < most_bytes && file_.seekp(end_).write(record.data(), std::ssize(record)).flush()) {
        places_[key] = std::exchange(end_, end_ + std::ssize(record));
    }
}

void PilotJournal::clear() {
    const std::scoped_lock lock{mutex_};
    file_ = {};
    end_ = 0;
    places_.clear();
    std::error_code ignored;
    fs::remove(path_, ignored);
}

JournalOfRun::JournalOfRun(PilotJournal& journal, Monitor& monitor, const Value& identity)
    : journal_(journal), monitor_(monitor),
      key_(digest_of(value_text(Value::list({identity, program_stamp(), saved(arithmetic_digest())}), SIZE_MAX))) {}

std::uint64_t JournalOfRun::key_of(const Problem& problem, const PathPlan& plan, const Value& inputs) const {
    const Value all = Value::list({problem.importance, problem.model.bias_parameters, saved(plan), inputs});
    return derive_seed(key_, digest_of(value_text(all, SIZE_MAX)));
}

std::optional<Value> JournalOfRun::recall(std::uint64_t key) {
    std::optional<PilotJournal::Entry> entry = journal_.find(key);
    if (!entry) {
        return std::nullopt;
    }
    monitor_.count_earlier_job(entry->wall_seconds, entry->cpu_seconds);
    return std::move(entry->result);
}

void JournalOfRun::keep(std::uint64_t key, const Value& result, double cpu_seconds) {
    journal_.add(key, {result, cpu_seconds, monitor_.wall_seconds()});
}

} // namespace ramify::detail
