// Says who waits for what, when no process can go on.

#include "kernel/simulation/engine.hpp"
#include "kernel/values/text.hpp"

#include <ramify/level.hpp>
#include <ramify/resource.hpp>

#include <algorithm>

namespace ramify::detail {
namespace {

/// The first few, and how many are left out.
std::string list_of(const std::vector<std::string>& texts, std::string_view separator) {
    constexpr std::size_t most = 8;
    const std::size_t shown = std::min(texts.size(), most);
    return joined({texts.begin(), texts.begin() + static_cast<std::ptrdiff_t>(shown)}, separator) +
           (texts.size() > shown ? std::string{separator} + "and " + std::to_string(texts.size() - shown) + " more"
                                 : "");
}

/// As in a trace.
std::string name_of(const ProcessRecord& process) {
    return readable_name(process.name) + "#" + std::to_string(process.id);
}

} // namespace

struct WaitDescriber {
    static std::string units(const Resource::Claimant& claimant) {
        std::vector<std::string> holders;
        for (const Resource::Grant& grant : claimant.resource->holders_) {
            holders.push_back(name_of(*grant.holder));
        }
        const int units = claimant.claim.units;
        return (units == 1 ? "a unit" : std::to_string(units) + " units") + " of a Resource of " +
               std::to_string(claimant.resource->capacity()) +
               (holders.empty() ? "" : ", held by " + list_of(holders, ", "));
    }

    static std::string amount(const Level::Request& request) {
        return (request.change > 0 ? "room for " : "an amount of ") + number_text(std::abs(request.change)) +
               " in a Level that has " + number_text(request.level->amount());
    }

    static std::string several(const Several& wait) {
        std::vector<std::string> arms;
        for (const Several::Arm& arm : wait.arms) {
            if (arm.waiter->is_linked()) {
                arms.push_back(wanted(*arm.waiter, arm.status));
            }
        }
        return list_of(arms, wait.missing == 1 ? " or " : " and ");
    }

    static std::string wanted(const Waiter& waiter, Status status) {
        switch (status) {
        case Status::for_item: return "an item from a store";
        case Status::for_room: return "room in a store";
        case Status::for_units: return units(static_cast<const Resource::Claimant&>(waiter));
        case Status::for_amount: return amount(static_cast<const Level::Request&>(waiter));
        case Status::for_end: return "the end of " + name_of(*static_cast<const Join&>(waiter).record);
        case Status::for_condition: return "a condition";
        case Status::for_several: return several(static_cast<const Several&>(waiter));
        default: return "a Signal";
        }
    }
};

std::string describe_waits(const Core& kernel) {
    const KernelHeap unwatched;
    std::vector<std::string> waits;
    for (const ProcessRecord* process = kernel.state.made; process != nullptr; process = process->next_made) {
        if (process->id != 0) {
            waits.push_back(name_of(*process) +
                            (is_in_line(process->status)
                                 ? " waits for " + WaitDescriber::wanted(*process->waiter, process->status)
                             : process->status == Status::passive ? " sleeps"
                                                                  : " holds for ever"));
        }
    }
    std::ranges::reverse(waits);
    return waits.empty() ? "" : " Of those left, " + list_of(waits, "; ") + ".";
}

} // namespace ramify::detail
