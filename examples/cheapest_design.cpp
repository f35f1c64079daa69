// Finds the cheapest of several server pools that loses at most one request in a billion. The program calls Ramify as a
// library, and has no command line.

#include <ramify/experiment.hpp>
#include <ramify/kernel.hpp>

#include <iostream>
#include <optional>

using namespace ramify;

struct Design {
    const char* name;
    int servers;
    double service_rate;
    double price;
};

struct ServerPool {
    int places = parameter("places", 20, {.min = 1, .about = "for requests that wait or are served"});
    double service_rate;
    Resource servers;
    int present = 0;
    Counter offered, lost;

    explicit ServerPool(const Design& design) : service_rate(design.service_rate), servers(design.servers) {
        declare::ratio("loss", lost, offered);
        spawn(arrivals());
    }

    Process arrivals() {
        for (;;) {
            co_await hold(Exponential{8});
            offered.add();
            if (present < places) {
                ++present;
                spawn(request());
            } else {
                lost.add();
            }
        }
    }

    Process request() {
        co_await servers.acquire();
        co_await hold(Exponential{service_rate});
        servers.release();
        --present;
    }

    [[nodiscard]] double importance() const { return present; }
};

int main() {
    constexpr double price_of_a_place = 15;
    struct Offer {
        Design design;
        double places, price;
    };
    std::optional<Offer> best;

    RunOptions options;
    options.on_warning = [](const std::string& warning) { std::cerr << warning << '\n'; };

    for (const Design& design : {Design{"one fast server", 1, 13, 900}, Design{"two medium servers", 2, 8.6, 1000},
                                 Design{"four slow servers", 4, 5, 1200}}) {
        const Experiment experiment = Experiment::of<ServerPool>(design);
        const SizingResult sizing = experiment.size(R"({"stop": {"precision": 0.05}})",
                                                    {.vary = "parameters.places=5:60", .target = 1e-9}, options);
        if (!sizing.value) {
            std::cout << design.name << ": no answer\n";
            continue;
        }
        const Offer offer{design, *sizing.value, design.price + price_of_a_place * *sizing.value};
        std::cout << design.name << ": " << offer.places << " places, price " << offer.price << '\n';
        if (!best || offer.price < best->price) {
            best = offer;
        }
    }
    if (!best) {
        return 1;
    }

    // The search favours a design whose estimate fell low by chance, so its loss is estimated again afresh.
    const Value scenario = Value::object({{"parameters", Value::object({{"places", best->places}})}, {"seed", 2}});
    const RunResult result = Experiment::of<ServerPool>(best->design).run(scenario, options);
    if (result.converged && result.interval) {
        std::cout << "The cheapest is " << best->design.name << ", with a loss from " << result.interval->low << " to "
                  << result.interval->high << ".\n";
    }
    return result.converged ? 0 : 1;
}
