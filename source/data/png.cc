#include <png.h>

#include <cstring>

#include "data/fields/pixels.h"
#include "text/text.h"

namespace ifrk {

namespace {

/// libpng's errors leave through its own frames as exceptions, in place of its long jumps.
class Decoder {
 public:
  Decoder(std::string_view bytes, const std::string& path)
      : rest_(bytes), size_(bytes.size()), path_(path) {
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

  Samples read() {
    png_read_info(png_, info_);
    const std::size_t width = png_get_image_width(png_, info_);
    const std::size_t height = png_get_image_height(png_, info_);
    constexpr std::size_t best_deflation = 1100;
    if (png_get_rowbytes(png_, info_) * height > best_deflation * size_)
      fail_damaged(path_, "the picture is far larger than the file could hold.");
    Samples samples = make_pixels({width, height, 1}, path_);
    png_set_packing(png_);
    if (png_get_color_type(png_, info_) == PNG_COLOR_TYPE_PALETTE) png_set_palette_to_rgb(png_);
    png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    const std::size_t depth = png_get_bit_depth(png_, info_) / 8;
    const std::size_t channels = png_get_channels(png_, info_);
    std::vector<png_byte> stored(png_get_rowbytes(png_, info_) * height);
    std::vector<png_bytep> rows(height);
    for (std::size_t y = 0; y < height; ++y)
      rows[height - 1 - y] = &stored[y * png_get_rowbytes(png_, info_)];
    png_read_image(png_, rows.data());
    const auto number = [&](std::size_t k) {
      return depth == 1 ? stored[k] : 256.0 * stored[2 * k] + stored[2 * k + 1];
    };
    for (std::size_t i = 0; i < width * height; ++i) {
      const std::size_t k = channels * i;
      samples.values[0][i] =
          channels < 3 ? number(k) : luminance(number(k), number(k + 1), number(k + 2));
    }
    return samples;
  }

 private:
  std::string_view rest_;
  std::size_t size_;
  const std::string& path_;
  png_structp png_ = nullptr;
  png_infop info_ = nullptr;
};

class PngData : public DataReader {
 public:
  std::vector<std::string> extensions() const override { return {".png"}; }

  Samples read(std::string bytes, const std::string& path,
               const std::string& /*array*/) const override {
    require_opening(bytes, {"\x89PNG"}, "PNG", path);
    return Decoder(bytes, path).read();
  }
};

IFRK_REGISTER(PngData, "png", "A picture; colour counts as its luminance");

}  // namespace

}  // namespace ifrk
