#include "text/scanner.h"

#include <charconv>

#include "ifrk/plugin/error.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk {
namespace {

bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

}  // namespace

std::string normalised(std::string bytes, const std::string& name) {
  // Text has zero bytes only in a wide encoding, and then in its first character.
  const std::size_t zero = bytes.find('\0');
  if (zero != std::string::npos && zero >= 4) return bytes;
  unsigned char odd = 0;
  for (const char c : bytes) odd |= (c & 0x80) | (c == '\r') | (c == '\0') | (c == '\x1A');
  if (odd == 0) return bytes;
  bytes = decode_text(bytes, name);
  if ((odd & 0x80) != 0 || zero < 4) bytes = plain_typography(bytes);
  return bytes;
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  std::int64_t value = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error == std::errc() && stop == end) return value;
  // Some programs write every number as a real one.
  const std::optional<double> real = parse_number(text);
  if (!real || !(*real > -0x1p53 && *real < 0x1p53)) return std::nullopt;
  value = static_cast<std::int64_t>(*real);
  return static_cast<double>(value) == *real ? std::optional(value) : std::nullopt;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  std::string shown(text.substr(0, longest));
  std::replace_if(
      shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return '"' + shown + (text.size() > longest ? "...\"" : "\"");
}

Scanner::Scanner(std::string_view bytes, std::string name)
    : bytes_(bytes), name_(std::move(name)) {}

bool Scanner::at_end() {
  while (offset_ < bytes_.size() && is_blank(bytes_[offset_])) ++offset_;
  return offset_ == bytes_.size();
}

bool Scanner::at_line_end() {
  for (; offset_ < bytes_.size() && bytes_[offset_] != '\n'; ++offset_) {
    if (!is_blank(bytes_[offset_])) return false;
  }
  return true;
}

std::string_view Scanner::peek() {
  if (at_end()) return {};
  std::size_t end = offset_;
  while (end < bytes_.size() && !is_blank(bytes_[end])) ++end;
  return bytes_.substr(offset_, end - offset_);
}

std::string_view Scanner::word(const char* what) {
  const std::string_view next = peek();
  if (next.empty()) unexpected(next, what);
  last_ = offset_;
  offset_ += next.size();
  return next;
}

bool Scanner::accept(std::string_view keyword) {
  const std::string_view next = peek();
  if (next.size() != keyword.size() || lower_case(next) != lower_case(keyword)) return false;
  word("a keyword");
  return true;
}

void Scanner::expect(std::string_view keyword) {
  if (!accept(keyword)) unexpected(at_end() ? "" : word("a keyword"), keyword);
}

double Scanner::number(const char* what) {
  const std::string_view text = word(what);
  const std::optional<double> value = parse_number(text);
  if (!value) unexpected(text, what);
  return *value;
}

std::int64_t Scanner::integer(const char* what) {
  const std::string_view text = word(what);
  const std::optional<std::int64_t> value = parse_integer(text);
  if (!value) unexpected(text, what);
  return *value;
}

std::string_view Scanner::line() {
  last_ = offset_;
  const std::size_t end = std::min(bytes_.find('\n', offset_), bytes_.size());
  offset_ = std::min(end + 1, bytes_.size());
  return bytes_.substr(last_, end - last_);
}

void Scanner::end_line() {
  if (!at_line_end()) unexpected(word("a word"), "the end of the line");
  if (offset_ < bytes_.size()) ++offset_;
}

std::string_view Scanner::bytes(std::size_t size, const char* what) {
  first_binary_ = std::min(first_binary_, offset_);
  last_ = offset_;
  if (size > remaining()) unexpected("", what);
  offset_ += size;
  return bytes_.substr(last_, size);
}

std::size_t Scanner::count(std::int64_t claimed, std::size_t least_bytes,
                           const char* things) const {
  if (claimed < 0) damaged(concat("the number of ", things, " is negative."));
  if (static_cast<std::uint64_t>(claimed) > (remaining() + 1) / least_bytes) {
    fail(concat("the file claims ", claimed, " ", things, ", but ends ", remaining(),
                " bytes later."),
         "It is truncated or damaged. Copy or export it again.");
  }
  return claimed;
}

std::string Scanner::place(std::size_t offset) const {
  if (offset >= first_binary_) return concat(name_, ": byte ", offset);
  const std::string_view before = bytes_.substr(0, offset);
  return concat(name_, ":", 1 + std::count(before.begin(), before.end(), '\n'));
}

void Scanner::fail(const std::string& cause, const std::string& remedy) const {
  throw InputError(place(last_), cause, remedy);
}

void Scanner::damaged(const std::string& cause) const {
  fail(cause, "The file is damaged. Correct it there, or export it again.");
}

void Scanner::unexpected(std::string_view found, std::string_view what) const {
  if (found.empty()) {
    fail(concat("the file ends where ", what, " should follow."),
         "It is truncated. Copy or export it again.");
  }
  const std::string cause = concat("expected ", what, ", but found ", excerpt(found), ".");
  std::string with_point(found);
  std::replace(with_point.begin(), with_point.end(), ',', '.');
  if (with_point != found && parse_number(with_point)) {
    fail(cause, "Use a point as the decimal mark, and blanks between numbers.");
  }
  damaged(cause);
}

}  // namespace ifrk
