#include "chain/spring_chains.hpp"

#include "brownian/spring_ensemble.hpp"
#include "chain/euler_stepper.hpp"
#include "chain/implicit_stepper.hpp"

namespace rheokin {
namespace {

template <std::size_t Dim>
class SpringChains : public SpringEnsemble<Dim> {
 public:
  explicit SpringChains(const Settings& settings) : SpringEnsemble<Dim>(settings) {
    const std::string& scheme = settings.text("scheme");
    if (scheme == "euler-picard") {
      picard_.emplace(settings);
    } else if (scheme != "euler-maruyama") {
      implicit_.emplace(settings);
    }
  }

 protected:
  Wide marchTile(const Ensemble::Leg& leg, const Ensemble::Tile& tile, const Job& job) override {
    const double dt = leg.dt * static_cast<double>(leg.stride);
    if (implicit_) {
      ImplicitOptions options = *implicit_;
      if (leg.isDamped) options.theta = 1;
      ImplicitStepper<Dim> stepper(this->spring(), options, this->links(), dt);
      return this->marchWith(stepper, leg, tile, job);
    }
    EulerStepper<Dim> stepper(this->spring(), picard_, this->links(), dt);
    return this->marchWith(stepper, leg, tile, job);
  }

 private:
  std::optional<ImplicitOptions> implicit_;
  std::optional<Iteration> picard_;
};

}  // namespace

std::unique_ptr<Ensemble> makeSpringChains(const Settings& settings) {
  return inDimensions<SpringChains>(settings);
}

}  // namespace rheokin
