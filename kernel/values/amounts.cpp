#include "kernel/values/amounts.hpp"

#include "kernel/values/placed.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace ramify::detail {
namespace {

std::string examples_of(std::initializer_list<Dimension> allowed) {
    constexpr std::array examples{R"("5 ms" or "20 us")", R"("1500 B", "64 kB" or "1 MiB")", R"("100 packets")",
                                  R"("10 Mbit/s" or "2 Gbyte/s")", R"("500 packets/s")"};
    std::string text;
    for (const Dimension dimension : allowed) {
        text += std::string{text.empty() ? "" : ", or "} + examples[static_cast<std::size_t>(dimension)];
    }
    return text;
}

} // namespace

Amount parse_amount(const Value& given, std::initializer_list<Dimension> allowed) {
    const std::optional<Quantity> quantity =
        given.kind() == Value::Kind::number ? Quantity{given.number()} : quantity_from(given.text());
    const std::string shown = given.text().empty() ? "the number" : "\"" + given.text() + "\"";
    if (quantity ? !(quantity->number >= 0 && std::isfinite(quantity->number)) : given.text().empty()) {
        throw InputError{"must be 0 or more, with a unit, as in " + examples_of(allowed)};
    }
    if (quantity && quantity->unit.empty() && allowed.size() == 1 && *allowed.begin() <= Dimension::size) {
        return {quantity->number, *allowed.begin()};
    }
    const std::optional<Unit> unit = quantity ? unit_named(quantity->unit) : std::nullopt;
    if (!quantity || !unit || std::ranges::count(allowed, unit->dimension) == 0) {
        throw InputError{shown + " has no clear unit for this; write it as in " + examples_of(allowed)};
    }
    return {quantity->number * unit->scale, unit->dimension};
}

std::optional<Amount> read_amount(const Parameters& from, std::string_view key,
                                  std::initializer_list<Dimension> allowed, std::string_view about) {
    const std::optional<Value> given =
        from.optional<Value>(key, {.about = std::string{about} + ", as in " + examples_of(allowed)});
    return given ? std::optional{at_place(from, key, [&] { return parse_amount(*given, allowed); })} : std::nullopt;
}

} // namespace ramify::detail
