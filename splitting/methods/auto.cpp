// The method `auto`. It has no settings of its own, and takes any problem, since it can fall back on plain paths.

#include "splitting/methods/adaptive_method.hpp"
#include "splitting/methods/make_method.hpp"

namespace ramify::detail {

class AutoMethod final : public AdaptiveMethod {
public:
    using AdaptiveMethod::AdaptiveMethod;
};

template std::unique_ptr<Method> make_method<AutoMethod>(const CommonSettings&);

} // namespace ramify::detail
