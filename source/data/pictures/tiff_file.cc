#include "data/pictures/tiff_file.h"

#include <cmath>
#include <cstdarg>

#include "data/fields/pixels.h"
#include "text/limits.h"
#include "text/numbers.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::string formatted(const char* format, va_list arguments) {
  std::array<char, 200> text{};
  std::vsnprintf(text.data(), text.size(), format, arguments);
  return text.data();
}

/// The text of a tag that libtiff hands out with its length.
Span<const char> counted_text(TIFF* file, const TIFFField* field) {
  const char* values = nullptr;
  std::uint32_t wide = 0;
  std::uint16_t narrow = 0;
  if (TIFFFieldReadCount(field) == TIFF_VARIABLE2) {
    TIFFGetField(file, TIFFFieldTag(field), &wide, &values);
  } else {
    TIFFGetField(file, TIFFFieldTag(field), &narrow, &values);
  }
  return {values, values != nullptr ? wide + narrow : 0};
}

std::size_t blocks_for(std::size_t length, std::size_t block) {
  return (length + block - 1) / block;
}

}  // namespace

TiffFile::TiffFile(std::string_view bytes, std::string path)
    : bytes_(bytes), path_(std::move(path)) {
  const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                             TIFFOpenOptionsFree);
  TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), static_cast<tmsize_t>(limits::memory() / 8));
  TIFFOpenOptionsSetWarningHandlerExtR(
      options.get(),
      [](TIFF*, void* self, const char*, const char* format, va_list arguments) {
        // libtiff fills such a list with zeros, which would pass for blocks that are left out.
        if (formatted(format, arguments).find("Offsets\"") != std::string::npos)
          static_cast<TiffFile*>(self)->lacks_offsets_ = true;
        return 1;
      },
      this);
  TIFFOpenOptionsSetErrorHandlerExtR(
      options.get(),
      [](TIFF*, void* self, const char*, const char* format, va_list arguments) {
        if (std::string& error = static_cast<TiffFile*>(self)->error_; error.empty())
          error = formatted(format, arguments);
        return 1;
      },
      this);
  // To read, without a memory map, and with the strips as they are.
  file_.reset(TIFFClientOpenExt(
      "", "rmc", this, read_bytes, [](thandle_t, void*, tmsize_t) { return tmsize_t{0}; }, seek,
      [](thandle_t) { return 0; },
      [](thandle_t self) { return toff_t{static_cast<TiffFile*>(self)->bytes_.size()}; }, nullptr,
      nullptr, options.get()));
  require(file_ != nullptr);
}

tmsize_t TiffFile::read_bytes(thandle_t handle, void* out, tmsize_t size) {
  TiffFile& self = *static_cast<TiffFile*>(handle);
  const std::size_t count =
      self.bytes_.copy(static_cast<char*>(out), size,
                       std::min<std::size_t>(self.offset_ + self.shift_, self.bytes_.size()));
  self.offset_ += count;
  return static_cast<tmsize_t>(count);
}

toff_t TiffFile::seek(thandle_t handle, toff_t offset, int from) {
  TiffFile& self = *static_cast<TiffFile*>(handle);
  return self.offset_ = offset + (from == SEEK_CUR   ? self.offset_
                                  : from == SEEK_END ? self.bytes_.size()
                                                     : 0);
}

void TiffFile::require(bool condition) const {
  if (condition) return;
  fail_damaged(path_, "the picture cannot be read: " +
                          (error_.empty() ? "it holds less than its tags claim" : error_) + ".");
}

void TiffFile::rewind() { require(TIFFSetDirectory(file_.get(), 0) != 0); }

bool TiffFile::next_page() {
  if (TIFFLastDirectory(file_.get()) != 0) return false;
  require(TIFFReadDirectory(file_.get()) != 0);
  return true;
}

bool TiffFile::has(std::uint32_t name) const {
  for (int k = 0; k < TIFFGetTagListCount(file_.get()); ++k) {
    if (TIFFGetTagListEntry(file_.get(), k) == name) return true;
  }
  return false;
}

