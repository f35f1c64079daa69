#include "models/network/flow_state.hpp"

namespace ramify::net {

Flow::Flow(std::string_view name, const Route& route, const FlowOptions& options)
    : InArena("Flow"),
      state_(make_owned<detail::FlowState>(*this, constant(std::string{name}), route, constant(options))) {}

Flow::~Flow() = default;

void Flow::send(double bytes) {
    state_->send(bytes, 0, 0);
}

std::string_view Flow::name() const {
    return state_->name();
}

} // namespace ramify::net
