#include "ifrk/data/data.h"
#include "mesh/formats/formats.h"

namespace ifrk {

namespace {

class MeshArrays : public DataReader {
 public:
  std::vector<std::string> extensions() const override {
    return {".vtu", ".pvtu", ".vtk", ".vti", ".vtr", ".vts", ".vtp", ".msh"};
  }

  Samples read(std::string bytes, const std::string& path,
               const std::string& array) const override {
    ArrayChoice choice(array, path);
    Mesh mesh = parse_mesh(std::move(bytes), path, &choice);
    const bool on_cells = choice.site() == ArrayChoice::Site::cells;
    Samples samples{on_cells ? Samples::Support::cells : Samples::Support::vertices, {}};
    samples.notes.assign(choice.notes.begin(), choice.notes.end());
    samples.values = std::move(choice).take();
    if (const std::optional<Box>& box = mesh.box()) {
      samples.support = on_cells ? Samples::Support::pixels : Samples::Support::grid;
      for (unsigned axis = 0; axis < box->dimension; ++axis)
        samples.shape[axis] = box->cells[axis] + (on_cells ? 0 : 1);
      samples.corners = {box->lower, box->upper};
    } else {
      samples.mesh = std::move(mesh);
    }
    return samples;
  }
};

IFRK_REGISTER(MeshArrays, "mesh", "An array on the points or the cells of a VTK or Gmsh file");

}  // namespace

}  // namespace ifrk
