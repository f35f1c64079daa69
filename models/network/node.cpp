#include "models/network/port_view.hpp"

namespace ramify::net {

Node::Node(std::string_view name, const NodeOptions& options)
    : InArena("Node"), port_(make_owned<detail::Port>(constant(std::string{name}), constant(options))) {}

Node::~Node() = default;

std::string_view Node::name() const {
    return port_->name();
}

int Node::packets() const {
    return port_->queues().held().packets;
}

int Node::waiting() const {
    return port_->queues().waiting();
}

double Node::bytes() const {
    return port_->queues().bytes();
}

double Node::fill() const {
    return detail::PortView{*port_}.fill();
}

Time Node::backlog(int priority) const {
    return detail::PortView{*port_}.backlog(priority);
}

} // namespace ramify::net
