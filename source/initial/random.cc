#include <algorithm>

#include "ifrk/initial/initial_condition.h"
#include "mesh/distribution/piece.h"
#include "plugin/settings.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// The output of Steele, Lea and Flood's SplitMix64 generator, `counter` steps after `state`.
std::uint64_t split_mix(std::uint64_t state, std::uint64_t counter) {
  std::uint64_t z = state + (counter + 1) * 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

/// A value is a function of the seed, the component and the node, so no thread or rank has a state.
class RandomValues : public InitialCondition, public WorksOnPieces {
 public:
  explicit RandomValues(Parameters& parameters)
      : lower_(parameters.number("Lower", -0.8, {}, "The least value.")),
        upper_(parameters.number("Upper", 0.8, {}, "The greatest value.")),
        seed_(parameters.integer("Seed", 1, {0, 9e15}, "The same seed gives the same field.")),
        species_(Settings::species_of(parameters).value_or(0)) {
    if (lower_ > upper_) {
      parameters.fail(parameters.is_set("Lower") ? "Lower" : "Upper",
                      concat("Lower = ", lower_, " is above Upper = ", upper_, "."),
                      "Set both, with Lower at most Upper.");
    }
  }

  Field values(const Mesh& mesh, Span<const Index> nodes, unsigned components) const override {
    Field field(components, std::vector<double>(nodes.size()));
    for (unsigned component = 0; component < components; ++component) {
      const std::uint64_t stream = split_mix(seed_, species_ + component);
      std::transform(nodes.begin(), nodes.end(), field[component].begin(), [&](Index node) {
        const double share =
            static_cast<double>(split_mix(stream, whole_node(mesh, node)) >> 11) * 0x1p-53;
        // Rounding alone could leave the interval.
        return std::clamp((1 - share) * lower_ + share * upper_, lower_, upper_);
      });
    }
    return field;
  }

 private:
  double lower_;
  double upper_;
  std::uint64_t seed_;
  std::size_t species_;
};

}  // namespace

IFRK_REGISTER(RandomValues, "random", "Independent values, uniform in an interval");

}  // namespace ifrk
