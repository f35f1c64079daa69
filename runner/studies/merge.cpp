#include "runner/studies/merge.hpp"

#include "runner/formats/migration.hpp"
#include "runner/io/documents.hpp"
#include "runner/io/files.hpp"
#include "runner/studies/shard_sum.hpp"
#include "runner/studies/sweep.hpp"

#include <algorithm>

namespace ramify::detail {
namespace {

SavedResult read_result(const std::string& path, const Registry& registry) {
    Value document = read_document(path, registry);
    const std::string name = input_name(path);
    if (!is_result(document)) {
        throw InputError{name + " is not a result; give files that --json wrote"};
    }
    try {
        return {result_from(document), std::move(document)};
    } catch (const InputError& error) {
        throw InputError{name + ": " + error.what()};
    }
}

bool has_shard(const AnyResult& result) {
    if (const auto* const sweep = std::get_if<SweepResult>(&result)) {
        return std::ranges::any_of(sweep->points,
                                   [](const StudyPoint& point) { return point.result && point.result->shard; });
    }
    const auto* const run = std::get_if<RunResult>(&result);
    return run != nullptr && run->shard;
}

/// The shards of one point of a sweep.
class PointSum {
public:
    void add(const std::string& name, const StudyPoint& point, Spool& spool) {
        if (point.result) {
            values_ = point.values;
            shards_.add(name, &*point.result, spool);
        } else if (!failed_ || point.failure != interrupt) {
            failed_ = point;
        }
    }

    [[nodiscard]] StudyPoint point(const Spool& spool, const Registry& registry) const {
        // A model that fails in some replications has no estimate from the others.
        if (failed_ && (shards_.is_empty() || failed_->failure != interrupt)) {
            return *failed_;
        }
        StudyPoint merged;
        merged.values = values_;
        merged.result = shards_.result(spool, registry);
        return merged;
    }

private:
    static constexpr auto interrupt = StudyPoint::Failure::interrupt;

    ShardSum shards_;
    decltype(StudyPoint::values) values_;
    std::optional<StudyPoint> failed_;
};

/// Takes files in one at a time. The first decides whether they are of a run or of a sweep.
class FileSum {
public:
    void add(const std::string& name, SavedResult file) {
        auto* const sweep = std::get_if<SweepResult>(&file.result);
        if (!outline_ && (sweep == nullptr || !run_.is_empty())) {
            return run_.add(name, std::get_if<RunResult>(&file.result), spool_);
        }
        if (!outline_) {
            first_name_ = name;
            command_ = at(file.document, "command");
        }
        require_same(first_name_, name, first_difference(command_, at(file.document, "command")),
                     "is from another sweep than");
        auto& outline = std::get<SweepResult>(file.result);
        const std::vector<StudyPoint> points = std::exchange(outline.points, {});
        points_.resize(std::max(points_.size(), points.size()));
        for (std::size_t index = 0; index < points.size(); ++index) {
            points_[index].add(name, points[index], spool_);
        }
        if (!outline_) {
            outline_ = std::move(outline);
        }
    }

    [[nodiscard]] AnyResult result(const Registry& registry) const {
        if (!outline_) {
            return run_.result(spool_, registry);
        }
        SweepResult sweep = *outline_;
        for (const PointSum& point : points_) {
            sweep.points.push_back(point.point(spool_, registry));
        }
        return concluded(std::move(sweep));
    }

private:
    Spool spool_;
    ShardSum run_;

    std::optional<SweepResult> outline_; // without its points
    std::string first_name_;
    Value command_;
    std::vector<PointSum> points_;
};

} // namespace

SavedResult merge_files(const std::vector<std::string>& paths, const Registry& registry) {
    FileSum sum;
    for (const std::string& path : paths) {
        SavedResult file = read_result(path, registry);
        if (paths.size() == 1 && !has_shard(file.result)) {
            return file;
        }
        sum.add(input_name(path), std::move(file));
    }
    const AnyResult merged = sum.result(registry);
    return {merged, document_of(merged)};
}

} // namespace ramify::detail