std::string TiffFile::text(std::uint32_t name) const {
  const TIFFField* const field = TIFFFindField(file_.get(), name, TIFF_ASCII);
  if (field == nullptr) return "";
  if (TIFFFieldPassCount(field) != 0) {
    const Span<const char> letters = counted_text(file_.get(), field);
    return {letters.begin(), std::find(letters.begin(), letters.end(), '\0')};
  }
  const char* letters = "";
  TIFFGetField(file_.get(), name, &letters);
  return letters;
}

std::vector<double> TiffFile::palette() const {
  std::array<std::uint16_t*, 3> levels{};
  const std::size_t bits = tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1);
  require(bits <= 16 &&
          TIFFGetField(file_.get(), TIFFTAG_COLORMAP, &levels[0], &levels[1], &levels[2]) != 0);
  std::vector<double> colours(std::size_t{3} << bits);
  for (std::size_t index = 0; 3 * index < colours.size(); ++index) {
    for (std::size_t k = 0; k < 3; ++k) colours[3 * index + k] = levels[k][index];
  }
  // They should have 16 bits, but some programs write 8.
  if (*std::max_element(colours.begin(), colours.end()) > 255) {
    for (double& level : colours) level = std::floor(level / 256);
  }
  return colours;
}

std::size_t TiffFile::compression() const {
  return tag<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
}

std::size_t TiffFile::model() const {
  const std::size_t stored = tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  const bool is_converted =
      stored == PHOTOMETRIC_YCBCR && compression() == COMPRESSION_JPEG &&
      tag<std::uint16_t>(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) == PLANARCONFIG_CONTIG;
  return is_converted ? PHOTOMETRIC_RGB : stored;
}

bool TiffFile::ends_in_alpha() const {
  std::uint16_t count = 0;
  const std::uint16_t* kinds = nullptr;
  TIFFGetField(file_.get(), TIFFTAG_EXTRASAMPLES, &count, &kinds);
  return count == 1 && kinds[0] != EXTRASAMPLE_UNSPECIFIED;
}

