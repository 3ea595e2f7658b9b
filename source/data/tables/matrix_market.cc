#include "data/tables/matrix_market.h"

#include <algorithm>

#include "mesh/construction/mesh_size.h"
#include "text/limits.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

class MatrixReader {
 public:
  MatrixReader(std::string bytes, const std::string& name)
      : text_(normalised(std::move(bytes), name)), in_(text_, name) {
    read_banner();
    read_sizes();
  }

  Index size() const { return matrix_.size; }

  MatrixEntries read() && {
    matrix_.entries.reserve(mirror_ == 0 ? stored_ : 2 * stored_);
    is_array_ ? read_array() : read_coordinates();
    skip_comments();
    if (!in_.at_end()) {
      in_.line();
      in_.damaged(concat("there are more entries than the ", stored_, " that the header claims."));
    }
    std::stable_sort(matrix_.entries.begin(), matrix_.entries.end(),
                     [](const auto& a, const auto& b) { return a.row < b.row; });
    return std::move(matrix_);
  }

 private:
  std::string choice(const char* what, const std::vector<std::string>& known) {
    const std::string_view word = in_.at_line_end() ? "" : in_.word(what);
    for (const std::string& candidate : known) {
      if (canonical(candidate) == canonical(word)) return candidate;
    }
    in_.fail(concat("the ", what, " ", excerpt(word), " is not read."), suggestion(word, known));
  }

  void read_banner() {
    if (!in_.accept("%%MatrixMarket") && !in_.accept("%MatrixMarket")) {
      in_.fail("this is no Matrix Market file.",
               "Its first line must be like: %%MatrixMarket matrix coordinate real general");
    }
    choice("object", {"matrix"});
    is_array_ = choice("format", {"coordinate", "array"}) == "array";
    is_pattern_ =
        choice("field", {"real", "double", "integer", "unsigned-integer", "pattern"}) == "pattern";
    const std::string symmetry =
        choice("symmetry", {"general", "symmetric", "skew-symmetric", "hermitian"});
    mirror_ = symmetry == "general" ? 0 : symmetry == "skew-symmetric" ? -1 : 1;
    if (is_array_ && is_pattern_) in_.damaged("an array cannot be a pattern.");
    in_.line();
  }

  void read_sizes() {
    skip_comments();
    const std::int64_t rows = in_.integer("the number of rows");
    const std::int64_t columns = in_.integer("the number of columns");
    if (rows != columns || rows < 1) {
      in_.fail(concat("the matrix is ", rows, " by ", columns, "."),
               "An operator is square, with at least one row.");
    }
    const std::string place = in_.place(in_.last());
    require_room_for_grid(rows, place);
    matrix_.size = rows;
    const std::int64_t in_array = mirror_ == 0 ? rows * rows : rows * (rows + mirror_) / 2;
    stored_ = in_.count(is_array_ ? in_array : in_.integer("the number of entries"),
                        is_array_ ? 2 : 4, "entries");
    limits::require_memory(64.0 * stored_, place, "this matrix", "Use a smaller one.");
    end_entry();
  }

  void skip_comments() {
    while (!in_.at_end() && text_[in_.offset()] == '%') in_.line();
  }

  void end_entry() {
    if (!in_.at_line_end() && text_[in_.offset()] == '%') {
      in_.line();
    } else {
      in_.end_line();
    }
  }

  void require_more() {
    if (in_.at_line_end()) in_.damaged("this entry is not complete.");
  }

  Index index(const char* what) {
    const std::int64_t number = in_.integer(what);
    if (number < 1 || number > matrix_.size) {
      in_.fail(concat("the index ", number, " is outside the matrix."),
               concat("Rows and columns count from 1 to ", matrix_.size, "."));
    }
    return number - 1;
  }

  void add(Index row, Index column, double value) {
    if (value == 0) return;
    if (row == column && mirror_ < 0) in_.damaged("a skew-symmetric matrix has no diagonal.");
    matrix_.entries.push_back({row, column, value});
    if (row != column && mirror_ != 0) matrix_.entries.push_back({column, row, mirror_ * value});
  }

  void read_coordinates() {
    bool has_lower = false;
    bool has_upper = false;
    for (std::size_t i = 0; i < stored_; ++i) {
      skip_comments();
      const Index row = index("a row");
      require_more();
      const Index column = index("a column");
      has_lower = has_lower || row > column;
      has_upper = has_upper || row < column;
      if (mirror_ != 0 && has_lower && has_upper) {
        in_.fail(
            "the header claims a symmetry, but there are entries on both sides of the diagonal.",
            "Keep one triangle, or write \"general\" in the header.");
      }
      if (!is_pattern_) require_more();
      add(row, column, is_pattern_ ? 1 : in_.number("a value"));
      end_entry();
    }
  }

  /// By columns; with a symmetry, from the diagonal or just below it.
  void read_array() {
    for (Index column = 0; column < matrix_.size; ++column) {
      for (Index row = mirror_ == 0 ? 0 : column + (mirror_ < 0 ? 1 : 0); row < matrix_.size;
           ++row) {
        skip_comments();
        add(row, column, in_.number("a value"));
      }
    }
  }

  std::string text_;
  Scanner in_;
  MatrixEntries matrix_;
  bool is_array_ = false;
  bool is_pattern_ = false;
  /// The factor from an entry to its mirror image, or 0.
  int mirror_ = 0;
  std::size_t stored_ = 0;
};

}  // namespace

MatrixEntries parse_matrix_market(std::string bytes, const std::string& name) {
  return MatrixReader(std::move(bytes), name).read();
}

Index matrix_market_size(std::string bytes, const std::string& name) {
  return MatrixReader(std::move(bytes), name).size();
}

}  // namespace ifrk
