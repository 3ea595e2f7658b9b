// After the description of the format in NumPy's manual, numpy.lib.format.
#include "data/fields/pixels.h"
#include "text/numbers.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {

namespace {

/// The text of a value in the header, a Python dictionary, without its quotes or parentheses.
std::string entry(std::string_view header, const std::string& key, const std::string& path) {
  const std::size_t colon = header.find(':', header.find(key));
  const std::size_t start = header.find_first_not_of(": ", colon);
  if (start == std::string::npos) fail_damaged(path, "the header lacks " + key + ".");
  const bool is_enclosed = std::string_view("('\"").find(header[start]) != std::string::npos;
  const std::string_view rest = header.substr(start + (is_enclosed ? 1 : 0));
  return std::string(trimmed(rest.substr(0, rest.find_first_of(is_enclosed ? ")'\"" : ",}"))));
}

NumberType type_of(const std::string& description, const std::string& path) {
  const char kind = description.size() > 2 ? description[1] : ' ';
  const std::int64_t size = kind != ' ' ? parse_integer(description.substr(2)).value_or(0) : 0;
  const bool is_usual = size == 2 || size == 4 || size == 8;
  if (kind == 'f' && (is_usual || size == sizeof(long double)))
    return {NumberType::real, static_cast<std::size_t>(size)};
  if ((kind == 'i' || kind == 'u' || kind == 'b') && (is_usual || size == 1))
    return {kind == 'i' ? NumberType::signed_integer : NumberType::unsigned_integer,
            static_cast<std::size_t>(size)};
  throw InputError(path, "the array holds " + excerpt(description) + ", not real numbers.",
                   "Save array.astype(float), or its real part.");
}

class NpyData : public DataReader {
 public:
  std::vector<std::string> extensions() const override { return {".npy"}; }

  Samples read(std::string bytes, const std::string& path,
               const std::string& /*array*/) const override {
    require_opening(bytes, {"\x93NUMPY"}, "NumPy", path);
    Scanner in(bytes, path);
    const bool is_first_version = in.bytes(8, "the version")[6] == 1;
    const std::size_t length = is_first_version ? in.binary<std::uint16_t>(false, "a length")
                                                : in.binary<std::uint32_t>(false, "a length");
    const std::string_view header = in.bytes(length, "the header");
    const std::string description = entry(header, "descr", path);
    const NumberType type = type_of(description, path);

    std::array<std::size_t, 3> shape{1, 1, 1};
    std::size_t axes = 0;
    std::size_t count = 1;
    for (const std::string& part : split(entry(header, "shape", path), ',')) {
      if (part.empty()) continue;
      const std::optional<std::int64_t> size = parse_integer(part.substr(0, part.find('L')));
      if (!size || *size < 0) fail_damaged(path, "the shape of the array is unreadable.");
      if (axes == 3)
        throw InputError(path, "the array has more than three indices.",
                         "Save one for each quantity, with the indices [x, y, z].");
      shape[axes++] = in.count(*size, std::max<std::size_t>(count, 1) * type.size, "numbers");
      count *= *size;
    }
    Samples samples{Samples::Support::pixels, Field(1)};
    samples.shape = shape;
    samples.values[0].resize(checked_pixel_count(shape, path));
    std::vector<double> stored =
        decode_numbers(in.bytes(count * type.size, "the array"), type, description[0] == '>');
    if (entry(header, "fortran_order", path) == "True") {
      samples.values[0] = std::move(stored);
      return samples;
    }
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t x = i / (shape[1] * shape[2]);
      samples.values[0][x + shape[0] * (i / shape[2] % shape[1] + shape[1] * (i % shape[2]))] =
          stored[i];
    }
    return samples;
  }
};

IFRK_REGISTER(NpyData, "npy", "A NumPy array with the indices [x, y, z]");

}  // namespace

}  // namespace ifrk
