#include <ramify/models/atm_tandem.hpp>
#include <ramify/models/cbr_jitter.hpp>
#include <ramify/models/io_switch.hpp>
#include <ramify/models/network_model.hpp>
#include <ramify/models/output_switch.hpp>
#include <ramify/models/tandem.hpp>
#include <ramify/models/virtual_connection.hpp>
#include <ramify/models/voice.hpp>
#include <ramify/program.hpp>

int main(int argc, char** argv) {
    return ramify::Program{}
        .model<ramify::models::Tandem>("tandem", "Poisson arrivals to exponential servers in series")
        .model<ramify::models::Network>("network", "A packet network of any shape, written in the scenario")
        .model<ramify::models::VirtualConnection>("virtual-connection",
                                                  "An ATM connection with joining and crossing traffic (ter Horst)")
        .model<ramify::models::Voice>("voice",
                                      "Talkers over two routers, with a playout deadline (Incera, Rubino, Stier)")
        .model<ramify::models::AtmTandem>(
            "atm-tandem", "The delay of tagged cells through ATM switches in series (Akyamaç, Townsend)")
        .model<ramify::models::OutputSwitch>("output-switch",
                                             "Cell loss in a switch with output queues (Wang, Letaief, Hamdi, Cao)")
        .model<ramify::models::IoSwitch>(
            "io-switch", "Cell loss in a switch with input and output queues (Wang, Letaief, Hamdi, Cao)")
        .model<ramify::models::CbrJitter>("cbr-jitter", "The jitter of a constant-rate source among periodic ones")
        .run(argc, argv);
}
