#include "ifrk/mesh/mesh.h"
#include "mesh/construction/reshaping.h"
#include "mesh/distribution/piece.h"
#include "mesh/formats/formats.h"
#include "text/input_file.h"

namespace ifrk {
namespace {

class MeshFile : public MeshModel, public IsRefinedInPieces {
 public:
  explicit MeshFile(Parameters& parameters)
      : path_(parameters.path("Name", "A Gmsh, VTK (legacy or XML), Abaqus, STL or OBJ file.")),
        place_(parameters.place("Name")),
        join_(parameters.flag("Join", false, "With true, nodes at one point become one.")),
        scale_(parameters.parent().number(
            "Scale", 1, {1e-30, 1e30},
            "Multiplies a file's coordinates: 1e-3 for a drawing in millimetres.")) {}

  Mesh build() const override {
    if (path_.empty()) throw InputError(place_, "no mesh file is named.", "Set Mesh/File/Name.");
    Mesh mesh = parse_mesh(read_bytes(path_, place_), path_);
    if (join_) mesh = joined(mesh, path_);
    return scale_ == 1 ? mesh : scaled(mesh, scale_);
  }

 private:
  std::string path_;
  std::string place_;
  bool join_;
  double scale_;
};

}  // namespace

IFRK_REGISTER(MeshFile, "file", "A Gmsh, VTK, VTU, Abaqus, STL or OBJ file");

}  // namespace ifrk
