#include <cmath>

#include "data/tables/row_matching.h"
#include "data/tables/table.h"
#include "ifrk/initial/initial_condition.h"
#include "mesh/distribution/piece.h"
#include "plugin/settings.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk {
namespace {

class InitialTable : public InitialCondition, public WorksOnPieces {
 public:
  explicit InitialTable(Parameters& parameters)
      : path_(parameters.path("Name",
                              "A CSV table with a column u, or u0, u1, ..., or one for the "
                              "species. It is matched to the nodes "
                              "by x, y, z where it has them, else by row.")),
        place_(parameters.place("Name")) {
    const std::optional<std::size_t> species = Settings::species_of(parameters);
    if (!species) return;
    wanted_.name = Settings::of(parameters).species()[*species];
    // It needs no value where it does not live.
    wanted_.allows_gaps = parameters.parent().parent().is_set("Lives on");
  }

  Field values(const Mesh& mesh, Span<const Index> nodes, unsigned components) const override {
    if (path_.empty())
      throw InputError(place_, "no table is named.", "Set Initial condition/File/Name.");
    const Table table = parse_table(read_bytes(path_, place_), path_, wanted_);
    if (table.components.size() != components) {
      throw InputError(concat(path_, ":", table.header_line),
                       concat("the table has ", table.components.size(),
                              " component(s), but the reaction has ", components, "."),
                       components == 1 ? "Give one column u."
                                       : concat("Give the columns u0 to u", components - 1, "."));
    }
    const std::vector<Index> rows = rows_of_nodes(table, mesh);
    Field field(components, std::vector<double>(nodes.size()));
    for (unsigned c = 0; c < components; ++c) {
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        field[c][i] = table.components[c][rows[nodes[i]]];
        if (!std::isnan(field[c][i])) continue;
        throw InputError(path_,
                         concat("there is no value at ", describe(mesh.position(nodes[i])), "."),
                         "Give a number at each node where the species lives.");
      }
    }
    return field;
  }

 private:
  std::string path_;
  std::string place_;
  WantedColumns wanted_;
};

}  // namespace

IFRK_REGISTER(InitialTable, "file", "A CSV table of node values, such as an earlier solution");

}  // namespace ifrk
