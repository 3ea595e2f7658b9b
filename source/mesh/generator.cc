#include "mesh/distribution/piece.h"
#include "mesh/generators/generate.h"

namespace ifrk {
namespace {

class GeneratedMesh : public MeshModel, public WorksOnPieces {
 public:
  explicit GeneratedMesh(Parameters& parameters) {
    call_.value = read_generator_call(parameters);
    call_.place = parameters.place("Arguments");
  }

  Mesh build() const override { return build_refined(0, call_.place); }

  Mesh build_refined(unsigned times, const std::string& place) const override {
    return generate_mesh(call_, {times, place});
  }

 private:
  Placed<GeneratorCall> call_;
};

}  // namespace

IFRK_REGISTER(GeneratedMesh, "generator", "A shape from deal.II's GridGenerator, by name");

}  // namespace ifrk
