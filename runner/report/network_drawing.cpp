#include "runner/report/network_drawing.hpp"

#include "runner/explanation/network.hpp"
#include "runner/report/html.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace ramify::detail {
namespace {

constexpr double box_height = 30, row_height = 68, letter_width = 8, margin = 12;

/// A node, or the source of a flow.
struct Box {
    std::string name;
    bool is_source = false;
    std::vector<std::size_t> next{}; // without the links that close a circle
    std::size_t row = 0, column = 0;
};

/// The boxes in rows, so that packets go down the page, which suits a narrow screen too.
class Layout {
public:
    explicit Layout(const results::Network& network) {
        for (const results::Flow& flow : network.flows) {
            for (const results::Link& link : flow.links) {
                const std::size_t from = add(link.from.empty() ? flow.name : link.from, link.from.empty());
                const std::size_t to = link.to.empty() ? from : add(link.to, false);
                if (std::vector<bool> seen(boxes_.size()); !reaches(to, from, seen)) {
                    boxes_[from].next.push_back(to);
                    move_down(to, boxes_[from].row + 1);
                }
            }
        }
        std::map<std::size_t, std::size_t> taken;
        for (Box& box : boxes_) {
            if (box.is_source && !box.next.empty()) {
                const auto row_of = [&](std::size_t index) { return boxes_[index].row; };
                box.row = row_of(std::ranges::min(box.next, {}, row_of)) - 1;
            }
            box.column = taken[box.row]++;
        }
    }

    [[nodiscard]] const std::vector<Box>& boxes() const { return boxes_; }

    [[nodiscard]] const Box& box(const std::string& name, bool is_source) const {
        return boxes_[indices_.at({name, is_source})];
    }

private:
    std::size_t add(const std::string& name, bool is_source) {
        const auto [place, is_new] = indices_.emplace(std::pair{name, is_source}, boxes_.size());
        if (is_new) {
            boxes_.push_back({name, is_source});
        }
        return place->second;
    }

    bool reaches(std::size_t from, std::size_t to, std::vector<bool>& seen) const {
        seen[from] = true;
        return from == to || std::ranges::any_of(boxes_[from].next, [&](std::size_t next) {
                   return !seen[next] && reaches(next, to, seen);
               });
    }

    void move_down(std::size_t index, std::size_t row) {
        if (boxes_[index].row < row) {
            boxes_[index].row = row;
            for (const std::size_t next : boxes_[index].next) {
                move_down(next, row + 1);
            }
        }
    }

    std::vector<Box> boxes_;
    std::map<std::pair<std::string, bool>, std::size_t> indices_;
};

/// The share of the event's histories in which each part shows a sign.
std::map<std::string, double> marked_parts(const RunResult& result, const std::set<std::string>& parts) {
    std::map<std::string, double> shares;
    for (const results::Way& way : result.explanation ? result.explanation->ways : std::vector<results::Way>{}) {
        std::set<std::string> owners;
        for (const results::Sign& sign : way.signs) {
            owners.insert(owner_of(sign.observable, parts));
        }
        owners.erase("");
        for (const std::string& owner : owners) {
            shares[owner] += way.share;
        }
    }
    return shares;
}

class Drawing {
public:
    Drawing(const RunResult& result, const results::Network& network)
        : network_(network), layout_(network), aimed_(owner_of(result.scenario.measure, part_names(network))),
          marked_(marked_parts(result, part_names(network))) {
        for (const Box& box : layout_.boxes()) {
            box_width_ = std::max(box_width_, letter_width * static_cast<double>(label_of(box).size()) + margin);
        }
    }

    [[nodiscard]] std::string html() const {
        std::string svg;
        std::string caption;
        for (std::size_t index = 0; index < network_.flows.size(); ++index) {
            svg += flow_svg(index);
            caption += legend_html(index, network_.flows[index].name);
        }
        double width = 0;
        double height = 0;
        for (const Box& box : layout_.boxes()) {
            svg += box_svg(box);
            width = std::max(width, left_of(box) + box_width_ + 3 * margin);
            height = std::max(height, top_of(box) + row_height);
        }
        caption +=
            network_.flows_left_out != 0 ? fmt::format("<span>and {} more.</span> ", network_.flows_left_out) : "";
        caption += "<br>Packets go from the round sources through the nodes. The thick frame is what is measured.";
        caption += marked_.empty() ? "" : " A filled part stands out in that share of the event's histories.";
        return fmt::format(R"(<figure><div class="scroll"><svg class="network" style="width:{0:.0f}px" )"
                           R"(viewBox="0 0 {0:.0f} {1:.0f}" role="img" aria-label="the network">{2}</svg></div>)"
                           "<figcaption>{3}</figcaption></figure>\n",
                           width, height, svg, caption);
    }

private:
    [[nodiscard]] std::string label_of(const Box& box) const {
        const auto mark = marked_.find(box.name);
        return mark == marked_.end() ? box.name : fmt::format("{} {:.0f}%", box.name, 100 * mark->second);
    }

    [[nodiscard]] double left_of(const Box& box) const {
        return margin + static_cast<double>(box.column) * (box_width_ + 2 * margin);
    }

    static double top_of(const Box& box) { return margin + static_cast<double>(box.row) * row_height; }

    [[nodiscard]] std::string box_svg(const Box& box) const {
        return fmt::format(R"(<rect class="part{}{}" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{}" rx="{}"/>)",
                           marked_.contains(box.name) ? " marked" : "", box.name == aimed_ ? " aimed" : "",
                           left_of(box), top_of(box), box_width_, box_height, box.is_source ? box_height / 2 : 2) +
               text_svg(left_of(box) + box_width_ / 2, top_of(box) + 20, "middle", label_of(box));
    }

    /// Each flow has a lane of its own across the boxes, and ends in a dot.
    [[nodiscard]] std::string flow_svg(std::size_t index) const {
        const results::Flow& flow = network_.flows[index];
        const double lane =
            box_width_ * (0.2 + 0.6 * (static_cast<double>(index) + 0.5) / static_cast<double>(network_.flows.size()));
        std::string svg;
        for (const results::Link& link : flow.links) {
            const Box& from = layout_.box(link.from.empty() ? flow.name : link.from, link.from.empty());
            const double x = left_of(from) + lane;
            const double y = top_of(from) + box_height;
            if (link.to.empty()) {
                svg += line_svg("flow", x, y, x, y + margin) +
                       fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.5"/>)", x, y + margin);
                continue;
            }
            // A link that passes a row or goes back bows out, so that it is not hidden by the boxes between.
            const Box& to = layout_.box(link.to, false);
            const double bow = to.row == from.row + 1 ? 0 : box_width_ - lane / 2 + 2 * margin;
            svg += fmt::format(R"(<path class="flow" d="M{:.1f} {:.1f}c{:.1f} 22 {:.1f} {:.1f} {:.1f} {:.1f}"/>)", x, y,
                               bow, left_of(to) - left_of(from) + bow, top_of(to) - y - 22, left_of(to) - left_of(from),
                               top_of(to) - y);
        }
        return fmt::format(R"(<g stroke="{0}" fill="{0}">{1}</g>)", colour_of_series(index), svg);
    }

    const results::Network& network_;
    Layout layout_;
    std::string aimed_;
    std::map<std::string, double> marked_;
    double box_width_ = 80;
};

} // namespace

std::string network_html(const RunResult& result) {
    return result.network ? Drawing{result, *result.network}.html() : "";
}

} // namespace ramify::detail
