// A shared object with a model of its own and two built-in ones, so that it needs every library.

#include <ramify/models/network_model.hpp>
#include <ramify/models/tandem.hpp>
#include <ramify/ramify.hpp>

#include <sstream>
#include <string>
#include <vector>

namespace {

using namespace ramify;

/// This code allocates the first text, and the C++ library frees it when the stream outgrows it.
double say() {
    std::ostringstream line{std::string(40, '-'), std::ios::ate};
    line << std::string(1000, '-');
    return static_cast<double>(line.view().size());
}

/// Uses the heap within each event, and keeps some of it only if it `hoards`.
struct Talker {
    bool hoards = parameter("hoards", false);
    Counter letters;

    Talker() {
        declare::rate("letters", letters);
        spawn(talk());
    }

    [[nodiscard]] Process talk() const {
        std::vector<Time> hoard;
        for (;;) {
            co_await hold(Exponential{1});
            letters.add(say());
            if (hoards) {
                hoard.push_back(now());
            }
        }
    }
};

} // namespace

extern "C" int run_plugin(int argc, char** argv) {
    return Program{}.model<Talker>("talker").model<models::Tandem>("tandem").model<models::Network>("network").run(
        argc, argv);
}
