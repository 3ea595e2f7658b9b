#include "mesh/formats/abaqus_deck.h"

#include <algorithm>
#include <filesystem>

#include "ifrk/plugin/error.h"
#include "text/input_file.h"
#include "text/limits.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk::abaqus {
namespace {

std::string squeezed(std::string_view name) {
  std::string result = canonical(name);
  result.erase(std::remove(result.begin(), result.end(), ' '), result.end());
  return result;
}

/// Abaqus takes any beginning of a name that fits no other.
std::string completed(const std::string& start, std::initializer_list<std::string_view> names) {
  const auto fits = [&](std::string_view name) { return name.substr(0, start.size()) == start; };
  return std::count_if(names.begin(), names.end(), fits) == 1
             ? std::string(*std::find_if(names.begin(), names.end(), fits))
             : start;
}

Card parse_keyword_line(const std::string& text, std::size_t origin) {
  Card card;
  card.origin = origin;
  for (const std::string& part : split(text, ',')) {
    const std::size_t equals = part.find('=');
    const std::string name = squeezed(part.substr(0, equals));
    if (card.keyword.empty()) {
      card.keyword =
          name.size() < 3
              ? name
              : completed(name, {"node", "element", "nset", "elset", "surface", "part", "endpart",
                                 "instance", "endinstance", "assembly", "endassembly", "include",
                                 "ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "system"});
    } else {
      card.options[completed(name, {"generate", "nset", "elset", "type", "name", "part", "instance",
                                    "input", "internal", "system", "combine"})] =
          equals == std::string::npos ? "" : unquoted(part.substr(equals + 1));
    }
  }
  return card;
}

/// People leave a comma before a line of data, too.
bool holds_options(std::string_view line) {
  if (line.empty() || line[0] == '*') return false;
  const std::string first = squeezed(line.substr(0, line.find(',')));
  const auto begins = [&](std::string_view flag) { return flag.substr(0, first.size()) == first; };
  return line.find('=') != std::string::npos ||
         (first.size() >= 3 && (begins("generate") || begins("internal") || begins("unsorted")));
}

/// After a final comma, the options go on in the next line.
std::string with_continuations(std::string_view first, Scanner& in) {
  std::string text(first);
  while (!text.empty() && text.back() == ',') {
    const std::size_t start = in.offset();
    const std::string_view next = trimmed(in.line());
    if (!holds_options(next)) {
      in.seek(start);
      break;
    }
    text += next;
  }
  return text;
}

}  // namespace

std::vector<std::string_view> Line::fields() const {
  std::vector<std::string_view> parts;
  parts.reserve(10);
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(',', start), text.size());
    parts.push_back(trimmed(text.substr(start, end - start)));
    start = end + 1;
  }
  while (!parts.empty() && parts.back().empty()) parts.pop_back();
  return parts;
}

Deck::Deck(std::string_view text, const std::string& path) { read(text, path, 0); }

void Deck::read(std::string_view text, const std::string& path, std::size_t depth) {
  const std::size_t base =
      files_.empty() ? 0 : files_.back().first_origin + files_.back().text.size() + 1;
  files_.push_back({path, text, base});
  for (Scanner in(text, path); !in.at_end();) {
    const std::string_view line = trimmed(in.line());
    const std::size_t origin = base + in.last();
    if (line.substr(0, 2) == "**" || line.find_first_not_of(", \t") == std::string::npos) continue;
    if (line[0] != '*') {
      if (cards_.empty()) damaged(origin, "data come before the first keyword.");
      cards_.back().lines.push_back({line, origin});
      continue;
    }
    const Card card = parse_keyword_line(with_continuations(line.substr(1), in), origin);
    if (card.keyword != "include") cards_.push_back(card);
    if (card.keyword == "include" || card.keyword == "node" || card.keyword == "element") {
      if (card.has("input")) include(card, path, depth + 1);
    }
  }
}

void Deck::include(const Card& card, const std::string& from, std::size_t depth) {
  if (depth > limits::include_depth || files_.size() > limits::includes) {
    fail(card.origin,
         concat("files are included past the limit of ", limits::include_depth, " levels and ",
                limits::includes, " files."),
         "Check that no file includes itself.");
  }
  const std::string path = std::filesystem::path(from).parent_path() / card.option("input");
  const std::string where = place(card.origin);
  limits::require_memory(4.0 * files_.back().first_origin, where, "reading all included files",
                         "Include less.");
  read(included_texts_.emplace_back(normalised(read_bytes(path, where), path)), path, depth);
}

std::string Deck::place(std::size_t origin) const {
  auto file = files_.rbegin();
  while (file->first_origin > origin) ++file;
  return Scanner(file->text, file->path).place(origin - file->first_origin);
}

void Deck::fail(std::size_t origin, const std::string& cause, const std::string& remedy) const {
  throw InputError(place(origin), cause, remedy);
}

void Deck::damaged(std::size_t origin, const std::string& cause) const {
  fail(origin, cause, "The file is truncated or damaged. Correct it there, or export it again.");
}

std::int64_t Deck::integer(const Line& line, std::string_view field) const {
  if (const auto value = parse_integer(field)) return *value;
  damaged(line.origin, "expected a whole number, but found " + excerpt(field) + ".");
}

double Deck::number(const Line& line, std::string_view field) const {
  if (const auto value = field.empty() ? 0.0 : parse_number(field)) return *value;
  damaged(line.origin, "expected a number, but found " + excerpt(field) + ".");
}

}  // namespace ifrk::abaqus
