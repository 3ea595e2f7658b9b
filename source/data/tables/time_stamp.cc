#include "data/tables/time_stamp.h"

#include <algorithm>
#include <ctime>

#include "text/text.h"

namespace ifrk {
namespace {

class StampParser {
 public:
  explicit StampParser(std::string_view text) : rest_(text) {}

  std::optional<TimeStamp> parse() && {
    if (rest_.find_first_of("-/") == 4) {
      read_date();
      if (take("T ")) read_clock();
      take(" ");
      if (!rest_.empty()) read_zone();
    } else {
      read_clock();
    }
    return is_valid_ && rest_.empty() ? std::optional(stamp_) : std::nullopt;
  }

 private:
  static constexpr std::int64_t minute = 60;
  static constexpr std::int64_t hour = 60 * minute;

  bool take(std::string_view marks) {
    if (rest_.find_first_of(marks) != 0) return false;
    rest_.remove_prefix(1);
    return true;
  }

  void require(bool holds) { is_valid_ = is_valid_ && holds; }

  std::string digits(std::size_t most) {
    std::string found(rest_.substr(0, std::min(rest_.find_first_not_of("0123456789"), most)));
    require(!found.empty());
    rest_.remove_prefix(found.size());
    return found;
  }

  int whole(std::size_t most_digits, int largest) {
    const int value = std::stoi("0" + digits(most_digits));
    require(value <= largest);
    return value;
  }

  void read_date() {
    std::tm date{};
    date.tm_year = whole(4, 9999) - 1900;
    require(take("-/"));
    const int month = whole(2, 12) - 1;
    require(take("-/"));
    date.tm_mon = month;
    date.tm_mday = whole(2, 31);
    stamp_ = {TimeStamp::Form::local, timegm(&date)};
    // A day that does not exist has been carried into another month.
    require(date.tm_mon == month);
  }

  void read_clock() {
    const bool has_date = stamp_.form != TimeStamp::Form::clock;
    stamp_.seconds += hour * whole(4, has_date ? 24 : 9999);
    require(take(":"));
    stamp_.seconds += minute * whole(2, 59);
    // Alone, 12:05 could be minutes and seconds as well.
    if (!take(":")) return require(has_date);
    stamp_.seconds += whole(2, 60);
    if (take(".,")) stamp_.fraction = parse_number("0." + digits(rest_.size())).value_or(0);
  }

  void read_zone() {
    stamp_.form = TimeStamp::Form::zoned;
    if (rest_ == "Z" || rest_ == "UTC") {
      rest_ = {};
      return;
    }
    const int sign = rest_[0] == '-' ? -1 : 1;
    require(take("+-"));
    stamp_.seconds -= sign * hour * whole(2, 23);
    if (take(":") || !rest_.empty()) stamp_.seconds -= sign * minute * whole(2, 59);
  }

  std::string_view rest_;
  TimeStamp stamp_;
  bool is_valid_ = true;
};

}  // namespace

std::optional<TimeStamp> parse_time_stamp(std::string_view text) {
  return StampParser(text).parse();
}

}  // namespace ifrk
