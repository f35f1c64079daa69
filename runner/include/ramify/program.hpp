#pragma once

#include <ramify/rule.hpp>
#include <ramify/simulation.hpp>

#include <concepts>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace ramify {
namespace detail {

struct ModelEntry {
    std::string name;
    std::string about;
    ModelFactory factory;
};

struct Registry {
    std::vector<ModelEntry> models;
    std::vector<OwnRule> rules;
};

} // namespace detail

/// The `ramify` command line, for your own models and rules:
///
///     int main(int argc, char** argv) { return ramify::Program{}.model<Mine>("mine").run(argc, argv); }
class Program {
public:
    /// `name` is what a scenario's `model` says.
    template <class M>
    Program& model(std::string name, std::string about = {}) {
        static_assert(Model<M>, "a model is a class, and its importance function is `double importance() const`");
        static_assert(std::default_initializable<M>,
                      "a model's constructor is public and takes no arguments; read what varies with parameter()");
        if constexpr (Model<M> && std::default_initializable<M>) {
            registry_.models.push_back({std::move(name), std::move(about), [] { return detail::build_model<M>(); }});
        }
        return *this;
    }

    /// `name` is what a scenario's `method` says.
    template <std::derived_from<Rule> R>
    Program& rule(std::string name) {
        registry_.rules.push_back({std::move(name), [] { return std::make_unique<R>(); }});
        return *this;
    }

    /// Returns the exit status.
    [[nodiscard]] int run(int argc, const char* const* argv) const;

private:
    detail::Registry registry_;
};

} // namespace ramify
