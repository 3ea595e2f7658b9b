#include "storage/step_table.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>

#include "text/text.h"

namespace ifrk {

namespace {

constexpr std::size_t buffer_size = 1 << 16;

std::string header_of(std::vector<std::string> columns) {
  std::transform(columns.begin(), columns.end(), columns.begin(), csv_text);
  return join(columns, ",");
}

std::optional<StepTable::Row> parse_row(const std::string& line, std::size_t width) {
  StepTable::Row row;
  for (const std::string& cell : split(line, ',')) {
    const auto [end, error] =
        std::from_chars(cell.data(), cell.data() + cell.size(), row.emplace_back());
    if (error != std::errc() || end != cell.data() + cell.size()) return std::nullopt;
  }
  return row.size() == width ? std::optional(row) : std::nullopt;
}

}  // namespace

StepTable::StepTable(const std::filesystem::path& path, const std::vector<std::string>& columns,
                     std::vector<std::size_t> whole)
    : path_(path),
      header_(header_of(columns)),
      width_(columns.size()),
      whole_(std::move(whole)),
      file_(path) {
  pending_.reserve(2 * buffer_size);
}

bool StepTable::fits(const std::filesystem::path& path, const std::vector<std::string>& columns) {
  std::ifstream stream(path);
  std::string line;
  return !std::getline(stream, line) || trimmed(line) == header_of(columns);
}

std::uint64_t StepTable::keep_rows_before(double limit,
                                          const std::function<void(const Row&)>& visit) {
  std::ifstream stream(path_);
  std::uintmax_t kept_bytes = 0;
  std::uint64_t kept_rows = 0;
  // What cannot be read is kept, too: it may be these rows as a spreadsheet has saved them.
  for (std::string line; std::getline(stream, line) && !stream.eof();) {
    if (const std::optional<Row> row = parse_row(line, width_)) {
      if (row->front() >= limit) break;
      visit(*row);
      ++kept_rows;
    }
    kept_bytes += line.size() + 1;
  }
  file_.truncate(kept_bytes);
  if (kept_bytes == 0) file_.append(header_ + '\n');
  return kept_rows;
}

void StepTable::add(const Row& row) {
  for (std::size_t k = 0; k < row.size(); ++k) {
    std::array<char, 32> digits{};
    const bool is_whole = std::find(whole_.begin(), whole_.end(), k) != whole_.end();
    pending_.append(
        digits.begin(),
        is_whole
            ? std::to_chars(digits.begin(), digits.end(), static_cast<std::uint64_t>(row[k])).ptr
            : std::to_chars(digits.begin(), digits.end(),
                            std::isnan(row[k]) ? std::abs(row[k]) : row[k])
                  .ptr);
    pending_ += k + 1 < row.size() ? ',' : '\n';
  }
  if (pending_.size() > buffer_size || since_flush_.seconds() > 0.2) flush();
}

void StepTable::flush() {
  file_.append(pending_);
  pending_.clear();
  since_flush_.lap();
}

}  // namespace ifrk
