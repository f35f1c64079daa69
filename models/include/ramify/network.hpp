#pragma once

// Parts for packet networks: nodes, flows that cross them, and sources that feed the flows.

#include <ramify/kernel.hpp>
#include <ramify/network/admission.hpp>
#include <ramify/network/flow.hpp>
#include <ramify/network/node.hpp>
#include <ramify/network/port.hpp>
#include <ramify/network/route.hpp>
#include <ramify/network/scheduler.hpp>
#include <ramify/network/source.hpp>
#include <ramify/network/trace.hpp>
#include <ramify/network/variable.hpp>
