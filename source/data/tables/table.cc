#include "data/tables/table.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "data/tables/header.h"
#include "data/tables/time_stamp.h"
#include "ifrk/plugin/error.h"
#include "text/limits.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk::tables {
namespace {

bool is_gap(std::string_view field) {
  const std::string word = lower_case(field);
  return word.empty() || word == "nan" || word == "-nan" || word == "na" || word == "n/a" ||
         word == "#n/a" || word == "null";
}

/// Whether a field below the header could be a unit, and not a value that has gone wrong.
bool is_unit(std::string_view field) {
  const std::string word = lower_case(field);
  if (word.empty() || word == "1" || word == "-" || word.rfind("1/", 0) == 0) return true;
  return word.find_first_of("0123456789+-.,#") != 0 && !is_gap(word) && word.rfind("inf", 0) != 0;
}

bool is_comment(std::string_view row) {
  row = trimmed(row);
  row.remove_prefix(row.substr(0, 1) == "\"" ? 1 : 0);
  if (row.substr(0, 1) == "%" || row.substr(0, 2) == "//") return true;
  if (row.substr(0, 1) != "#") return false;
  // A spreadsheet's errors, such as #N/A and #DIV/0!, begin as comments do.
  const std::string_view word = row.substr(0, row.find_first_of(",;|\" \t"));
  const bool is_in_capitals = word.size() > 1 && word[1] >= 'A' && word[1] <= 'Z' &&
                              word.find_first_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos;
  const bool begins_a_sentence =
      row.substr(word.size(), 1) == " " && word.find_first_of("/!?") == std::string::npos;
  return !is_in_capitals || begins_a_sentence;
}

std::optional<double> with_either_mark(std::string_view text) {
  if (text.find(',') == std::string::npos) return parse_number(text);
  std::string with_point(text);
  std::replace(with_point.begin(), with_point.end(), ',', '.');
  return parse_number(with_point);
}

/// How the numbers of a table use a point or a comma.
struct Mark {
  void note(std::string_view number, std::size_t offset) {
    number.remove_prefix(number[0] == '-' || number[0] == '+' ? 1 : 0);
    const std::size_t at = number.find(sign);
    if (at == std::string::npos) return;
    if (!first) first = offset;
    const bool may_part_thousands = number[0] != '0' && at >= 1 && at <= 3 &&
                                    number.size() == at + 4 &&
                                    number.find_first_of("eEdD") == std::string::npos;
    is_decimal = is_decimal || !may_part_thousands;
  }

