#include "ifrk/mesh/mesh.h"
#include "mesh/formats/formats.h"
#include "text/input_file.h"

namespace ifrk {
namespace {

class MeshFile : public MeshModel {
 public:
  explicit MeshFile(Parameters& parameters)
      : path_(parameters.path("Name", "A .msh, .vtk, .vtu, .inp, .stl or .obj file.")),
        place_(parameters.place("Name")) {}

  Mesh build() const override {
    if (path_.empty()) throw InputError(place_, "no mesh file is named.", "Set Mesh/File/Name.");
    return parse_mesh(read_bytes(path_, place_), path_);
  }

 private:
  std::string path_;
  std::string place_;
};

}  // namespace

IFRK_REGISTER(MeshFile, "file", "A Gmsh, VTK, VTU, Abaqus, STL or OBJ file");

}  // namespace ifrk
