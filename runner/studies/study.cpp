#include "runner/studies/study.hpp"

#include "kernel/values/text.hpp"
#include "runner/io/version.hpp"
#include "runner/scenario/variation.hpp"

namespace ramify::detail {

using Failure = StudyPoint::Failure;

Scenario Study::scenario_at(const Value& values) const {
    Scenario checked = read_scenario(varied(scenario, values, registry), registry);
    session.require_runnable(checked);
    return checked;
}

StudyPoint Study::run_point(const Value& values, const std::function<Scenario()>& make_scenario,
                            const std::string& label, bool quick) const {
    StudyPoint point = failed_point(values, Failure::interrupt, "The study was interrupted before this point.");
    point.quick = quick;
    if (session.is_interrupted()) {
        return point;
    }
    const auto record = [&](Failure failure, const char* error) {
        point.failure = failure;
        point.error = error;
    };
    try {
        point.result = session.run(make_scenario(), values, label);
        record(Failure::none, "");
    } catch (const StuckError&) {
        throw;
    } catch (const InputError& error) {
        record(Failure::input, error.what());
    } catch (const std::exception& error) {
        record(Failure::model, error_text(error));
    } catch (...) {
        record(Failure::model, foreign_exception);
    }
    session.show_point(point);
    return point;
}

StudyPoint failed_point(const Value& values, Failure failure, std::string error) {
    return {values, std::nullopt, failure, std::move(error)};
}

void sum_up_points(StudyResult& study) {
    study.version = version;
    study.varied = study.points.empty() ? std::vector<std::string>{} : study.points.front().values.keys();
    study.warnings.clear();
    bool is_cut = false;
    for (const StudyPoint& point : study.points) {
        const std::string place = "At " + values_text(point.values) + ": ";
        // Of the points that an interruption left out, only the first is named.
        if (!point.result && (point.failure != Failure::interrupt || !std::exchange(is_cut, true))) {
            study.warnings.push_back(place + point.error);
        }
        if (point.result && !point.quick) {
            for (const std::string& warning : point.result->warnings) {
                study.warnings.push_back(place + warning);
            }
        }
    }
}

} // namespace ramify::detail
