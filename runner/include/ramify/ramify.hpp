#pragma once

// Models, rules and the command line.

#include <ramify/kernel.hpp>
#include <ramify/program.hpp>
#include <ramify/rule.hpp>
