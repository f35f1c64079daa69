#include "kernel/values/units.hpp"

#include "kernel/values/text.hpp"

#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

namespace ramify::detail {
namespace {

struct NamedUnit {
    std::string_view name;
    Unit unit;
    bool takes_prefix = false;
};

using enum Dimension;

// "B/s" is left out on purpose: people write MB/s for bits as often as for bytes.
constexpr std::array units{
    NamedUnit{"s", {1, time}},
    NamedUnit{"ms", {1e-3, time}},
    NamedUnit{"us", {1e-6, time}},
    NamedUnit{"µs", {1e-6, time}},
    NamedUnit{"μs", {1e-6, time}},
    NamedUnit{"ns", {1e-9, time}},
    NamedUnit{"min", {60, time}},
    NamedUnit{"h", {3600, time}},
    NamedUnit{"d", {86'400, time}},
    NamedUnit{"year", {365 * 86'400, time}},
    NamedUnit{"years", {365 * 86'400, time}},
    NamedUnit{"B", {1, size}, true},
    NamedUnit{"byte", {1, size}, true},
    NamedUnit{"bytes", {1, size}, true},
    NamedUnit{"packet", {1, packets}},
    NamedUnit{"packets", {1, packets}},
    NamedUnit{"bit/s", {1, bit_rate}, true},
    NamedUnit{"b/s", {1, bit_rate}, true},
    NamedUnit{"bps", {1, bit_rate}, true},
    NamedUnit{"byte/s", {8, bit_rate}, true},
    NamedUnit{"bytes/s", {8, bit_rate}, true},
    NamedUnit{"packets/s", {1, packet_rate}, true},
    NamedUnit{"pps", {1, packet_rate}, true},
};

constexpr std::array<std::pair<std::string_view, double>, 9> prefixes{{{"", 1},
                                                                       {"k", 1e3},
                                                                       {"K", 1e3},
                                                                       {"M", 1e6},
                                                                       {"G", 1e9},
                                                                       {"T", 1e12},
                                                                       {"Ki", 0x1p10},
                                                                       {"Mi", 0x1p20},
                                                                       {"Gi", 0x1p30}}};

} // namespace

std::optional<Unit> unit_named(std::string_view name) {
    for (const auto& [prefix, factor] : prefixes) {
        for (const NamedUnit& known : units) {
            if (name.starts_with(prefix) && name.substr(prefix.size()) == known.name &&
                (prefix.empty() || known.takes_prefix)) {
                return Unit{factor * known.unit.scale, known.unit.dimension};
            }
        }
    }
    return std::nullopt;
}

std::optional<Quantity> quantity_from(std::string_view text) {
    if (const std::optional<double> bare = number_from(text)) {
        return Quantity{*bare};
    }
    text = trimmed(text);
    double number = NAN;
    const std::string_view rest{std::from_chars(text.begin(), text.end(), number).ptr, text.end()};
    if (!std::isfinite(number) || rest.empty() || std::ispunct(static_cast<unsigned char>(rest.front())) != 0) {
        return std::nullopt;
    }
    return Quantity{number, std::string{trimmed(rest)}};
}

std::optional<double> converted(const Quantity& quantity, std::string_view unit) {
    if (quantity.unit.empty() || quantity.unit == unit) {
        return quantity.number;
    }
    const std::optional<Unit> from = unit_named(quantity.unit);
    const std::optional<Unit> to = unit_named(unit);
    if (!from || !to || from->dimension != to->dimension) {
        return std::nullopt;
    }
    return to_digits(quantity.number * from->scale / to->scale, 15); // so that 207 µs is 0.000207 s to the last bit
}

} // namespace ramify::detail
