#include "splitting/methods/method.hpp"

#include "kernel/values/text.hpp"

namespace ramify::detail {

void Method::require_importance(const Problem& problem, const Catalog& catalog) const {
    if (problem.importance.empty()) {
        throw InputError{
            "method: " + settings_.name + " needs an importance function. " +
            (problem.is_built_in ? "Set"
                                 : "Give the model a public member `double importance() const` that grows toward the "
                                   "rare event, or set") +
            " the scenario's importance to an expression over its observables (" +
            (catalog.observables.empty() ? "it declares none" : joined(names_of(catalog.observables))) + ")."};
    }
}

std::string Method::better_importance(const Problem& problem, bool fell_short) {
    const std::string aim =
        fell_short ? "grows step by step toward the event" : "takes in more of what leads to the event";
    return problem.is_built_in ? "set the scenario's importance to an expression over the observables that " + aim
                               : "give the model more observables, or an importance function that " + aim;
}

std::string Method::advice(const Problem& problem, const Scores& /*scores*/, bool fell_short) const {
    return "Try the method auto, which improves the importance function, or a larger budget. Or " +
           better_importance(problem, fell_short) + ".";
}

} // namespace ramify::detail
