#pragma once

#include <tiffio.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ifrk {

/// A TIFF file in memory, open at one of its pages. All failures are InputErrors.
class TiffFile {
 public:
  TiffFile(std::string_view bytes, std::string path);
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;

  void rewind();
  /// False at the last.
  bool next_page();

  /// `T` is the type that libtiff has for the tag.
  template <class T>
  std::size_t tag(std::uint32_t name, T fallback) const {
    TIFFGetField(file_.get(), name, &fallback);
    return fallback;
  }
  /// These two serve for tags that libtiff does not know, too.
  bool has(std::uint32_t name) const;
  std::string text(std::uint32_t name) const;
  /// Red, green and blue of each index in turn, from 0 to 255.
  std::vector<double> palette() const;

  std::size_t width() const { return tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH, 0); }
  std::size_t height() const { return tag<std::uint32_t>(TIFFTAG_IMAGELENGTH, 0); }
  std::size_t bands() const { return tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1); }
  /// The photometric interpretation of the rows.
  std::size_t model() const;
  /// Whether the last band, and no other, is an alpha.
  bool ends_in_alpha() const;

  /// Decodes this page, or one that follows its bytes without tags of its own.
  void load(std::size_t pages_on = 0);
  /// The bands of a row's pixels, side by side. Blocks that the file leaves out hold `absent`.
  std::vector<double> row(std::size_t y, double absent) const;

  /// Throws unless it holds, with libtiff's reason.
  void require(bool condition) const;

 private:
  /// The strips or tiles of a page.
  struct Blocks {
    std::size_t across = 0;
    std::size_t down = 0;
    std::size_t row_bytes = 0;
    std::size_t planes = 1;
    /// By plane, then row, then column. Null for one that is left out.
    std::vector<std::unique_ptr<char[]>> bytes{};
  };

  static tmsize_t read_bytes(thandle_t handle, void* out, tmsize_t size);
  static toff_t seek(thandle_t handle, toff_t offset, int from);
  std::size_t compression() const;
  std::unique_ptr<char[]> decode_block(std::uint32_t number, std::size_t rows) const;
  std::vector<double> unpack(std::string_view row, std::size_t count) const;

  std::string_view bytes_;
  std::string path_;
  toff_t offset_ = 0;
  /// Added to every offset that libtiff reads from.
  toff_t shift_ = 0;
  std::string error_;
  bool lacks_offsets_ = false;
  Blocks blocks_;
  std::unique_ptr<TIFF, void (*)(TIFF*)> file_{nullptr, TIFFClose};
};

}  // namespace ifrk
