#include "data/tables/table.h"

#include <algorithm>
#include <map>
#include <optional>

#include "ifrk/plugin/error.h"
#include "text/limits.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

using Fields = std::vector<std::string_view>;

/// Stands for any run of spaces and tabs.
constexpr char blanks = ' ';
/// That of a table with one column.
constexpr char no_separator = '\n';

/// Trimmed and unquoted. Empty fields at the end are left out.
void split_row(std::string_view row, char separator, Fields& fields) {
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
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

constexpr std::size_t time_column = 3;
constexpr std::size_t first_component = 4;

/// The axes are columns 0 to 2, and the time and the components follow. "U [K]" is u, and
/// "Points:0" is x. A component has a number or an axis after its name.
std::optional<std::size_t> column_named(std::string_view heading, const WantedColumns& wanted) {
  const std::string bare(trimmed(heading.substr(0, heading.find_first_of("(["))));
  std::string name = canonical(bare);
  if (!wanted.name.empty() && (bare == wanted.name || heading == wanted.name))
    return first_component;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (name == std::string(1, "xyz"[axis]) || name == concat("points:", axis)) return axis;
  }
  // T is a temperature.
  if (wanted.time && (bare == "t" || name == "time")) return time_column;
  const std::string stem = canonical(wanted.name);
  if (stem.empty())
    return name.empty() || name == "weight" || parse_number(bare) ? std::nullopt
                                                                  : std::optional(first_component);
  if (name == stem) return first_component;
  if (name.rfind(stem, 0) != 0 || (!wanted.time && stem != "u")) return std::nullopt;
  name.erase(0, stem.size() + (name[stem.size()] == ' ' || name[stem.size()] == ':' ? 1 : 0));
  if (wanted.time && name.size() == 1 && name[0] >= 'x' && name[0] <= 'z')
    return first_component + name[0] - 'x';
  if (name.empty() || name.size() > 4 || name.find_first_not_of("0123456789") != std::string::npos)
    return std::nullopt;
  return first_component + std::stoul(name);
}

/// Whether a field below the header could be a unit, and not a value that has gone wrong.
bool is_unit(std::string_view field) {
  const std::string word = lower_case(field);
  if (word.empty() || word == "1" || word == "-" || word.rfind("1/", 0) == 0) return true;
  return word.find_first_of("0123456789+-.,#") != 0 && word != "nan" && word != "na" &&
         word != "n/a" && word != "null" && word.rfind("inf", 0) != 0;
}

struct Header {
  char separator;
  std::size_t width;
  /// Each column that we know, and its field.
  std::multimap<std::size_t, std::size_t> columns;
};

/// A row is a header if, with some separator, it names a component. NumPy puts a # in front.
std::optional<Header> as_header(std::string_view row, const WantedColumns& wanted) {
  if (trimmed(row).substr(0, 1) == "#") row.remove_prefix(row.find('#') + 1);
  Fields fields;
  for (const char separator : {';', '\t', ',', '|', no_separator, blanks}) {
    if (separator != no_separator && row.find(separator) == std::string::npos) continue;
    split_row(row, separator, fields);
    Header header{separator, fields.size(), {}};
    for (std::size_t i = 0; i < fields.size(); ++i) {
      if (const auto column = column_named(fields[i], wanted)) header.columns.emplace(*column, i);
    }
    const bool has_values = header.columns.lower_bound(first_component) != header.columns.end();
    if (has_values && (!wanted.time || header.columns.begin()->first < first_component))
      return header;
  }
  return std::nullopt;
}

/// Whether a comma in this number could also part thousands, as in 1,234.
bool may_be_thousands(std::string_view number) {
  number.remove_prefix(number[0] == '-' || number[0] == '+' ? 1 : 0);
  const std::size_t comma = number.find(',');
  return number[0] != '0' && comma >= 1 && comma <= 3 && number.size() == comma + 4;
}

/// A spreadsheet's errors, such as #N/A and #DIV/0!, begin as comments do.
bool is_comment(std::string_view first_field) {
  if (first_field.substr(0, 1) != "#") return false;
  const bool is_one_word = first_field.size() > 1 && first_field.find(' ') == std::string::npos;
  return !is_one_word || first_field[1] < 'A' || first_field[1] > 'Z';
}

class TableReader {
 public:
  TableReader(std::string_view text, const std::string& name, const WantedColumns& wanted)
      : in_(text, name), wanted_(wanted) {
    table_.name = name;
  }

  Table read() && {
    find_header();
    prepare_columns();
    for (std::size_t line = table_.header_line + 1; in_.remaining() > 0; ++line)
      read_row(in_.line(), line);
    if (table_.rows() == 0)
      in_.fail("the table has no rows below its header.", "Give a row for each node.");
    if (first_comma_ && !comma_is_decimal_ && header_.separator != ';') {
      in_.seek(*first_comma_);
      in_.fail("a comma in a number here could be a decimal mark or part thousands.",
               "Save the table with decimal points, and without thousands separators.");
    }
    return std::move(table_);
  }

