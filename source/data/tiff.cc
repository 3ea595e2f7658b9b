#include <tiffio.h>

#include <cmath>
#include <cstdarg>
#include <cstring>

#include "data/fields/pixels.h"
#include "text/limits.h"
#include "text/numbers.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {

namespace {

class Decoder {
 public:
  Decoder(std::string_view bytes, const std::string& path) : bytes_(bytes), path_(path) {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(
        TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), static_cast<tmsize_t>(limits::memory() / 8));
    TIFFOpenOptionsSetWarningHandlerExtR(
        options.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
    TIFFOpenOptionsSetErrorHandlerExtR(
        options.get(),
        [](TIFF*, void* self, const char*, const char* format, va_list arguments) {
          std::array<char, 200> text{};
          std::vsnprintf(text.data(), text.size(), format, arguments);
          if (std::string& error = static_cast<Decoder*>(self)->error_; error.empty())
            error = text.data();
          return 1;
        },
        this);
    file_.reset(TIFFClientOpenExt(
        "", "rm", this, read_bytes, [](thandle_t, void*, tmsize_t) { return tmsize_t{0}; }, seek,
        [](thandle_t) { return 0; },
        [](thandle_t self) { return toff_t{static_cast<Decoder*>(self)->bytes_.size()}; }, nullptr,
        nullptr, options.get()));
    require(file_ != nullptr);
  }

  Samples read() {
    std::size_t pages = 0;
    const std::array<std::size_t, 2> size = page_size();
    for_each_page([&] {
      if (page_size() != size)
        throw InputError(path_, concat("page ", pages + 1, " differs in size from the first."),
                         "Save a stack of equal pictures.");
      ++pages;
    });
    Samples samples = make_pixels({size[0], size[1], pages}, path_);
    double* next = samples.values[0].data();
    for_each_page([&] { next = read_page(next); });
    return samples;
  }

 private:
  static tmsize_t read_bytes(thandle_t handle, void* out, tmsize_t size) {
    Decoder& self = *static_cast<Decoder*>(handle);
    const std::size_t count = self.bytes_.copy(
        static_cast<char*>(out), size, std::min<std::size_t>(self.offset_, self.bytes_.size()));
    self.offset_ += count;
    return static_cast<tmsize_t>(count);
  }

  static toff_t seek(thandle_t handle, toff_t offset, int from) {
    Decoder& self = *static_cast<Decoder*>(handle);
    return self.offset_ = offset + (from == SEEK_CUR   ? self.offset_
                                    : from == SEEK_END ? self.bytes_.size()
                                                       : 0);
  }

  void require(bool condition) const {
    if (!condition)
      fail_damaged(path_, "the picture cannot be read: " +
                              (error_.empty() ? "its tags do not agree" : error_) + ".");
  }

  template <class T>
  std::size_t tag(std::uint32_t name, T fallback) const {
    TIFFGetField(file_.get(), name, &fallback);
    return fallback;
  }

  std::array<std::size_t, 2> page_size() const {
    return {tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH, 0), tag<std::uint32_t>(TIFFTAG_IMAGELENGTH, 0)};
  }

  /// But for thumbnails and masks.
  template <class Visit>
  void for_each_page(const Visit& visit) {
    require(TIFFSetDirectory(file_.get(), 0) != 0);
    for (;;) {
      if ((tag<std::uint32_t>(TIFFTAG_SUBFILETYPE, 0) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) ==
          0)
        visit();
      if (TIFFLastDirectory(file_.get()) != 0) return;
      require(TIFFReadDirectory(file_.get()) != 0);
    }
  }