  char sign;
  std::optional<std::size_t> first{};
  bool is_decimal = false;
};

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
    reject_doubtful_marks();
    table_.is_radial = header_.is_radial;
    table_.has_stamps = first_stamp_.has_value();
    for (const auto& [field, column] : others_) {
      if (column.varies) table_.unused.push_back(header_.headings[field]);
    }
    return std::move(table_);
  }

 private:
  struct Candidate {
    Header header;
    std::size_t line;
    std::size_t offset;
    bool is_comment;
  };

  /// A column that is not read.
  struct Other {
    std::string_view first;
    bool varies = false;
  };

  /// Titles and comments may mention the columns too, so all rows above the first numbers compete.
  void find_header() {
    constexpr std::size_t most_title_lines = 1000;
    std::vector<Candidate> candidates;
    std::string_view first_numbers;
    for (std::size_t line = 1; line <= most_title_lines && in_.remaining() > 0; ++line) {
      const std::string_view row = in_.line();
      const auto gives_numbers = [&](const Candidate& one) {
        return holds_numbers(row, one.header);
      };
      if (!is_comment(row) && std::any_of(candidates.begin(), candidates.end(), gives_numbers)) {
        first_numbers = row;
        break;
      }
      if (std::optional<Header> header = as_header(row, wanted_))
        candidates.push_back({std::move(*header), line, in_.last(), is_comment(row)});
    }
    if (candidates.empty()) fail_without_header();
    const auto merit = [&](const Candidate& one) {
      const std::size_t count = split_row(first_numbers, one.header.separator, fields_);
      const std::size_t width = one.header.headings.size();
      return std::tuple(fields_.size() <= width && width <= count, one.header.has_coordinates(),
                        !one.is_comment, one.line);
    };
    const Candidate& best =
        *std::max_element(candidates.begin(), candidates.end(),
                          [&](const auto& a, const auto& b) { return merit(a) < merit(b); });
    header_ = best.header;
    table_.header_line = best.line;
    in_.seek(best.offset);
    in_.line();
  }

  [[noreturn]] void fail_without_header() {
    in_.seek(0);
    const std::string name = wanted_.name.empty() ? "u" : wanted_.name;
    in_.fail(concat("the table has no header with ",
                    wanted_.name.empty() ? "a column of values" : "a column " + name,
                    wanted_.time ? " beside x or t." : "."),
             wanted_.time ? concat("Begin it with a row such as x,y,", name, " or time,", name,
                                   ". A capital T is not taken for the time.")
                          : concat("Begin it with a row such as x,y,", name,
                                   ". Several components are named ", name, "0, ", name, "1, ..."));
  }

  bool holds_numbers(std::string_view row, const Header& header) {
    split_row(row, header.separator, fields_);
    return std::all_of(header.fields.begin(), header.fields.end(), [&](const auto& entry) {
      const auto& [role, field] = entry;
      return role == date || with_either_mark(text(field)) ||
             (role == time && text(field).find_first_of("0123456789") == 0);
    });
  }

  [[noreturn]] void fail_contested(std::size_t role) const {
    constexpr std::size_t most_shown = 20;
    std::vector<std::string> names;
    for (const auto& [other, field] : header_.fields) {
      if (other == role && names.size() < most_shown)
        names.push_back(excerpt(header_.headings[field]));
    }
    if (role == first_component && wanted_.name.empty()) {
      in_.fail("the table has several columns of values: " + join(names, ", ") + ".",
               "Name one under Array.");
    }
    in_.fail("the header names one column twice: " + join(names, ", ") + ".",
             "Rename or remove one of them.");
  }

  void prepare_columns() {
    for (std::size_t field = 0; field < header_.headings.size(); ++field) {
      if (!is_bookkeeping(header_.headings[field])) others_[field] = {};
    }
    for (const auto& [role, field] : header_.fields) {
      if (header_.fields.count(role) > 1) fail_contested(role);
      if (role != date) others_.erase(field);
      if (role <= time) table_.units[role] = unit_in(header_.headings[field]);
      if (role < first_component) continue;
      if (role != first_component + table_.components.size() ||
          table_.components.size() == limits::components) {
        in_.fail(concat("the header has ", header_.headings[field], " after ",
                        table_.components.size(), " components."),
                 concat("Number at most ", limits::components, " components from ", wanted_.name,
                        "0, without gaps", wanted_.time ? ", or name one in full." : "."));
      }
      table_.components.emplace_back();
    }
  }

  /// With a 1 but no word, it could be data that have gaps.
  bool holds_units() const {
    const auto is_word = [](std::string_view field) {
      return !field.empty() && field != "1" && field != "-";
    };
    return std::all_of(fields_.begin(), fields_.end(), is_unit) &&
           (std::any_of(fields_.begin(), fields_.end(), is_word) ||
            std::count(fields_.begin(), fields_.end(), "1") == 0);
  }

  /// The first row of units counts; later ones tell of other things.
  void note_units() {
    if (std::exchange(has_units_, true)) return;
    for (const auto& [role, field] : header_.fields) {
      if (role <= time && !text(field).empty()) table_.units[role] = unit_in(text(field));
    }
  }

  void read_row(std::string_view row, std::size_t line) {
    if (row.find_first_not_of(",;\" \t") == std::string::npos || is_comment(row)) return;
    const std::size_t count = split_row(row, header_.separator, fields_);
    if (fields_.empty()) return;
    if (table_.rows() == 0 && holds_units()) return note_units();
    const std::size_t width = header_.headings.size();
    if (count < width || fields_.size() > width) {
      in_.fail(concat("this row has ", counted(count, "field"), ", but the header in line ",
                      table_.header_line, " has ", width, "."),
               count < width ? "Give a field for each heading. Between blanks, put a heading of "
                               "several words in quotes."
                             : "If its numbers have decimal commas, separate the fields with "
                               "semicolons.");
    }
    bool is_valid = true;
    for (const auto& [role, field] : header_.fields) {
      if (role < time) table_.coordinates[role].push_back(number(field));
      if (role == time) table_.times.push_back(moment(field));
      if (role == validity) is_valid = number(field) != 0;
      if (role >= first_component)
        table_.components[role - first_component].push_back(value(field, is_valid));
    }
    for (auto& [field, column] : others_) {
      if (table_.rows() == 0) column.first = text(field);
      column.varies = column.varies || text(field) != column.first;
    }
    table_.lines.push_back(line);
  }

  std::string_view text(std::size_t field) const {
    return field < fields_.size() ? fields_[field] : "";
  }

  double value(std::size_t field, bool is_valid) {
    if (wanted_.allows_gaps && (!is_valid || is_gap(text(field)))) return NAN;
    if (!is_valid) in_.fail("vtkValidPointMask marks this row as invalid.", "Give it a value.");
    return number(field);
  }

  double number(std::size_t field) {
    const std::string_view word = text(field);
    const std::optional<double> value = with_either_mark(word);
    if (!value) {
      in_.fail(
          concat("field ", field + 1,
                 word.empty() ? " is empty." : ", " + excerpt(word) + ", is no finite number."),
          "Write a plain number, without a unit or a thousands separator.");
    }
    point_.note(word, in_.last());
    comma_.note(word, in_.last());
    if (point_.first && comma_.first) {
      in_.fail(
          "the table has both points and commas in its numbers, so one of them may part thousands.",
          "Use one decimal mark throughout, and no thousands separator.");
    }
    return *value;
  }

  double moment(std::size_t field) {
    if (!first_stamp_ && (table_.rows() > 0 || with_either_mark(text(field)))) return number(field);
    std::optional<TimeStamp> stamp = parse_time_stamp(text(field));
    std::string whole(text(field));
    if (const auto day = header_.fields.find(date);
        day != header_.fields.end() && (!stamp || stamp->form == TimeStamp::Form::clock)) {
      whole = concat(text(day->second), ' ', whole);
      stamp = parse_time_stamp(whole);
      others_.erase(day->second);
    }
    if (!first_stamp_) first_stamp_ = stamp;
    if (!stamp || stamp->form != first_stamp_->form) {
      in_.fail(concat("the time ", excerpt(whole), " is no finite number, and no date",
                      first_stamp_ ? " like that of the first row." : " with the year first."),
               "Write all times as plain numbers, or all as 2024-03-01 12:00:05.");
    }
    return stamp->since(*first_stamp_);
  }

  /// Those who write semicolons write decimal commas, and part thousands by points.
  void reject_doubtful_marks() {
    const Mark& mark = header_.separator == ';' ? point_ : comma_;
    if (!mark.first || mark.is_decimal) return;
    in_.seek(*mark.first);
    in_.fail(concat(mark.sign == ',' ? "a comma" : "a point",
                    " in a number here could be a decimal mark or part thousands."),
             "Save the table with commas between its fields, with decimal points, and without "
             "thousands separators.");
  }

  Scanner in_;
  const WantedColumns& wanted_;
  Table table_;
  Header header_{};
  Fields fields_;
  std::map<std::size_t, Other> others_;
  bool has_units_ = false;
  Mark point_{'.'};
  Mark comma_{','};
  std::optional<TimeStamp> first_stamp_;
};

}  // namespace
}  // namespace ifrk::tables

ifrk::Table ifrk::parse_table(std::string bytes, const std::string& name,
                              const WantedColumns& wanted) {
  bytes = normalised(std::move(bytes), name);
  if (bytes.find('\0') != std::string::npos) {
    throw InputError(name, "this is not a text file.", "Save the table as CSV.");
  }
  return tables::TableReader(bytes, name, wanted).read();
}
