#pragma once

// The record of which keys were read from a scenario, from which descriptions and errors are made.

#include <ramify/parameters.hpp>

#include <functional>
#include <list>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace ramify::detail {

struct ParameterEntry {
    std::string name;
    std::string expected; // type and range, in words
    std::string unit, about;
    ParameterType type;
    Spec range; // without its texts
    std::vector<std::string> choices;
    Value fallback;
    Value value; // null if it was left out and has no default, or is read as nested nodes
    bool is_list = false;
    std::list<ParameterNode> nested;
};

/// One object of input, and the keys that were read from it.
struct ParameterNode {
    ParameterNode(Value input, std::string place);

    /// For a part of an input that outlives it.
    ParameterNode(const Value* part, std::string place);

    /// Runs `reader`, with this node as `parameters()`, and then refuses the keys that it did not read.
    void read_with(const std::function<void()>& reader);

    /// The input with its defaults filled in.
    [[nodiscard]] Value filled() const;

    [[nodiscard]] std::string place_of(std::string_view name) const;

    std::unique_ptr<const Value> own_input;
    const Value& given;
    std::string path;
    std::list<ParameterEntry> entries;
    std::vector<std::string> peeked; // keys whose kind was asked for, and which therefore have several forms

private:
    /// A sentence about the first key that was not read; empty if there is none.
    [[nodiscard]] std::string unknown_key(bool only_misspelt) const;
};

} // namespace ramify::detail
