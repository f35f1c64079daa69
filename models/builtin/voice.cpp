#include <ramify/models/voice.hpp>

namespace ramify::models {
namespace {

Vector<double> read_loads() {
    auto loads =
        parameter("background_load", Vector<double>{0.1, 0.6},
                  {.min = 0, .max = 10, .about = "the cross traffic of nodes A and B, as shares of their link rates"});
    if (loads.size() != 2) {
        parameters().reject("background_load", "give two shares, one for each node");
    }
    return loads;
}

net::Source talkers_of(net::Flow& flow) {
    constexpr double codec_rate = 32'000;
    constexpr int header_bytes = 40;
    const int talkers = parameter("talkers", 50, {.min = 1, .max = 100'000});
    const int payload =
        parameter("payload_bytes", 64, {.unit = "bytes", .min = 1, .max = 65'495, .about = "beside 40 of header"});
    return {flow,
            net::on_off(0.352, 0.650, payload * 8 / codec_rate),
            {.bytes = payload + header_bytes, .count = talkers, .name = "talkers", .sends_as_stay_begins = true}};
}

net::Source cross_traffic_of(net::Flow& flow, double bit_rate) {
    const net::Mix bytes{{40, 512, 1500, 9180}, {0.5, 0.25, 0.24, 0.01}};
    return {flow, net::poisson(bit_rate / 8 / bytes.mean()), {.bytes = bytes}};
}

} // namespace

Voice::Voice()
    : loads_(read_loads()), talkers_(talkers_of(voice_)),
      source_a_(cross_traffic_of(cross_a_, loads_[0] * access_rate)),
      source_b_(cross_traffic_of(cross_b_, loads_[1] * backbone_rate)) {}

} // namespace ramify::models
