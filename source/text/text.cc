#include "text/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iomanip>
#include <numeric>

namespace ifrk {
namespace {

/// Edits between two names, where swapping two neighbours counts as one.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> before(b.size() + 1), last(b.size() + 1), row(b.size() + 1);
  std::iota(last.begin(), last.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before[j - 2] + 1);
      }
    }
    before.swap(last);
    last.swap(row);
  }
  return last.back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n\f\v";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

std::string unquoted(std::string_view text) {
  constexpr std::string_view quotes[][2] = {
      {"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}};
  text = trimmed(text);
  for (const auto& [open, close] : quotes) {
    const std::size_t marks = open.size() + close.size();
    if (text.size() >= marks && text.substr(0, open.size()) == open &&
        text.find(close, open.size()) == text.size() - close.size()) {
      return std::string(text.substr(open.size(), text.size() - marks));
    }
  }
  return std::string(text);
}

std::string canonical(std::string_view name) {
  std::string result;
  bool gap = false;
  for (const char c : lower_case(name)) {
    if (c == ' ' || c == '\t' || c == '-' || c == '_') {
      gap = true;
      continue;
    }
    if (gap && !result.empty() && result.back() != '/' && c != '/') result += ' ';
    result += c;
    gap = false;
  }
  return result;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  if (trimmed(text).empty()) return parts;
  std::size_t start = 0;
  int depth = 0;
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"') quoted = !quoted;
    if (quoted) continue;
    if (text[i] == '(') ++depth;
    if (text[i] == ')') --depth;
    if (text[i] == separator && depth <= 0) {
      parts.emplace_back(trimmed(text.substr(start, i - start)));
      start = i + 1;
    }
  }
  parts.emplace_back(trimmed(text.substr(start)));
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) text += separator;
    text += parts[i];
  }
  return text;
}

std::optional<double> parse_number(std::string_view text) {
  text = trimmed(text);
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  const char* const end = text.data() + text.size();
  double value = 0;
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc() || !std::isfinite(value)) return std::nullopt;
  if (stop == end) return value;
  if (*stop != 'd' && *stop != 'D') return std::nullopt;
  std::string respelt(text);
  respelt[stop - text.data()] = 'e';
  return parse_number(respelt);
}

std::string exact(double value) {
  char digits[32];
  return {digits, std::to_chars(digits, digits + sizeof digits, value).ptr};
}

std::string describe(const Point& point) {
  return concat("(", point[0], ", ", point[1], ", ", point[2], ")");
}

std::string suggestion(std::string_view name, const std::vector<std::string>& known,
                       std::size_t most) {
  constexpr std::size_t longest_compared = 200;
  const std::string wanted = canonical(name.substr(0, longest_compared));
  const std::string* closest = nullptr;
  std::size_t least = std::max<std::size_t>(1, (wanted.size() + 1) / 3) + 1;
  for (const std::string& candidate : known) {
    const std::string form = canonical(candidate);
    const bool abbreviated = wanted.size() >= 3 && form.rfind(wanted, 0) == 0;
    const std::size_t distance = abbreviated ? 1 : edit_distance(wanted, form);
    if (distance < least && distance < form.size()) {
      least = distance;
      closest = &candidate;
    }
  }
  if (closest != nullptr) return "Did you mean \"" + *closest + "\"?";
  if (known.size() > most) {
    std::vector<std::string> nearest = known;
    std::stable_sort(
        nearest.begin(), nearest.end(), [&](const std::string& a, const std::string& b) {
          return edit_distance(wanted, canonical(a)) < edit_distance(wanted, canonical(b));
        });
    nearest.resize(most);
    return "The nearest names are: " + join(nearest, ", ") + ".";
  }
  return known.empty() ? "There are none." : "Choose from: " + join(known, ", ") + ".";
}

std::string describe_duration(double seconds) {
  if (seconds < 59.5)
    return concat(std::fixed, std::setprecision(seconds < 10 ? 2 : 0), seconds, " s");
  const long long whole = std::llround(std::min(seconds, 1e15));
  if (whole < 3600) return concat(whole / 60, " min ", whole % 60, " s");
  return concat(whole / 3600, " h ", whole / 60 % 60, " min");
}

std::string csv_text(const std::string& text) {
  std::string cell = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell.find_first_of(",;\"\n\r\t") == std::string::npos ? cell : '"' + cell + '"';
}

std::string counted(std::uint64_t count, const std::string& noun) {
  return concat(count, " ", noun, count == 1 ? "" : "s");
}

}  // namespace ifrk
