#include "data/tables/header.h"

#include <algorithm>

#include "text/text.h"

namespace ifrk::tables {
namespace {

/// Stands for any run of spaces and tabs.
constexpr char blanks = ' ';
/// That of a table with one column.
constexpr char no_separator = '\n';

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// "T [K]" is T.
std::string bare(std::string_view heading) {
  return std::string(trimmed(heading.substr(0, heading.find_first_of("(["))));
}

/// The canonical name without a unit that follows as in "x/mm", "t in s" or "time_min".
std::string without_unit(const std::string& name, std::initializer_list<std::string_view> units) {
  const std::size_t mark = std::min(name.find(" in "), name.find_last_of("/ "));
  if (mark == std::string::npos || !is_among(name.substr(name.find_last_of("/ ") + 1), units))
    return name;
  return name.substr(0, mark);
}

std::string as_length(const std::string& name) {
  return without_unit(name, {"m", "km", "cm", "mm", "um", "\u00b5m", "\u03bcm", "nm", "in", "ft"});
}

bool is_other_name_of_axis(const std::string& name, std::size_t axis) {
  const std::string letter(1, "xyz"[axis]);
  return is_among(as_length(name),
                  {letter, concat("points:", axis), concat("points ", axis), "points " + letter,
                   letter + " coordinate", letter + " coord", letter + " position",
                   "coordinate" + letter, "position " + letter});
}

bool is_other_name_of_time(const std::string& heading) {
  const std::initializer_list<std::string_view> units{
      "s",       "ms", "us", "ns",    "sec", "secs", "seconds", "min",
      "minutes", "h",  "hr", "hours", "d",   "days", "yr",      "years"};
  const std::string name = without_unit(canonical(heading), units);
  if (name == "t") return heading[0] == 't';
  const std::string last_word = name.substr(name.rfind(' ') + 1);
  return is_among(last_word, {"time", "elapsed", "timestamp"}) ||
         is_among(name, {"time stamp", "time utc", "datetime", "date/time", "runtime", "seconds",
                         "minutes", "hours", "hour", "days", "day", "years", "year", "zeit",
                         "temps", "tiempo", "tempo"});
}

/// "v_x", "v:0" and "u0" are the first.
std::optional<std::size_t> component_named(std::string name, const WantedColumns& wanted) {
  const std::string stem = canonical(wanted.name);
  if (stem.empty() || name.rfind(stem, 0) != 0 || (!wanted.time && stem != "u"))
    return std::nullopt;
  name.erase(0, stem.size() + (name[stem.size()] == ' ' || name[stem.size()] == ':' ? 1 : 0));
  if (wanted.time && is_among(name, {"x", "y", "z"})) return name[0] - 'x';
  if (name.empty() || name.size() > 4 || name.find_first_not_of("0123456789") != std::string::npos)
    return std::nullopt;
  return std::stoul(name);
}

/// Of the headings that claim one role, the best fit wins.
enum class Fit { distant, near, plain, but_for_unit, exact };

struct Claim {
  std::size_t role;
  Fit fit;

