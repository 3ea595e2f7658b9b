#include "operator/diffusion/diffusion.h"

namespace ifrk {
namespace {

double constant_diffusivity(const Parameters& section) {
  if (const auto value = Diffusivity(section).require_scalar("fractional").constant())
    return *value;
  section.fail("Diffusivity", "the operator fractional needs a constant diffusivity.",
               "Give one number, or choose another Operator/Model.");
}

/// L = -D (-A)^p, with A the Laplacian. Only A is built: the exponentials apply the power.
class Fractional : public OperatorModel {
 public:
  explicit Fractional(Parameters& parameters)
      : exponent_(parameters.number("Power", 0.5, {0, 1}, "p in -D (-Laplacian)^p, above 0.")),
        scale_(constant_diffusivity(parameters.parent())),
        place_(parameters.parent().place("Model")) {
    if (exponent_ == 0) {
      parameters.fail("Power", "0 is out of range.", "Give a number above 0, and at most 1.");
    }
  }

  Operator build(const Domain& domain) const override {
    if (domain.communicator.size() > 1) {
      throw InputError(place_, "the operator fractional cannot be shared among MPI ranks.",
                       "Run it without mpirun; it uses all cores through threads.");
    }
    Operator result = averaging_diffusion(domain, Medium());
    result.control_volumes = nullptr;
    result.name = "fractional";
    result.power = Power{exponent_, scale_};
    return result;
  }

 private:
  double exponent_;
  double scale_;
  std::string place_;
};

}  // namespace

IFRK_REGISTER(Fractional, "fractional", "A power of the Laplacian, -D (-Laplacian)^p");

}  // namespace ifrk
