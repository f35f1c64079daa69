#pragma once

// Moves the bulk of a sweep's points to a temporary file, so that memory does not grow with their number.

#include "runner/cli/options.hpp"
#include "runner/io/files.hpp"
#include "runner/io/spool.hpp"

#include <ramify/result.hpp>

#include <vector>

namespace ramify::detail {

class PointSpool {
public:
    explicit PointSpool(const Options& options);

    /// Call after each new point. It keeps of a point what the table and the report need, if those were asked for. A
    /// point that cannot be written to the file stays whole.
    void lighten(std::vector<StudyPoint>& points);

    /// The sweep's JSON, as if its points were whole.
    void write_json(const SweepResult& sweep, const Sink& sink) const;

private:
    bool wants_json_, wants_csv_;
    Spool spool_;
    std::vector<std::optional<Spool::Stretch>> stretches_; // none for a point that is not in the file
    std::optional<std::size_t> hardest_;                   // stays whole, since a report shows its details
};

} // namespace ramify::detail
