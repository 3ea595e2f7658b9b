#include "data/tables/table.h"

#include "ifrk/data/data.h"
#include "text/text.h"

namespace ifrk {

namespace {

Samples over_time(Table table) {
  Samples samples{Samples::Support::times, std::move(table.components)};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (row > 0 && table.times[row] < table.times[row - 1]) {
      throw InputError(
          concat(table.name, ":", table.lines[row]),
          concat("the time falls from ", table.times[row - 1], " to ", table.times[row], "."),
          "Sort the rows by time. Two rows at one time make a jump.");
    }
    samples.points.push_back({table.times[row], 0, 0});
  }
  return samples;
}

class TableData : public DataReader {
 public:
  std::vector<std::string> extensions() const override { return {".csv", ".tsv", ".txt", ".dat"}; }

  Samples read(std::string bytes, const std::string& path,
               const std::string& array) const override {
    Table table = parse_table(std::move(bytes), path, {array, true});
    const auto is_given = [](const std::vector<double>& column) { return !column.empty(); };
    const bool has_space =
        std::any_of(table.coordinates.begin(), table.coordinates.end(), is_given);
    const bool has_time = std::adjacent_find(table.times.begin(), table.times.end(),
                                             std::not_equal_to()) != table.times.end();
    if (has_space == has_time) {
      throw InputError(concat(path, ":", table.header_line),
                       has_space ? "the table runs over both space and time."
                                 : "the table has no column x, and no two times t.",
                       "Give either the columns x, y, z or the column t.");
    }
    if (has_time) return over_time(std::move(table));
    Samples samples{Samples::Support::points, std::move(table.components)};
    samples.points.resize(table.rows());
    for (unsigned axis = 0; axis < 3; ++axis) {
      if (!is_given(table.coordinates[axis])) continue;
      samples.dimension = axis + 1;
      for (std::size_t row = 0; row < table.rows(); ++row)
        samples.points[row][axis] = table.coordinates[axis][row];
    }
    return samples;
  }
};

IFRK_REGISTER(TableData, "table", "A CSV table over x, y, z, or over t");

}  // namespace

}  // namespace ifrk
