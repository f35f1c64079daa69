#pragma once

// Moves the bulk of a sweep's points to a temporary file, so that memory does not grow with their number.

#include "runner/cli/options.hpp"
#include "runner/io/files.hpp"

#include <ramify/result.hpp>

#include <cstdio>
#include <memory>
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
    struct Stretch {
        long start = 0;
        std::size_t size = 0; // 0 if the point is not in the file
    };

    struct Close {
        void operator()(std::FILE* file) const { std::fclose(file); }
    };

    [[nodiscard]] Stretch append(const std::string& text) const;
    [[nodiscard]] std::string text_at(Stretch stretch) const;

    bool wants_json_, wants_csv_;
    std::unique_ptr<std::FILE, Close> file_;
    std::vector<Stretch> stretches_;
    std::optional<std::size_t> hardest_; // stays whole, since a report shows its details
};

} // namespace ramify::detail
