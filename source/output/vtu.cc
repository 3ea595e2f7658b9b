#include "output/files/vtu.h"

#include <ostream>

#include "mesh/distribution/piece.h"
#include "output/files/snapshot_name.h"
#include "text/text.h"

namespace ifrk {
namespace {

class VtuSeries : public Output, public WorksOnPieces {
 public:
  void prepare(const OutputSetup& setup) override {
    writer_.emplace(setup.domain);
    ranks_ = setup.domain.communicator;
    species_ = setup.species;
  }

  void write(const Snapshot& snapshot, Folder& folder) override {
    const std::size_t number = snapshot.times.size() - 1;
    std::vector<NamedField> fields;
    for (std::size_t k = 0; k < species_.size(); ++k)
      fields.push_back({species_[k].name, {&snapshot.field[k], 1}});
    if (species_.empty()) fields.push_back({"u", snapshot.field});
    if (species_.empty() && snapshot.field.size() > 1)
      fields.push_back({"norm", {&snapshot.norms, 1}});
    const std::string file = writer_->write(fields, snapshot_name(number), folder);
    if (ranks_.rank() != 0) return;

    const bool is_next = number > 0 && entries_.size() == number;
    while (entries_.size() < number) {
      entries_.push_back(earlier_entry(entries_.size(), snapshot.times[entries_.size()], folder));
    }
    entries_.resize(number);
    entries_.push_back(entry(snapshot.times.back(), file));
    const std::string ending = "</Collection>\n</VTKFile>\n";
    if (is_next && folder.extend("solution.pvd", ending, entries_.back())) return;
    folder.write("solution.pvd", [&](std::ostream& index) {
      index << "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n"
            << "<Collection>\n"
            << join(entries_, "") << ending;
    });
  }

 private:
  static std::string entry(double time, const std::string& file) {
    return "<DataSet timestep=\"" + exact(time) + "\" file=\"" + file + "\"/>\n";
  }

  /// Before a restart the run may have had another number of ranks, or no VTU files.
  static std::string earlier_entry(std::size_t number, double time, const Folder& folder) {
    for (const char* extension : {".vtu", ".pvtu"}) {
      const std::string file = snapshot_name(number) + extension;
      if (folder.holds(file)) return entry(time, file);
    }
    return "";
  }

  std::optional<VtuWriter> writer_;
  Communicator ranks_;
  std::vector<SpeciesBounds> species_;
  /// The lines of the index, by snapshot.
  std::vector<std::string> entries_;
};

}  // namespace

IFRK_REGISTER(VtuSeries, "vtu", "Files for ParaView, in double precision, with a PVD index");

}  // namespace ifrk
