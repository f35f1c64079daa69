#pragma once

// The flows and the sources of the model under construction, for what needs to know them all.

#include <vector>

namespace ramify::detail {

class FlowState;
class Senders;

struct NetworkParts {
    static NetworkParts& of_this_model();
    static void add(const FlowState& flow);
    static void add(const Senders& source);

    std::vector<const FlowState*> flows;
    std::vector<const Senders*> sources;
};

} // namespace ramify::detail
