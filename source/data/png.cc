#include <png.h>

#include <cstring>

#include "data/fields/pixels.h"
#include "data/pictures/picture.h"
#include "text/numbers.h"
#include "text/text.h"

namespace ifrk {

namespace {

/// libpng's errors leave through its own frames as exceptions, in place of its long jumps.
class Decoder {
 public:
  Decoder(std::string_view bytes, const std::string& path) : rest_(bytes), path_(path) {
    png_ = png_create_read_struct(
        PNG_LIBPNG_VER_STRING, this,
        [](png_structp png, png_const_charp message) {
          fail_damaged(static_cast<Decoder*>(png_get_error_ptr(png))->path_,
                       concat("the picture cannot be read: ", message, "."));
        },
        [](png_structp, png_const_charp) {});
    info_ = png_create_info_struct(png_);
    png_set_read_fn(png_, this, [](png_structp png, png_bytep out, std::size_t size) {
      std::string_view& rest = static_cast<Decoder*>(png_get_io_ptr(png))->rest_;
      if (size > rest.size()) png_error(png, "it ends too soon");
      std::memcpy(out, rest.data(), size);
      rest.remove_prefix(size);
    });
  }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { png_destroy_read_struct(&png_, &info_, nullptr); }

  Samples read(const std::string& array) {
    const std::string_view whole = rest_;
    png_read_info(png_, info_);
    // The chunk that counts the frames has 8 bytes, and comes before the picture.
    using namespace std::string_view_literals;
    if (whole.substr(0, whole.size() - rest_.size()).find("\0\0\0\bacTL"sv) != std::string::npos)
      throw InputError(path_, "the picture is animated.", "Save one frame, or a TIFF stack.");
    Picture picture;
    picture.width = png_get_image_width(png_, info_);
    picture.height = png_get_image_height(png_, info_);
    constexpr std::size_t best_deflation = 1100;
    if (png_get_rowbytes(png_, info_) * picture.height > best_deflation * whole.size())
      fail_damaged(path_, "the picture is far larger than the file could hold.");
    checked_pixel_count({picture.width, picture.height, 1}, path_);
    picture.bands.labels = band_labels();
    picture.bands.size = picture.bands.labels.size();

    png_set_packing(png_);
    png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    const std::size_t row_bytes = png_get_rowbytes(png_, info_);
    std::string stored(row_bytes * picture.height, '\0');
    std::vector<png_bytep> rows(picture.height);
    for (std::size_t y = 0; y < picture.height; ++y)
      rows[picture.height - 1 - y] = reinterpret_cast<png_bytep>(&stored[y * row_bytes]);
    png_read_image(png_, rows.data());
    const NumberType type{NumberType::unsigned_integer, png_get_bit_depth(png_, info_) / 8U};
    picture.row = [&](std::size_t /*page*/, std::size_t y) {
      return expanded(decode_numbers({&stored[y * row_bytes], row_bytes}, type, true));
    };
    return select_planes(picture, array, path_);
  }

 private:
  bool has_palette() const { return png_get_color_type(png_, info_) == PNG_COLOR_TYPE_PALETTE; }
  /// A table of alphas for a palette, or one colour that is transparent.
  bool has_key() const { return png_get_valid(png_, info_, PNG_INFO_tRNS) != 0; }

  std::vector<std::string> band_labels() const {
    const int type = png_get_color_type(png_, info_);
    std::vector<std::string> labels;
    if (has_palette()) labels = {"index"};
    if ((type & PNG_COLOR_MASK_COLOR) != 0) labels.insert(labels.end(), {"red", "green", "blue"});
    if (labels.empty()) labels = {"grey"};
    if ((type & PNG_COLOR_MASK_ALPHA) != 0 || has_key()) labels.emplace_back("alpha");
    return labels;
  }

  /// With the colours and alphas that the stored numbers stand for.
  std::vector<double> expanded(std::vector<double> stored) const {
    if (!has_palette() && !has_key()) return stored;
    png_colorp palette = nullptr;
    png_bytep alphas = nullptr;
    png_color_16p key = nullptr;
    int n_colours = 0;
    int n_alphas = 0;
    png_get_PLTE(png_, info_, &palette, &n_colours);
    png_get_tRNS(png_, info_, &alphas, &n_alphas, &key);
    const double opaque = png_get_bit_depth(png_, info_) == 16 ? 65535 : 255;
    const std::size_t bands = png_get_channels(png_, info_);
    std::vector<double> pixels;
    for (const double* pixel = stored.data(); pixel < stored.data() + stored.size();
         pixel += bands) {
      pixels.insert(pixels.end(), pixel, pixel + bands);
      if (has_palette()) {
        const auto index = static_cast<int>(*pixel);
        if (index >= n_colours) fail_damaged(path_, "a pixel's colour is not in the palette.");
        const png_color& colour = palette[index];
        pixels.insert(pixels.end(), {1.0 * colour.red, 1.0 * colour.green, 1.0 * colour.blue});
        if (has_key()) pixels.push_back(index < n_alphas ? alphas[index] : opaque);
      } else {
        const bool is_key =
            bands == 1 ? pixel[0] == key->gray
                       : pixel[0] == key->red && pixel[1] == key->green && pixel[2] == key->blue;
        pixels.push_back(is_key ? 0 : opaque);
      }
    }
    return pixels;
  }

  std::string_view rest_;
  const std::string& path_;
  png_structp png_ = nullptr;
  png_infop info_ = nullptr;
};

class PngData : public DataReader {
 public:
  std::vector<std::string> extensions() const override { return {".png"}; }

  Samples read(std::string bytes, const std::string& path,
               const std::string& array) const override {
    require_opening(bytes, {"\x89PNG"}, "PNG", path);
    return Decoder(bytes, path).read(array);
  }
};

IFRK_REGISTER(PngData, "png", "A picture; colour counts as its luminance");

}  // namespace

}  // namespace ifrk
