#pragma once

// Keeps what a model has made of its files, since it is constructed for each thread and at each point of a study.

#include <map>
#include <memory>
#include <mutex>
#include <string>

namespace ramify::detail {

class FileCache {
public:
    /// What `make()` gave for this `key`. Only the last `version` of each is kept. Any thread may call it.
    template <class T>
    std::shared_ptr<const T> get(const std::string& key, const std::string& version, const auto& make) {
        const std::scoped_lock lock{mutex_};
        Entry& entry = entries_[key];
        if (!entry.content || entry.version != version) {
            entry.content.reset();
            entry = {version, std::make_shared<const T>(make())};
        }
        return std::static_pointer_cast<const T>(entry.content);
    }

private:
    struct Entry {
        std::string version;
        std::shared_ptr<const void> content;
    };

    std::mutex mutex_;
    std::map<std::string, Entry> entries_;
};

} // namespace ramify::detail
