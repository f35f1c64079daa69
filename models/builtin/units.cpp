#include "models/builtin/units.hpp"

#include "models/builtin/placed.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace ramify::models {
namespace {

struct Unit {
    std::string_view name;
    double scale;
    Dimension dimension;
    bool takes_prefix = true;
};

using enum Dimension;

// "B/s" is left out on purpose: people write MB/s for bits as often as for bytes.
constexpr std::array units{
    Unit{"s", 1, time, false},
    Unit{"ms", 1e-3, time, false},
    Unit{"us", 1e-6, time, false},
    Unit{"µs", 1e-6, time, false},
    Unit{"μs", 1e-6, time, false},
    Unit{"ns", 1e-9, time, false},
    Unit{"min", 60, time, false},
    Unit{"h", 3600, time, false},
    Unit{"d", 86'400, time, false},
    Unit{"B", 1, size},
    Unit{"byte", 1, size},
    Unit{"bytes", 1, size},
    Unit{"packet", 1, packets, false},
    Unit{"packets", 1, packets, false},
    Unit{"bit/s", 1, bit_rate},
    Unit{"b/s", 1, bit_rate},
    Unit{"bps", 1, bit_rate},
    Unit{"byte/s", 8, bit_rate},
    Unit{"bytes/s", 8, bit_rate},
    Unit{"packets/s", 1, packet_rate},
    Unit{"pps", 1, packet_rate},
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

std::string examples_of(std::initializer_list<Dimension> allowed) {
    constexpr std::array examples{R"("5 ms" or "20 us")", R"("1500 B", "64 kB" or "1 MiB")", R"("100 packets")",
                                  R"("10 Mbit/s" or "2 Gbyte/s")", R"("500 packets/s")"};
    std::string text;
    for (const Dimension dimension : allowed) {
        text += std::string{text.empty() ? "" : ", or "} + examples[static_cast<std::size_t>(dimension)];
    }
    return text;
}

std::optional<Amount> with_unit(double number, std::string_view written, std::initializer_list<Dimension> allowed) {
    if (written.empty() && allowed.size() == 1 && *allowed.begin() <= size) {
        return Amount{number, *allowed.begin()};
    }
    for (const Unit& unit : units) {
        for (const auto& [prefix, factor] : prefixes) {
            if ((prefix.empty() || unit.takes_prefix) && written == std::string{prefix} + std::string{unit.name} &&
                std::ranges::count(allowed, unit.dimension) != 0) {
                return Amount{number * factor * unit.scale, unit.dimension};
            }
        }
    }
    return std::nullopt;
}

} // namespace

Amount parse_amount(const Value& given, std::initializer_list<Dimension> allowed) {
    double number = given.kind() == Value::Kind::number ? given.number() : NAN;
    std::string text = given.text();
    text.erase(0, text.find_first_not_of(' '));
    text.erase(text.find_last_not_of(' ') + 1);
    std::string_view unit{std::from_chars(text.data(), text.data() + text.size(), number).ptr};
    unit.remove_prefix(std::min(unit.size(), unit.find_first_not_of(' ')));
    if (!(number >= 0) || !std::isfinite(number)) {
        throw InputError{"must be 0 or more, with a unit, as in " + examples_of(allowed)};
    }
    const std::optional<Amount> amount = with_unit(number, unit, allowed);
    if (!amount) {
        throw InputError{(text.empty() ? "the number" : "\"" + text + "\"") +
                         " has no clear unit for this; write it as in " + examples_of(allowed)};
    }
    return *amount;
}

std::optional<Amount> read_amount(const Parameters& from, std::string_view key,
                                  std::initializer_list<Dimension> allowed, std::string_view about) {
    const std::optional<Value> given =
        from.optional<Value>(key, {.about = std::string{about} + ", as in " + examples_of(allowed)});
    return given ? std::optional{at_place(from, key, [&] { return parse_amount(*given, allowed); })} : std::nullopt;
}

} // namespace ramify::models
