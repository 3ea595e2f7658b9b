#include "storage/statistics_file.h"

#include <array>
#include <charconv>
#include <cmath>
#include <fstream>
#include <optional>

#include "text/text.h"

namespace ifrk {
namespace {

constexpr std::string_view header = "step,time,step_size,min,max,mean,energy,matvecs\n";
constexpr std::size_t buffer_size = 1 << 16;
constexpr std::array real_columns{&Statistics::time, &Statistics::step_size, &Statistics::min,
                                  &Statistics::max,  &Statistics::mean,      &Statistics::energy};

template <class Number>
void append(std::string& text, Number value, char separator) {
  std::array<char, 32> digits{};
  text.append(digits.begin(), std::to_chars(digits.begin(), digits.end(), value).ptr);
  text += separator;
}

template <class Number>
bool read(const std::string& text, Number& value) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size();
}

std::optional<Statistics> parse_row(const std::string& line) {
  const std::vector<std::string> cells = split(line, ',');
  Statistics row;
  if (cells.size() != real_columns.size() + 2) return {};
  if (!read(cells.front(), row.step) || !read(cells.back(), row.matvecs)) return {};
  for (std::size_t i = 0; i < real_columns.size(); ++i) {
    if (!read(cells[i + 1], row.*real_columns[i])) return {};
  }
  return row;
}

}  // namespace

StatisticsFile::StatisticsFile(const std::filesystem::path& path) : path_(path), file_(path) {
  pending_.reserve(2 * buffer_size);
}

bool StatisticsFile::keep_rows_before(std::uint64_t step,
                                      const std::function<void(const Statistics&)>& visit) {
  std::ifstream stream(path_);
  std::uintmax_t kept_bytes = 0;
  std::uint64_t kept_rows = 0;
  // What cannot be read is kept, too: it may be these rows as a spreadsheet has saved them.
  for (std::string line; std::getline(stream, line) && !stream.eof();) {
    if (const std::optional<Statistics> row = parse_row(line)) {
      if (row->step >= step) break;
      visit(*row);
      ++kept_rows;
    }
    kept_bytes += line.size() + 1;
  }
  file_.truncate(kept_bytes);
  if (kept_bytes == 0) file_.append(header);
  return kept_rows == step;
}

void StatisticsFile::add(const Statistics& row) {
  append(pending_, row.step, ',');
  for (const auto column : real_columns) {
    append(pending_, std::isnan(row.*column) ? std::abs(row.*column) : row.*column, ',');
  }
  append(pending_, row.matvecs, '\n');
  if (pending_.size() > buffer_size || since_flush_.seconds() > 0.2) flush();
}

void StatisticsFile::flush() {
  file_.append(pending_);
  pending_.clear();
  since_flush_.lap();
}

}  // namespace ifrk