 private:
  /// A title may mention u too, so the header is the last candidate above the first number.
  void find_header() {
    constexpr std::size_t most_title_lines = 1000;
    std::size_t start = 0;
    for (std::size_t line = 1; line <= most_title_lines && in_.remaining() > 0; ++line) {
      const std::string_view row = in_.line();
      if (table_.header_line > 0 && holds_a_value(row)) break;
      if (std::optional<Header> candidate = as_header(row, wanted_)) {
        header_ = std::move(*candidate);
        table_.header_line = line;
        start = in_.last();
      }
    }
    in_.seek(start);
    if (table_.header_line == 0) {
      const std::string name = wanted_.name.empty() ? "u" : wanted_.name;
      in_.fail(concat("the table has no header with ",
                      wanted_.name.empty() ? "a column of values" : "a column " + name,
                      wanted_.time ? " beside x or t." : "."),
               wanted_.time
                   ? concat("Begin it with a row such as x,y,", name, " or time,", name,
                            ". A capital T is not taken for the time.")
                   : concat("Begin it with a row such as x,y,", name,
                            ". Several components are named ", name, "0, ", name, "1, ..."));
    }
    in_.line();
  }

  bool holds_a_value(std::string_view row) {
    split_row(row, header_.separator, fields_);
    const std::size_t field = header_.columns.lower_bound(first_component)->second;
    return field < fields_.size() && parse_number(with_decimal_point(fields_[field]));
  }

  void prepare_columns() {
    for (const auto& [column, field] : header_.columns) {
      if (header_.columns.count(column) > 1 && column == first_component && wanted_.name.empty())
        in_.fail("the table has several columns of values.", "Name one under Array.");
      if (header_.columns.count(column) > 1) {
        in_.fail(concat("the header names the column ",
                        column < first_component ? std::string(1, "xyzt"[column]) : wanted_.name,
                        " twice."),
                 "Rename or remove one of them.");
      }
      if (column < first_component) continue;
      if (column != first_component + table_.components.size() ||
          table_.components.size() == limits::components) {
        in_.fail(concat("the header has ", wanted_.name, column - first_component, " after ",
                        table_.components.size(), " components."),
                 concat("Number at most ", limits::components, " components from ", wanted_.name,
                        "0, without gaps."));
      }
      table_.components.emplace_back();
    }
  }

  void read_row(std::string_view row, std::size_t line) {
    if (row.find_first_not_of(",;\" \t") == std::string::npos) return;
    split_row(row, header_.separator, fields_);
    if (fields_.empty() || is_comment(fields_[0])) return;
    const auto is_word = [](std::string_view field) { return !field.empty() && field != "1"; };
    if (table_.rows() == 0 && !has_units_ && std::all_of(fields_.begin(), fields_.end(), is_unit) &&
        std::any_of(fields_.begin(), fields_.end(), is_word)) {
      has_units_ = true;
      return;
    }
    if (fields_.size() > header_.width) {
      in_.fail(concat("this row has ", fields_.size(), " fields, but the header has ",
                      header_.width, "."),
               "If its numbers have decimal commas, separate the fields with semicolons.");
    }
    for (const auto& [column, field] : header_.columns) {
      const double value = number(field);
      (column < time_column    ? table_.coordinates[column]
       : column == time_column ? table_.times
                               : table_.components[column - first_component])
          .push_back(value);
    }
    table_.lines.push_back(line);
  }

  static std::string with_decimal_point(std::string_view text) {
    std::string result(text);
    std::replace(result.begin(), result.end(), ',', '.');
    return result;
  }

  double number(std::size_t field) {
    const std::string_view text = field < fields_.size() ? fields_[field] : "";
    const bool has_comma = text.find(',') != std::string::npos;
    const std::optional<double> value =
        has_comma ? parse_number(with_decimal_point(text)) : parse_number(text);
    if (!value) {
      in_.fail(
          concat("field ", field + 1,
                 text.empty() ? " is empty." : ", " + excerpt(text) + ", is no finite number."),
          "Write a plain number, without a unit or a thousands separator.");
    }
    if (has_comma && !first_comma_) first_comma_ = in_.last();
    comma_is_decimal_ = comma_is_decimal_ || (has_comma && !may_be_thousands(text));
    has_point_ = has_point_ || text.find('.') != std::string::npos;
    if (has_point_ && first_comma_) {
      in_.fail(
          "the table has both points and commas in its numbers, so one of them may part thousands.",
          "Use one decimal mark throughout, and no thousands separator.");
    }
    return *value;
  }

  Scanner in_;
  const WantedColumns& wanted_;
  bool has_units_ = false;
  Table table_;
  Header header_{};
  Fields fields_;
  std::optional<std::size_t> first_comma_;
  bool comma_is_decimal_ = false;
  bool has_point_ = false;
};

}  // namespace

Table parse_table(std::string bytes, const std::string& name, const WantedColumns& wanted) {
  bytes = normalised(std::move(bytes), name);
  if (bytes.find('\0') != std::string::npos) {
    throw InputError(name, "this is not a text file.", "Save the table as CSV.");
  }
  return TableReader(bytes, name, wanted).read();
}

}  // namespace ifrk
