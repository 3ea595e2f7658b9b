#pragma once

#include <array>
#include <string>
#include <vector>

namespace ifrk {

/// The columns of a table of node values that matter here.
struct Table {
  std::string name;
  std::size_t header_line = 0;
  /// x, y and z. A column that the table lacks is empty.
  std::array<std::vector<double>, 3> coordinates;
  /// t, if it was asked for.
  std::vector<double> times;
  /// u, or u0, u1, ...
  std::vector<std::vector<double>> components;
  /// The line of each row.
  std::vector<std::size_t> lines;

  /// Whether x is headed as a radius, and whether the times are dates, as seconds from the first.
  bool is_radial = false;
  bool has_stamps = false;
  /// What the headings or a row of units give for x, y, z and t.
  std::array<std::string, 4> units;
  /// The headings of the other columns that vary.
  std::vector<std::string> unused;

  std::size_t rows() const { return lines.size(); }
};

/// The columns to read, besides x, y and z.
struct WantedColumns {
  /// Of the values. If it is empty, the table must have one other column.
  std::string name = "u";
  bool time = false;
  /// Whether a value may be missing. It is then NaN.
  bool allows_gaps = false;
};

/// Reads a table as people save it: with commas, semicolons, tabs or blanks between the fields,
/// with decimal points or commas, and with titles above the header and units below it.
Table parse_table(std::string bytes, const std::string& name, const WantedColumns& wanted = {});

}  // namespace ifrk
