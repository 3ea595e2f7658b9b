#include <charconv>
#include <ostream>

#include "ifrk/output/output.h"
#include "mesh/distribution/piece.h"
#include "operator/domain/ghosts.h"
#include "output/files/snapshot_name.h"

namespace ifrk {
namespace {

/// The ranks put the table together in chunks of about this many numbers.
constexpr std::size_t chunk_size = 1 << 16;

class Csv : public Output, public WorksOnPieces {
 public:
  void prepare(const OutputSetup& setup) override {
    const Domain& domain = setup.domain;
    ranks_ = domain.communicator;
    n_nodes_ = whole_node_count(domain.mesh);
    owned_ = owned_in_whole(domain);
    weights_ = setup.weights;
    species_ = setup.species;
    for (std::size_t k = 0; k < setup.own_weights.size(); ++k) {
      if (const auto& own = setup.own_weights[k]) own_weights_.emplace_back(species_[k].name, *own);
    }
    if (domain.mesh.box()) {
      box_ = domain.mesh;
    } else {
      positions_.reserve(owned_.size());
      for (const Index node : domain.owned) positions_.push_back(domain.mesh.position(node));
    }
  }

  void write(const Snapshot& snapshot, Folder& folder) override {
    if (ranks_.rank() != 0) return for_each_chunk(snapshot.field, [](const auto&) {});
    folder.write(snapshot_name(snapshot.times.size() - 1) + ".csv", [&](std::ostream& file) {
      const std::size_t components = snapshot.field.size();
      file << "x,y,z,weight";
      for (std::size_t k = 0; k < components; ++k) {
        file << ','
             << (!species_.empty() ? species_[k].name
                 : components > 1  ? "u" + std::to_string(k)
                                   : "u");
      }
      for (const auto& [name, weights] : own_weights_) file << ",weight." << name;
      file << '\n';
      for_each_chunk(snapshot.field,
                     [&](const auto& numbers) { print(numbers, width_of(snapshot.field), file); });
    });
  }

 private:
  std::size_t width_of(const Field& field) const { return 4 + field.size() + own_weights_.size(); }

  /// Calls use(numbers) on all ranks with the next rows of the table.
  template <class Use>
  void for_each_chunk(const Field& field, const Use& use) const {
    const std::size_t width = width_of(field);
    std::vector<double> numbers;
    for (std::size_t first = 0, row = 0; first < n_nodes_; first += chunk_size / width) {
      const std::size_t end = std::min(n_nodes_, first + chunk_size / width);
      // Adding -0 changes no number, not even the sign of a zero.
      numbers.assign((end - first) * width, -0.0);
      for (; row < owned_.size() && owned_[row] < end; ++row) {
        const Point position = box_ ? box_->position(owned_[row]) : positions_[row];
        double* out = &numbers[(owned_[row] - first) * width];
        out = std::copy(position.begin(), position.end(), out);
        *out++ = weights_[row];
        for (const std::vector<double>& component : field) *out++ = component[row];
        for (const auto& [name, weights] : own_weights_) *out++ = weights[row];
      }
      ranks_.sum_each(numbers);
      use(numbers);
    }
  }

  static void print(const std::vector<double>& numbers, std::size_t width, std::ostream& file) {
    constexpr std::size_t longest = sizeof "-1.2345678901234567e-308";
    std::string text(numbers.size() * longest, ' ');
    char* out = text.data();
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      out = std::to_chars(out, out + longest, numbers[i], std::chars_format::general, 17).ptr;
      *out++ = (i + 1) % width == 0 ? '\n' : ',';
    }
    file.write(text.data(), out - text.data());
  }

  Communicator ranks_;
  std::vector<SpeciesBounds> species_;
  std::size_t n_nodes_ = 0;
  std::vector<Index> owned_;
  std::vector<double> weights_;
  /// Of the species that live on a part of the mesh, with their names.
  std::vector<std::pair<std::string, std::vector<double>>> own_weights_;
  /// A box computes its positions; those of other meshes are kept.
  std::optional<Mesh> box_;
  std::vector<Point> positions_;
};

}  // namespace

IFRK_REGISTER(Csv, "csv", "A table with a row for each node, to 17 digits");

}  // namespace ifrk
