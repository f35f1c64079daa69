#pragma once

// The built-in model `virtual-connection`: loss and delay along one ATM connection.

#include <ramify/network.hpp>

namespace ramify::models {

/// ter Horst's model of an ATM connection: a line of slotted nodes, with background sources that join and cross it.
class VirtualConnection {
public:
    VirtualConnection();
    ~VirtualConnection();

private:
    class Connection;

    void add_nodes(net::SlotOrder order, const std::vector<Parameters>& given, bool priorities);
    void add_background(const Parameters& given, int number, int priority);

    List<net::Node> nodes_;
    Vector<net::Node*> line_;
    Time longest_delay_ = 0;
    Owned<Connection> connection_;
    List<net::Flow> background_;
    List<net::Source> sources_;
};

} // namespace ramify::models