void TiffFile::load(std::size_t pages_on) {
  TIFF* const file = file_.get();
  if (compression() == COMPRESSION_JPEG)
    TIFFSetField(file, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
  // libtiff does not undo a predictor under this compression, and tells only that there is a tag.
  const TIFFField* const predictor = TIFFFindField(file, TIFFTAG_PREDICTOR, TIFF_ANY);
  const bool is_left_predicted = compression() == COMPRESSION_PACKBITS && predictor != nullptr;
  if (TIFFIsCODECConfigured(compression()) == 0 || is_left_predicted) {
    throw InputError(path_,
                     concat("its compression, number ", compression(),
                            is_left_predicted ? " with a predictor" : "", ", is not read."),
                     "Save it with Deflate, LZW or none.");
  }
  const bool is_tiled = TIFFIsTiled(file) != 0;
  const bool is_planar =
      tag<std::uint16_t>(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) == PLANARCONFIG_SEPARATE;
  blocks_ = {is_tiled ? tag<std::uint32_t>(TIFFTAG_TILEWIDTH, 0) : width(),
             is_tiled ? tag<std::uint32_t>(TIFFTAG_TILELENGTH, 0)
                      : std::min(height(), tag<std::uint32_t>(TIFFTAG_ROWSPERSTRIP, -1)),
             is_tiled ? TIFFTileRowSize64(file) : TIFFScanlineSize64(file),
             is_planar ? bands() : 1};
  require(blocks_.across > 0 && blocks_.down > 0 && blocks_.row_bytes > 0 && !lacks_offsets_);
  const std::size_t columns = blocks_for(width(), blocks_.across);
  const std::size_t rows = blocks_for(height(), blocks_.down);
  const double band_bytes = static_cast<double>(blocks_.row_bytes) * static_cast<double>(columns);
  // A row of single bits takes 64 times the room once it is unpacked, and is copied twice.
  limits::require_memory(band_bytes * static_cast<double>(blocks_.planes) *
                             (3 * 64 + static_cast<double>(rows * blocks_.down)),
                         path_, "a page of this picture", "Crop it, or save it in smaller tiles.");
  require(pages_on == 0 || (compression() == COMPRESSION_NONE && !is_tiled));
  shift_ = pages_on * blocks_.planes * height() * blocks_.row_bytes;
  for (std::size_t number = 0; number < blocks_.planes * rows * columns; ++number) {
    const std::size_t top = number / columns % rows * blocks_.down;
    blocks_.bytes.push_back(decode_block(number, std::min(blocks_.down, height() - top)));
  }
  shift_ = 0;
}

std::unique_ptr<char[]> TiffFile::decode_block(std::uint32_t number, std::size_t rows) const {
  TIFF* const file = file_.get();
  const std::uint64_t offset = TIFFGetStrileOffset(file, number);
  const std::uint64_t stored = TIFFGetStrileByteCount(file, number);
  if (offset == 0 && stored == 0) return nullptr;
  const std::size_t size = rows * blocks_.row_bytes;
  require(offset > 0 && offset < bytes_.size() &&
          (compression() != COMPRESSION_NONE ||
           size <= std::min<std::uint64_t>(stored, bytes_.size() - offset)));
  // Not cleared, so that a false claim touches no memory.
  const bool is_tiled = TIFFIsTiled(file) != 0;
  const auto room = static_cast<tmsize_t>(is_tiled ? blocks_.down * blocks_.row_bytes : size);
  std::unique_ptr<char[]> block(new char[room]);  // NOLINT(modernize-make-unique)
  const auto decode = is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
  require(decode(file, number, block.get(), room) >= static_cast<tmsize_t>(size));
  return block;
}

std::vector<double> TiffFile::unpack(std::string_view row, std::size_t count) const {
  const std::size_t bits = tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1);
  const std::size_t format = tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
  const bool is_native = bits == 8 || bits == 16 || bits == 32 || bits == 64;
  if (format > SAMPLEFORMAT_VOID || (!is_native && bits > 32) ||
      (format == SAMPLEFORMAT_IEEEFP && (!is_native || bits == 8))) {
    throw InputError(path_,
                     concat("its numbers of ", bits, " bits are complex, or of a rare kind."),
                     "Save it with integers or real numbers of 16, 32 or 64 bits.");
  }
  require(count * bits <= 8 * row.size());
  if (is_native) {
    const auto kind = format == SAMPLEFORMAT_IEEEFP ? NumberType::real
                      : format == SAMPLEFORMAT_INT  ? NumberType::signed_integer
                                                    : NumberType::unsigned_integer;
    return decode_numbers(row.substr(0, count * bits / 8), {kind, bits / 8}, machine_is_big_endian);
  }
  // libtiff leaves three bytes in the machine's order. Other depths run from their highest bit.
  const bool is_reversed = bits == 24 && !machine_is_big_endian;
  std::vector<double> values(count);
  for (std::size_t bit = 0; bit < count * bits; ++bit) {
    const std::size_t byte = is_reversed ? bit / 24 * 3 + 2 - bit / 8 % 3 : bit / 8;
    const int digit = row[byte] >> (7 - bit % 8) & 1;
    const bool is_sign = format == SAMPLEFORMAT_INT && bit % bits == 0;
    values[bit / bits] = 2 * values[bit / bits] + (is_sign ? -digit : digit);
  }
  return values;
}

std::vector<double> TiffFile::row(std::size_t y, double absent) const {
  const auto& [across, down, row_bytes, planes, bytes] = blocks_;
  const std::size_t columns = blocks_for(width(), across);
  const std::size_t all = bands();
  const std::size_t together = all / planes;
  std::vector<double> pixels(width() * all, absent);
  for (std::size_t plane = 0; plane < planes; ++plane) {
    for (std::size_t column = 0; column < columns; ++column) {
      const auto& block = bytes[(plane * blocks_for(height(), down) + y / down) * columns + column];
      if (!block) continue;
      const std::size_t count = std::min(across, width() - column * across) * together;
      const std::vector<double> part = unpack({&block[y % down * row_bytes], row_bytes}, count);
      for (std::size_t k = 0; k < count; ++k)
        pixels[column * across * all + k * planes + plane] = part[k];
    }
  }
  return pixels;
}

}  // namespace ifrk
