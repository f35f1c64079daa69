#include "runner/report/html.hpp"

#include <fmt/format.h>

#include <array>

namespace ramify::detail {

std::string escaped(std::string_view text) {
    std::string safe;
    for (const char letter : text) {
        const bool is_markup = std::string_view{"&<>\"'"}.find(letter) != std::string_view::npos;
        safe += is_markup ? fmt::format("&#{};", static_cast<int>(letter)) : std::string{letter};
    }
    return safe;
}

std::string element(std::string_view name, std::string_view text) {
    return fmt::format("<{0}>{1}</{0}>", name, escaped(text));
}

std::string section(std::string_view title, const std::string& html) {
    return html.empty() ? html : element("h2", title) + "\n" + html + "\n";
}

std::string folded_section(std::string_view title, const std::string& html) {
    return html.empty() ? html : "<details>" + element("summary", title) + "\n" + html + "</details>\n";
}

std::string table_html(const Table& table) {
    std::string html;
    const auto add = [&](const char* cell, const Table::Row& row) {
        html += "<tr>";
        for (const std::string& text : row) {
            html += element(cell, text);
        }
        html += "</tr>\n";
    };
    add("th", table.header);
    for (const Table::Row& row : table.rows) {
        add("td", row);
    }
    return table.rows.empty() ? "" : "<div class=\"scroll\"><table>\n" + html + "</table></div>";
}

std::string line_svg(const char* style, double x1, double y1, double x2, double y2) {
    return fmt::format(R"(<line class="{}" x1="{:.1f}" y1="{:.1f}" x2="{:.1f}" y2="{:.1f}"/>)", style, x1, y1, x2, y2);
}

std::string text_svg(double x, double y, const char* anchor, std::string_view text) {
    return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor, escaped(text));
}

const char* colour_of_series(std::size_t index) {
    // Okabe and Ito's colours, which the colour-blind can tell apart.
    constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777"};
    return colours[index % colours.size()];
}

std::string legend_html(std::size_t index, std::string_view name) {
    return fmt::format(R"(<span><b style="color:{}">●</b> {}</span> )", colour_of_series(index), escaped(name));
}

} // namespace ramify::detail
