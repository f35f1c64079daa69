#pragma once

// The models, rules and files that a scenario can name.

#include <ramify/rule.hpp>
#include <ramify/simulation.hpp>

#include <concepts>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace ramify::models {
/// A call without the namespace finds this only for a model that is declared here.
void only_for_built_in_models(const void* model);
} // namespace ramify::models

namespace ramify::detail {

struct ModelEntry {
    std::string name;
    std::string about;
    ModelFactory factory;
    bool is_built_in = false;
};

class FileCache;
std::shared_ptr<FileCache> new_file_cache();

struct Registry {
    std::vector<ModelEntry> models;
    std::vector<OwnRule> rules;
    std::string folder{}; // of the scenario's file, in which the paths of other files start
    std::shared_ptr<FileCache> file_cache = new_file_cache();

    template <class M, class... Arguments>
    void add_model(std::string name, std::string about, Arguments... arguments) {
        constexpr bool is_constructible = std::constructible_from<M, const Arguments&...>;
        static_assert(Model<M>, "a model is a class, and its importance function is `double importance() const`");
        static_assert(is_constructible || sizeof...(Arguments) != 0,
                      "a model's constructor is public and takes no arguments, unless you give them with the model; "
                      "read what varies with parameter()");
        static_assert(is_constructible || sizeof...(Arguments) == 0,
                      "the model needs a public constructor that takes these arguments by value or const reference");
        if constexpr (Model<M> && is_constructible) {
            models.push_back({std::move(name), std::move(about),
                              [... kept = std::move(arguments)] {
                return build_model<M>(kept...); },
                              requires(const M* model) { only_for_built_in_models(model);
        }
    });
}
} // namespace ramify::detail

template <class R>
void add_rule(std::string name) {
    rules.push_back({std::move(name), [] { return std::make_unique<R>(); }});
}
}
;

} // namespace ramify::detail