  /// All components compete as one.
  std::size_t contest() const { return std::min<std::size_t>(role, first_component); }
};

std::optional<Claim> claim_of(const std::string& heading, const WantedColumns& wanted) {
  const std::string word = bare(heading);
  const std::string name = canonical(word);
  if (!wanted.name.empty() && heading == wanted.name) return Claim{first_component, Fit::exact};
  if (name.empty()) return std::nullopt;
  if (word == wanted.name) return Claim{first_component, Fit::but_for_unit};
  if (is_among(name, {"x", "y", "z"}))
    return Claim{static_cast<std::size_t>(name[0] - 'x'), Fit::plain};
  // T is a temperature.
  if (wanted.time && (word == "t" || name == "time")) return Claim{time, Fit::plain};
  if (name == canonical(wanted.name)) return Claim{first_component, Fit::plain};
  if (const auto component = component_named(name, wanted))
    return Claim{first_component + *component, Fit::near};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (is_other_name_of_axis(name, axis)) return Claim{axis, Fit::near};
  }
  if (name == "vtkvalidpointmask") return Claim{validity, Fit::plain};
  if (!wanted.time) return std::nullopt;
  if (is_among(as_length(name), {"r", "radius"})) return Claim{0, Fit::distant};
  if (name == "date") return Claim{date, Fit::plain};
  if (is_other_name_of_time(word)) return Claim{time, Fit::near};
  return std::nullopt;
}

void assign_roles(Header& header, const WantedColumns& wanted) {
  std::vector<std::optional<Claim>> claims;
  claims.reserve(header.headings.size());
  std::array<std::optional<Fit>, first_component + 1> best;
  for (const std::string& heading : header.headings) {
    if (const auto& claim = claims.emplace_back(claim_of(heading, wanted)))
      best[claim->contest()] = std::max(best[claim->contest()], std::optional(claim->fit));
  }
  // Beside a time, r is a value, and so are hours beside a place.
  if (best[0] == Fit::distant && (best[time] || best[date])) best[0].reset();
  const bool has_space = best[0] || best[1] || best[2];
  if (has_space && best[time] != Fit::plain) best[time].reset();
  const bool is_timed_by_date = !has_space && !best[time];
  header.is_radial = best[0] == Fit::distant;

  for (std::size_t field = 0; field < claims.size(); ++field) {
    const std::optional<Claim>& claim = claims[field];
    const std::string& heading = header.headings[field];
    if (claim && best[claim->contest()] == claim->fit) {
      header.fields.emplace(claim->role == date && is_timed_by_date ? time : claim->role, field);
    } else if (wanted.name.empty() && !is_bookkeeping(heading) && !parse_number(bare(heading))) {
      header.fields.emplace(first_component, field);
    }
  }
}

/// Between blanks, "T (deg C) @ t=0" is one heading.
std::vector<std::string> with_units_joined(const Fields& words) {
  std::vector<std::string> headings;
  bool is_open = false;
  for (const std::string_view word : words) {
    const bool goes_on = is_open || word == "@" || word.find_first_of("([") == 0;
    if (goes_on && !headings.empty()) {
      headings.back().append(" ").append(word);
    } else {
      headings.emplace_back(word);
    }
    const std::size_t bracket = word.find_last_of("()[]");
    if (bracket != std::string::npos) {
      is_open = word[bracket] == '(' || word[bracket] == '[';
    } else if (word == "@" || headings.back().find(" @ ") != std::string::npos) {
      is_open = word == "@";
    }
  }
  return headings;
}

}  // namespace

std::size_t split_row(std::string_view row, char separator, Fields& fields) {
  fields.clear();
  bool quoted = false;
  for (std::size_t i = 0, start = 0; i <= row.size(); ++i) {
    if (i < row.size()) {
      quoted = quoted != (row[i] == '"');
      if (quoted || (row[i] != separator && (separator != blanks || row[i] != '\t'))) continue;
    }
    std::string_view field = trimmed(row.substr(start, i - start));
    start = i + 1;
    if (field.empty() && separator == blanks) continue;
    if (field.size() > 1 && (field[0] == '"' || field[0] == '\'') && field.back() == field[0]) {
      field = trimmed(field.substr(1, field.size() - 2));
    }
    fields.push_back(field);
  }
  const std::size_t count = fields.size();
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return count;
}

std::optional<Header> as_header(std::string_view row, const WantedColumns& wanted) {
  // NumPy puts a # in front, and COMSOL a %.
  row.remove_prefix(std::min(row.find_first_not_of("#%/ "), row.size()));
  Fields fields;
  for (const char separator : {';', '\t', ',', '|', blanks, no_separator}) {
    split_row(row, separator, fields);
    Header header{separator};
    header.headings = separator == blanks ? with_units_joined(fields)
                                          : std::vector<std::string>(fields.begin(), fields.end());
    const bool has_separator =
        separator == blanks ? header.headings.size() > 1 : row.find(separator) != std::string::npos;
    if (!has_separator && separator != no_separator) continue;
    assign_roles(header, wanted);
    const bool has_values = header.fields.lower_bound(first_component) != header.fields.end();
    if (has_values && (!wanted.time || header.has_coordinates())) return header;
  }
  return std::nullopt;
}

std::string unit_in(std::string_view heading) {
  const std::size_t open = heading.find_first_of("([");
  if (open == std::string::npos)
    return std::string(heading.substr(heading.find_last_of("/_ ") + 1));
  heading.remove_prefix(open + 1);
  return std::string(trimmed(heading.substr(0, heading.find_first_of(")]"))));
}

bool is_bookkeeping(std::string_view heading) {
  const std::string name = canonical(bare(heading));
  return name.rfind("vtk", 0) == 0 || name.rfind("unnamed:", 0) == 0 ||
         name.rfind("weight.", 0) == 0 ||
         is_among(name, {"", "weight", "point id", "cell id", "points magnitude", "nodenumber"});
}

}  // namespace ifrk::tables
