#pragma once

// Adds up the shards of one run, of which it holds one at a time.

#include "runner/io/spool.hpp"

#include <ramify/detail/registry.hpp>
#include <ramify/result.hpp>

#include <map>

namespace ramify::detail {

/// Throws an InputError of the form "`other` `meaning` `first`: `difference`", unless there is no difference.
void require_same(const std::string& first, const std::string& other, const std::string& difference,
                  const std::string& meaning);

class ShardSum {
public:
    /// `name` is that of its file, and `result` is null if that holds a study. Throws InputError.
    void add(const std::string& name, const RunResult* result, Spool& spool);

    [[nodiscard]] bool is_empty() const { return shards_.empty(); }
    [[nodiscard]] RunResult result(const Spool& spool, const Registry& registry) const;

private:
    /// One shard without its sums.
    struct Part {
        std::string name;
        StopReason stopped_by;
        std::uint64_t replications;
        Spool::Stretch run;
    };

    std::map<std::uint64_t, Part> shards_; // by their indices
    std::string first_name_;
    Value common_; // the scenario and the count, as the first file has them
};

} // namespace ramify::detail
