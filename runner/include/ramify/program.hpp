#pragma once

// The command line, as a class that a program's `main` calls.

#include <ramify/detail/registry.hpp>

#include <concepts>
#include <string>
#include <utility>

namespace ramify {

/// The `ramify` command line, for your own models and rules:
///
///     int main(int argc, char** argv) { return ramify::Program{}.model<Mine>("mine").run(argc, argv); }
class Program {
public:
    /// `name` is what a scenario's `model` says. Copies of `arguments` go to the model's constructor.
    template <class M, class... Arguments>
    Program& model(std::string name, std::string about = {}, Arguments... arguments) {
        registry_.add_model<M>(std::move(name), std::move(about), std::move(arguments)...);
        return *this;
    }

    /// `name` is what a scenario's `method` says.
    template <std::derived_from<Rule> R>
    Program& rule(std::string name) {
        registry_.add_rule<R>(std::move(name));
        return *this;
    }

    /// Returns the exit status.
    [[nodiscard]] int run(int argc, const char* const* argv) const;

private:
    detail::Registry registry_;
};

} // namespace ramify
