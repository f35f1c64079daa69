#pragma once

// All that a model needs.

#include <ramify/bias.hpp>
#include <ramify/containers.hpp>
#include <ramify/delay_forecast.hpp>
#include <ramify/distributions.hpp>
#include <ramify/errors.hpp>
#include <ramify/level.hpp>
#include <ramify/measures.hpp>
#include <ramify/parameters.hpp>
#include <ramify/potential.hpp>
#include <ramify/process.hpp>
#include <ramify/random.hpp>
#include <ramify/resource.hpp>
#include <ramify/several.hpp>
#include <ramify/simulation.hpp>
#include <ramify/store.hpp>
