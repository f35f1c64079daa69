#include "runner/cli/point_spool.hpp"

#include "runner/io/json.hpp"
#include "runner/io/result_json.hpp"

#include <boost/algorithm/string/replace.hpp>

#include <new>

namespace ramify::detail {
namespace {

/// Within the document's list of points.
constexpr std::size_t point_indent = 4;

std::string point_json(const StudyPoint& point) {
    std::string text = json_text(document_of(point));
    text.pop_back();
    return boost::replace_all_copy(text, "\n", "\n" + std::string(point_indent, ' '));
}

void drop_details(RunResult& result, bool keeps_measures) {
    // These are moved from empty ones, since clearing would keep their memory.
    result.levels = decltype(result.levels){};
    result.convergence = decltype(result.convergence){};
    result.logs = decltype(result.logs){};
    result.scenario.as_value = Value{};
    result.explanation.reset();
    result.network.reset();
    if (result.plan) {
        result.plan->as_value = Value{};
        result.plan->routes = decltype(result.plan->routes){};
    }
    if (result.shard) {
        result.shard->as_value = Value{};
    }
    std::erase_if(result.measures, [&](const results::Measure& measure) {
        return !keeps_measures && measure.name != result.scenario.measure;
    });
    result.measures.shrink_to_fit();
    for (results::Measure& measure : result.measures) {
        measure.tail = decltype(measure.tail){};
        measure.percentiles = decltype(measure.percentiles){};
    }
}

} // namespace

PointSpool::PointSpool(const Options& options)
    : wants_json_(options.json.has_value()), wants_csv_(options.csv.has_value()) {}

void PointSpool::lighten(std::vector<StudyPoint>& points) {
    stretches_.emplace_back();
    try {
        stretches_.back() = wants_json_ ? spool_.append(point_json(points.back())) : std::nullopt;
    } catch (const std::bad_alloc&) { // NOLINT(bugprone-empty-catch): the point then stays whole
    }
    if (!points.back().result) {
        return;
    }
    const auto events_of = [&](std::size_t index) { return points[index].result ? points[index].result->events : 0; };
    std::optional<std::size_t> spare = points.size() - 1;
    if (!hardest_ || events_of(*spare) > events_of(*hardest_)) {
        std::swap(spare, hardest_);
    }
    if (spare && (!wants_json_ || stretches_[*spare])) {
        if (std::optional<RunResult>& result = points[*spare].result) {
            drop_details(*result, wants_csv_);
        }
    }
}

void PointSpool::write_json(const SweepResult& sweep, const Sink& sink) const {
    SweepResult outline = sweep;
    outline.points = {};
    const std::string text = json_text(document_of(outline));
    const std::size_t place = text.rfind("[]") + 1; // the points come last
    sink(text.substr(0, place));
    for (std::size_t index = 0; index < sweep.points.size(); ++index) {
        const std::optional<Spool::Stretch> stretch = index < stretches_.size() ? stretches_[index] : std::nullopt;
        sink((index == 0 ? "\n" : ",\n") + std::string(point_indent, ' '));
        sink(stretch ? spool_.text_at(*stretch) : point_json(sweep.points[index]));
    }
    sink("\n  " + text.substr(place));
}

} // namespace ramify::detail
