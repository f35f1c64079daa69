#include "splitting/pilot/way.hpp"

#include "splitting/pilot/constants.hpp"

#include <algorithm>

namespace ramify::detail {

Way undersampled(std::vector<Way> ways, const RunLength& run) {
    std::erase_if(ways, [&](const Way& way) { return way.estimate <= 0 || way.samples_in(run) >= least_samples; });
    std::ranges::stable_sort(ways, {}, [&](const Way& way) { return way.samples_in(run) / way.estimate; });
    Way sum;
    double samples = 0;
    double largest = 0;
    for (const Way& way : ways) {
        samples += way.samples_in(run);
        if (samples >= least_samples) {
            break;
        }
        sum.estimate += way.estimate;
        sum.channel = way.estimate > largest ? way.channel : sum.channel;
        largest = std::max(largest, way.estimate);
    }
    return sum;
}

} // namespace ramify::detail