  /// A row of samples.
  std::vector<double> unpack(std::string_view row, std::size_t count) const {
    const std::size_t bits = tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1);
    const std::size_t format = tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    if (format > SAMPLEFORMAT_VOID || bits > 64 ||
        (format == SAMPLEFORMAT_IEEEFP && bits != 16 && bits != 32 && bits != 64))
      throw InputError(path_, "its numbers are complex, or of an unknown kind.",
                       "Save it with integers or real numbers.");
    require(count * bits <= 8 * row.size());
    if (bits == 8 || bits == 16 || bits == 32 || bits == 64) {
      const auto kind = format == SAMPLEFORMAT_IEEEFP ? NumberType::real
                        : format == SAMPLEFORMAT_INT  ? NumberType::signed_integer
                                                      : NumberType::unsigned_integer;
      return decode_numbers(row.substr(0, count * bits / 8), {kind, bits / 8},
                            machine_is_big_endian);
    }
    std::vector<double> values(count);
    for (std::size_t bit = 0; bit < count * bits; ++bit)
      values[bit / bits] = 2 * values[bit / bits] + (row[bit / 8] >> (7 - bit % 8) & 1);
    return values;
  }

  /// The first `wanted` channels of a page, each row by row as stored.
  Field read_channels(std::size_t wanted) {
    TIFF* const file = file_.get();
    const auto [width, height] = page_size();
    const std::size_t channels = tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1);
    const bool is_tiled = TIFFIsTiled(file) != 0;
    const bool is_planar =
        tag<std::uint16_t>(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) == PLANARCONFIG_SEPARATE;
    const std::size_t across = is_tiled ? tag<std::uint32_t>(TIFFTAG_TILEWIDTH, 0) : width;
    const std::size_t down = is_tiled
                                 ? tag<std::uint32_t>(TIFFTAG_TILELENGTH, 0)
                                 : std::min(height, tag<std::uint32_t>(TIFFTAG_ROWSPERSTRIP, -1));
    const std::size_t row_bytes = is_tiled ? TIFFTileRowSize64(file) : TIFFScanlineSize64(file);
    require(wanted <= channels && across > 0 && down > 0 && row_bytes > 0);
    limits::require_memory(80.0 * static_cast<double>(row_bytes) +
                               static_cast<double>(row_bytes) * static_cast<double>(down),
                           path_, "a block of this picture", "Save it in smaller tiles.");
    std::string block(row_bytes * down, '\0');
    const std::size_t stride = is_planar ? 1 : channels;
    Field planes(wanted, std::vector<double>(width * height));
    for (std::size_t plane = 0; plane < (is_planar ? wanted : 1); ++plane) {
      for (std::size_t top = 0; top < height; top += down) {
        for (std::size_t left = 0; left < width; left += across) {
          const auto size = static_cast<tmsize_t>(block.size());
          const tmsize_t got =
              is_tiled ? TIFFReadEncodedTile(file, TIFFComputeTile(file, left, top, 0, plane),
                                             block.data(), size)
                       : TIFFReadEncodedStrip(file, TIFFComputeStrip(file, top, plane),
                                              block.data(), size);
          require(got >= static_cast<tmsize_t>(std::min(down, height - top) * row_bytes));
          for (std::size_t y = top; y < std::min(top + down, height); ++y) {
            const std::vector<double> row = unpack(
                std::string_view(block).substr((y - top) * row_bytes, row_bytes), across * stride);
            for (std::size_t x = left; x < std::min(left + across, width); ++x) {
              for (std::size_t k = 0; k < (is_planar ? 1 : wanted); ++k)
                planes[plane + k][y * width + x] = row[(x - left) * stride + k];
            }
          }
        }
      }
    }
    return planes;
  }

  double* read_page(double* out) {
    std::size_t model = tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    if (model == PHOTOMETRIC_YCBCR &&
        tag<std::uint16_t>(TIFFTAG_COMPRESSION, 0) == COMPRESSION_JPEG) {
      TIFFSetField(file_.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
      model = PHOTOMETRIC_RGB;
    }
    const std::size_t orientation = tag<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
    if (model > PHOTOMETRIC_PALETTE || orientation > ORIENTATION_BOTLEFT)
      throw InputError(
          path_,
          "the picture is stored on its side, or in colours other than grey, a palette or RGB.",
          "Save it again as one of those.");
    const Field planes = read_channels(model == PHOTOMETRIC_RGB ? 3 : 1);
    std::array<std::uint16_t*, 3> palette{};
    const double colours = std::exp2(tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1));
    if (model == PHOTOMETRIC_PALETTE)
      require(TIFFGetField(file_.get(), TIFFTAG_COLORMAP, &palette[0], &palette[1], &palette[2]) !=
              0);
    const auto [width, height] = page_size();
    const bool from_top = orientation <= ORIENTATION_TOPRIGHT;
    const bool from_right =
        orientation == ORIENTATION_TOPRIGHT || orientation == ORIENTATION_BOTRIGHT;
    for (std::size_t y = 0; y < height; ++y) {
      for (std::size_t x = 0; x < width; ++x, ++out) {
        const std::size_t i =
            (from_top ? height - 1 - y : y) * width + (from_right ? width - 1 - x : x);
        *out =
            planes.size() == 3 ? luminance(planes[0][i], planes[1][i], planes[2][i]) : planes[0][i];
        if (model != PHOTOMETRIC_PALETTE) continue;
        require(*out >= 0 && *out < colours);
        const auto colour = static_cast<std::size_t>(*out);
        *out = luminance(palette[0][colour] >> 8, palette[1][colour] >> 8, palette[2][colour] >> 8);
      }
    }
    return out;
  }

  std::string_view bytes_;
  const std::string& path_;
  toff_t offset_ = 0;
  std::string error_;
  std::unique_ptr<TIFF, void (*)(TIFF*)> file_{nullptr, TIFFClose};
};

class TiffData : public DataReader {
 public:
  std::vector<std::string> extensions() const override { return {".tif", ".tiff"}; }

  Samples read(std::string bytes, const std::string& path,
               const std::string& /*array*/) const override {
    require_opening(bytes, {"II", "MM"}, "TIFF", path);
    return Decoder(bytes, path).read();
  }
};

IFRK_REGISTER(TiffData, "tiff", "A picture, or a stack whose pages rise along z");

}  // namespace

}  // namespace ifrk
