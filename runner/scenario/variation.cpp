#include "runner/scenario/variation.hpp"

#include "kernel/values/text.hpp"
#include "kernel/values/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ramify::detail {
namespace {

/// Commas in brackets or quotes belong to a value.
std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    std::size_t start = 0;
    int depth = 0;
    bool in_quotes = false;
    for (std::size_t place = 0; place < text.size(); ++place) {
        const char letter = text[place];
        in_quotes = in_quotes != (letter == '"');
        if (in_quotes) {
            place += letter == '\\' ? 1 : 0;
        } else if (letter == separator && depth == 0) {
            parts.push_back(trimmed(text.substr(start, place - start)));
            start = place + 1;
        } else {
            depth += letter == '[' || letter == '{' || letter == '('   ? 1
                     : letter == ']' || letter == '}' || letter == ')' ? -1
                                                                       : 0;
        }
    }
    parts.push_back(trimmed(text.substr(start)));
    return parts;
}

void require_few(std::size_t points) {
    if (points > most_points) {
        throw InputError{fmt::format("--vary gives more than the limit of {} points; take larger steps", most_points)};
    }
}

std::vector<Value> values_of(const Variation& variation) {
    std::vector<Value> values;
    for (const std::string_view text : split(variation.values, ',')) {
        const std::optional<Span> span = span_from(text);
        if (text.empty()) {
            throw InputError{"--vary " + variation.path + " has an empty value; write them as 10,20,30 or 10:30:10"};
        }
        if (!span) {
            values.push_back(argument_value(text, "--vary " + variation.path));
            continue;
        }
        if (!span->step && span->low != span->high && span->high - span->low != std::round(span->high - span->low)) {
            throw InputError{fmt::format("--vary {}: {} needs a step, as in {}:{:g}", variation.path, text, text,
                                         (span->high - span->low) / 4)};
        }
        const double sign = span->high < span->low ? -1 : 1;
        for (std::uint64_t index = 0; sign * span->value_at(index) <= sign * span->high; ++index) {
            values.push_back(value_with_unit(span->value_at(index), span->unit));
            require_few(values.size());
        }
    }
    return values;
}

/// People quote a value with a unit, as they do in the scenario.
std::optional<Quantity> quantity_in(std::string_view text) {
    const bool is_quoted = text.size() > 1 && text.starts_with('"') && text.ends_with('"');
    return quantity_from(is_quoted ? text.substr(1, text.size() - 2) : text);
}

std::string finest_unit(const std::vector<Quantity>& quantities) {
    const auto scale = [](const Quantity& quantity) {
        return quantity.unit.empty() ? HUGE_VAL : unit_named(quantity.unit).value_or(Unit{1, {}}).scale;
    };
    return std::ranges::min(quantities, {}, scale).unit;
}

} // namespace

Variation::Variation(std::string_view text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string_view::npos) {
        throw InputError{"--vary needs PATH=VALUES, as in parameters.capacity=10:30, not " + in_quotes(text)};
    }
    path = trimmed(text.substr(0, equals));
    values = text.substr(equals + 1);
}

double Span::value_at(std::uint64_t index) const {
    const double steps = static_cast<double>(index) * (high < low ? -1 : 1);
    if (multiplies) {
        return number_from(fmt::format("{:.12g}", low * std::pow(step.value_or(1), steps))).value_or(HUGE_VAL);
    }
    const double size = step.value_or(1);
    const int decimals = std::max(0, 9 - static_cast<int>(std::floor(std::log10(size))));
    return number_from(fmt::format("{:.{}f}", low + size * steps, decimals)).value_or(HUGE_VAL) + 0.0;
}

Value value_with_unit(double number, const std::string& unit) {
    return unit.empty() ? Value{number} : Value{number_text(number) + " " + unit};
}

std::optional<double> number_in(const Value& value, std::string_view unit) {
    if (value.kind() == Value::Kind::number) {
        return value.number();
    }
    const std::optional<Quantity> quantity = quantity_from(value.text());
    return quantity ? converted(*quantity, unit) : std::nullopt;
}

std::optional<Span> span_from(std::string_view text) {
    const std::vector<std::string_view> parts = split(text, ':');
    const std::optional<Quantity> low = quantity_in(parts[0]);
    const std::optional<Quantity> high = parts.size() > 1 ? quantity_in(parts[1]) : std::nullopt;
    if (!low || !high) {
        return std::nullopt;
    }
    Span span{.multiplies = parts.size() > 2 && parts[2].starts_with('x')};
    std::vector<Quantity> amounts{*low, *high};
    if (parts.size() > 2 && !span.multiplies) {
        amounts.push_back(quantity_in(parts[2]).value_or(Quantity{}));
    }
    for (Quantity& amount : amounts) {
        amount.unit = amount.unit.empty() ? high->unit : amount.unit;
    }
    span.unit = finest_unit(amounts);
    const auto in_unit = [&](const Quantity& amount) {
        const std::optional<double> number = converted(amount, span.unit);
        if (!number) {
            throw InputError{"--vary: " + in_quotes(text) + " has units that do not convert into each other"};
        }
        return *number;
    };
    span.low = in_unit(amounts[0]);
    span.high = in_unit(amounts[1]);
    if (parts.size() > 2) {
        const double step = span.multiplies ? number_from(parts[2].substr(1)).value_or(0) : in_unit(amounts[2]);
        span.step = step;
        if (parts.size() > 3 || (span.multiplies ? step <= 1 || span.low <= 0 || span.high <= 0 : step <= 0)) {
            throw InputError{"--vary: " + in_quotes(text) +
                             " must be LOW:HIGH:STEP with a step above 0, or LOW:HIGH:xFACTOR with ends above 0 and a "
                             "factor above 1"};
        }
    }
    return span;
}

std::vector<Value> points_of(const std::vector<std::string>& variations, bool together) {
    std::vector<Value> points{Value::object()};
    for (const std::string& text : variations) {
        const Variation variation{text};
        const std::vector<Value> values = values_of(variation);
        if (points.front().find(variation.path) != nullptr) {
            throw InputError{"--vary " + variation.path + " is given twice; list all its values in one"};
        }
        const bool in_step = together && !points.front().keys().empty();
        if (in_step && values.size() != points.size()) {
            throw InputError{fmt::format("--together needs as many values in each --vary, but {} has {} and {} has {}",
                                         points.front().keys().front(), points.size(), variation.path, values.size())};
        }
        const std::size_t count = in_step ? points.size() : points.size() * values.size();
        require_few(count);
        std::vector<Value> more;
        for (std::size_t index = 0; index < count; ++index) {
            more.emplace_back(points[in_step ? index : index / values.size()])[variation.path] =
                values[index % values.size()];
        }
        points = std::move(more);
    }
    return points;
}

Value varied(Value input, const Value& point, const Registry& registry) {
    for (std::size_t index = 0; index < point.keys().size(); ++index) {
        assign(input, point.keys()[index], point.items()[index], registry);
    }
    return input;
}

std::string plain_text(const Value& value) {
    return value.kind() == Value::Kind::text ? value.text() : value_text(value, SIZE_MAX);
}

std::string short_path(const std::string& path) {
    constexpr std::string_view prefix = "parameters.";
    return path.substr(path.starts_with(prefix) ? prefix.size() : 0);
}

std::string values_text(const Value& values) {
    std::string text;
    for (std::size_t index = 0; index < values.keys().size(); ++index) {
        text += (index == 0 ? "" : ", ") + short_path(values.keys()[index]) + " = " + plain_text(values.items()[index]);
    }
    return text;
}

} // namespace ramify::detail
