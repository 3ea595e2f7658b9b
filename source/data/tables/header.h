#pragma once

#include <map>
#include <optional>
#include <string_view>

#include "data/tables/table.h"

/// The fields of a table's rows, and what its headings mean.
namespace ifrk::tables {

using Fields = std::vector<std::string_view>;

/// Trims and unquotes the fields, and leaves out the empty ones at the end. Returns their number
/// with those.
std::size_t split_row(std::string_view row, char separator, Fields& fields);

/// What a field may hold. The axes are 0 to 2, and further components follow the first.
inline constexpr std::size_t time = 3;
inline constexpr std::size_t date = 4;
inline constexpr std::size_t validity = 5;
inline constexpr std::size_t first_component = 6;

struct Header {
  char separator;
  std::vector<std::string> headings{};
  /// Each role, and the fields that claim it.
  std::multimap<std::size_t, std::size_t> fields{};
  /// Whether x is headed as a radius.
  bool is_radial = false;

  bool has_coordinates() const { return fields.begin()->first <= time; }
};

/// A row is a header if, with some separator, it names the wanted columns.
std::optional<Header> as_header(std::string_view row, const WantedColumns& wanted);

/// "mm" for "x [mm]", "x/mm" and "x_mm". Without such a part, the whole heading.
std::string unit_in(std::string_view heading);

/// Row numbers and the like, which programs add by themselves.
bool is_bookkeeping(std::string_view heading);

}  // namespace ifrk::tables
