// Plug-ins that use what interface 2 added. Never edit this file.

#include <ifrk/data/data.h>
#include <ifrk/operator/operator.h>
#include <ifrk/output/output.h>
#include <ifrk/reaction/reaction.h>

#include <sstream>

static_assert(IFRK_INTERFACE_VERSION >= 2);

/// Numbers between blanks, evenly spread along x.
struct Levels : ifrk::DataReader {
  std::vector<std::string> extensions() const override { return {".levels"}; }

  ifrk::Samples read(std::string bytes, const std::string& path,
                     const std::string& /*array*/) const override {
    ifrk::Samples samples{ifrk::Samples::Support::grid, ifrk::Field(1)};
    std::istringstream stream(bytes);
    for (double value = 0; stream >> value;) samples.values[0].push_back(value);
    if (samples.values[0].empty()) throw ifrk::InputError(path, "it has no level.", "Add some.");
    samples.shape = {samples.values[0].size(), 1, 1};
    samples.corners = {ifrk::Point{0, 0, 0}, ifrk::Point{1, 0, 0}};
    samples.dimension = 1;
    return samples;
  }
};
IFRK_REGISTER(Levels, "levels", "Numbers along x");

/// Exchange between consecutive nodes, whose capacity is 1 + x.
struct Heavy : ifrk::OperatorModel {
  ifrk::Operator build(const ifrk::Domain& domain) const override {
    if (domain.by_region || domain.mesh.piece() != nullptr)
      throw ifrk::InputError("Operator/Model", "it needs a whole mesh, of one region.", "");
    ifrk::SparseRows rows;
    std::vector<double> capacities;
    for (const ifrk::Index node : domain.owned) {
      const double capacity = capacities.emplace_back(1 + domain.mesh.position(node)[0]);
      for (const ifrk::Index other : {node - 1, node + 1}) {
        if (other >= domain.mesh.n_nodes()) continue;
        rows.add(other, 1 / capacity);
        rows.add(node, -1 / capacity);
      }
      rows.end_row();
    }
    ifrk::Operator result{"heavy", std::vector<double>(capacities.size(), 0.125),
                          ifrk::stored(std::move(rows))};
    result.capacities = std::move(capacities);
    return result;
  }
};
IFRK_REGISTER(Heavy, "heavy", "A chain with a capacity");

/// f_k = (1 + t) (u_l - u_k), with l the other component.
struct Exchange : ifrk::Reaction {
  unsigned components() const override { return 2; }
  bool autonomous() const override { return false; }
  ifrk::Interval bounds_for(ifrk::Interval /*data*/) const override { return {0, 1}; }

  void evaluate(const ifrk::Patch& patch, ifrk::ConstColumns u, ifrk::Columns f) const override {
    for (std::size_t i = 0; i < patch.size; ++i) {
      f[0][i] = (1 + patch.time) * (u[1][i] - u[0][i]);
      f[1][i] = -f[0][i];
    }
  }

  std::optional<ifrk::ReactionEnclosure> enclosure(unsigned component,
                                                   const ifrk::ReactionBox& box) const override {
    const double slow = 1 + box.time.lower;
    const double fast = 1 + box.time.upper;
    const double least = box.u[1 - component].lower - box.u[component].upper;
    const double most = box.u[1 - component].upper - box.u[component].lower;
    return ifrk::ReactionEnclosure{
        {least * (least < 0 ? fast : slow), most * (most > 0 ? fast : slow)}, {-fast, -slow}};
  }

  bool jacobian(const ifrk::Patch& patch, ifrk::ConstColumns /*u*/,
                ifrk::Columns entries) const override {
    for (std::size_t i = 0; i < patch.size; ++i) {
      entries[0][i] = entries[3][i] = -(1 + patch.time);
      entries[1][i] = entries[2][i] = 1 + patch.time;
    }
    return true;
  }
};
IFRK_REGISTER(Exchange, "exchange", "Two species that trade ever faster");

/// index.txt: the species with their bounds, and then a line for each snapshot.
class Index : public ifrk::Output {
 public:
  void prepare(const ifrk::OutputSetup& setup) override { species_ = setup.species; }

  void write(const ifrk::Snapshot& snapshot, ifrk::Folder& folder) override {
    if (folder.extend("index.txt", "end\n", line(snapshot.times.back()))) return;
    folder.write("index.txt", [&](std::ostream& file) {
      for (const auto& [name, bounds] : species_)
        file << name << ' ' << bounds.lower << ' ' << bounds.upper << '\n';
      for (const double time : snapshot.times) file << line(time);
      file << "end\n";
    });
  }

 private:
  static std::string line(double time) { return std::to_string(time) + '\n'; }

  std::vector<ifrk::SpeciesBounds> species_;
};
IFRK_REGISTER(Index, "index", "The times of the snapshots");
