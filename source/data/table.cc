#include "data/tables/table.h"

#include <cmath>
#include <utility>

#include "ifrk/data/data.h"
#include "plugin/settings.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {

namespace {

bool varies(const std::vector<double>& column) {
  return std::adjacent_find(column.begin(), column.end(), std::not_equal_to()) != column.end();
}

/// In metres or seconds. Nothing for a word that is no unit of length or time.
std::optional<double> size_of_unit(const std::string& unit) {
  static const std::vector<std::pair<double, const char*>> sizes{
      {1, "m, s, sec, secs, seconds"},
      {1e3, "km"},
      {1e-2, "cm"},
      {1e-3, "mm, ms"},
      {1e-6, "um, \u00b5m, \u03bcm, us, \u00b5s, \u03bcs"},
      {1e-9, "nm, ns"},
      {0.0254, "in, inch"},
      {0.3048, "ft"},
      {60, "min, mins, minutes"},
      {3600, "h, hr, hrs, hour, hours"},
      {86400, "d, day, days"},
      {31557600, "yr, year, years"}};
  for (const auto& [size, names] : sizes) {
    const std::vector<std::string> words = split(names, ',');
    if (std::find(words.begin(), words.end(), lower_case(unit)) != words.end()) return size;
  }
  return std::nullopt;
}

void note_units(Span<const std::string> units, Samples& samples) {
  for (const std::string& unit : units) {
    const std::optional<double> size = size_of_unit(unit);
    if (!size) continue;
    if (!samples.unit.empty() && *size != samples.unit_size) {
      samples.warnings.push_back(concat("its coordinates are in ", samples.unit, " and in ", unit,
                                        ", and are not converted. Give all in one unit."));
      return;
    }
    samples.unit = unit;
    samples.unit_size = *size;
  }
}

Samples over_time(Table& table) {
  Samples samples{Samples::Support::times, std::move(table.components)};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto place = [&] { return concat(table.name, ":", table.lines[row]); };
    if (row > 0 && table.times[row] < table.times[row - 1]) {
      throw InputError(
          place(),
          concat("the time falls from ", table.times[row - 1], " to ", table.times[row], "."),
          "Sort the rows by time. Two rows at one time make a jump.");
    }
    for (const std::vector<double>& column : samples.values) {
      if (std::isnan(column[row]))
        throw InputError(place(), "this row has no value.", "Give one, or remove the row.");
    }
    samples.points.push_back({table.times[row], 0, 0});
  }
  if (table.has_stamps) {
    samples.notes.push_back(
        concat("its times count in seconds from the first row, to ", table.times.back(), "."));
  }
  return samples;
}

Samples over_space(Table& table) {
  Samples samples{Samples::Support::points, std::move(table.components)};
  samples.points.resize(table.rows());
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (table.coordinates[axis].empty()) continue;
    samples.dimension = axis + 1;
    for (std::size_t row = 0; row < table.rows(); ++row)
      samples.points[row][axis] = table.coordinates[axis][row];
  }
  for (unsigned axis = 0; axis < samples.dimension; ++axis) {
    if (!table.coordinates[axis].empty()) continue;
    samples.notes.push_back(
        concat("it has no column ", "xyz"[axis], ", so nothing varies along that axis."));
  }
  return samples;
}

class TableData : public DataReader {
 public:
  explicit TableData(Parameters& parameters) {
    if (const Assignment* set = Settings::of(parameters).find("Mesh/Coordinates"))
      coordinates_ = canonical(unquoted(set->value));
  }

  std::vector<std::string> extensions() const override { return {".csv", ".tsv", ".txt", ".dat"}; }

  Samples read(std::string bytes, const std::string& path,
               const std::string& array) const override {
    Table table = parse_table(std::move(bytes), path, {array, true, true});
    const std::string header = concat(path, ":", table.header_line);
    auto& [x, y, z] = table.coordinates;
    const bool has_space = !x.empty() || !y.empty() || !z.empty();
    if (has_space == varies(table.times)) {
      throw InputError(header,
                       has_space ? "the table runs over both space and time."
                                 : "the table has no column x, and no two times t.",
                       "Give either the columns x, y, z or the column t.");
    }
    if (table.is_radial && coordinates_ == "cartesian") {
      throw InputError(header, "the table runs over a radius, but the coordinates are cartesian.",
                       "Set Mesh/Coordinates, or head that column x.");
    }
    // The axis of a cylinder is the mesh's y.
    if (coordinates_ == "cylindrical" && !varies(y) && varies(z)) y = std::exchange(z, {});
    Samples samples = has_space ? over_space(table) : over_time(table);
    if (has_space) note_units({table.units.data(), 3}, samples);
    if (!has_space && !table.has_stamps) note_units({&table.units.back(), 1}, samples);
    if (!table.unused.empty()) samples.notes.push_back(mention(table.unused));
    return samples;
  }

 private:
  static std::string mention(std::vector<std::string> columns) {
    constexpr std::size_t most_shown = 8;
    const bool has_more = columns.size() > most_shown;
    columns.resize(std::min(columns.size(), most_shown));
    std::transform(columns.begin(), columns.end(), columns.begin(), excerpt);
    return "these columns vary, but are not read: " + join(columns, ", ") +
           (has_more ? " and more." : ".");
  }

  std::string coordinates_ = "cartesian";
};

IFRK_REGISTER(TableData, "table", "A CSV table over x, y, z, or over t");

}  // namespace

}  // namespace ifrk
