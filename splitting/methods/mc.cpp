// The method `mc`: plain Monte Carlo, over windows or regenerative cycles.

#include "splitting/methods/cycle_method.hpp"
#include "splitting/methods/make_method.hpp"

namespace ramify::detail {

class MonteCarloMethod final : public CycleMethod {
public:
    using CycleMethod::CycleMethod;

    [[nodiscard]] std::unique_ptr<Method> clone() const override { return std::make_unique<MonteCarloMethod>(*this); }
    [[nodiscard]] Traits traits() const override { return {.is_plain = true}; }

    [[nodiscard]] std::string advice(const Problem& /*problem*/, const Scores& /*scores*/,
                                     bool /*fell_short*/) const override {
        return "Try the method auto, or a larger budget.";
    }

    Cost replay(Worker& worker, std::uint64_t seed, bool plainly, HistoryRecorder& recorder) const override {
        return cycles_ != 0 ? replay_plainly(worker, seed, recorder) : Method::replay(worker, seed, plainly, recorder);
    }

private:
    Candidate choose(Pilot& pilot, const WarmStart& /*warm_start*/) override {
        return {.plan = {.rest_factor = choose_cycles(pilot) ? 1 : findings_.warm_up.rest_factor}};
    }

    Summary run_replications(Worker& worker, const Batch& batch) const override {
        return cycles_ != 0 ? run_sampler(worker, {.cycles = cycles_}, batch) : run_paths(worker, paths(), batch);
    }
};

template std::unique_ptr<Method> make_method<MonteCarloMethod>(const CommonSettings&);

} // namespace ramify::detail
