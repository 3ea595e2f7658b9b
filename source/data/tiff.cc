#include <algorithm>
#include <cmath>

#include "data/fields/pixels.h"
#include "data/pictures/stack_order.h"
#include "data/pictures/tiff_file.h"
#include "text/text.h"

namespace ifrk {

namespace {

/// Private tags of GDAL, MetaMorph and Zeiss.
constexpr std::uint32_t gdal_metadata = 42112;
constexpr std::uint32_t gdal_nodata = 42113;
constexpr std::uint32_t stk_planes = 33629;
constexpr std::uint32_t lsm_info = 34412;

class Stack {
 public:
  Stack(std::string_view bytes, const std::string& path) : file_(bytes, path), path_(path) {}

  Samples read(const std::string& array) && {
    std::optional<StackOrder> order;
    std::size_t number = 0;
    bool has_mask = false;
    do {
      const std::size_t kind = file_.tag<std::uint32_t>(TIFFTAG_SUBFILETYPE, 0);
      has_mask = has_mask || (kind & FILETYPE_MASK) != 0;
      if ((kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0) {
        if (!order) order = describe_first_page();
        check_page();
        pages_.push_back(number);
      }
      ++number;
    } while (file_.next_page());
    if (!order) refuse("it holds only thumbnails.");
    order_pages(order->axes);

    file_.rewind();
    picture_.row = [this](std::size_t page, std::size_t y) { return row(page, y); };
    Samples samples = select_planes(picture_, array, path_);
    if (has_mask)
      samples.warnings.emplace_back("its mask is not read, so hidden pixels count too.");
    if (order->is_calibrated)
      samples.warnings.emplace_back("its calibration is not applied. The values are as stored.");
    return samples;
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(
        path_, cause,
        "Save it again as an upright picture, or a plain stack of equal ones, in grey, "
        "a palette or RGB.");
  }

  std::array<std::size_t, 4> form() const {
    return {file_.width(), file_.height(), file_.bands(), file_.model()};
  }

  std::size_t orientation() const {
    return file_.tag<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
  }

  StackOrder describe_first_page() {
    first_form_ = form();
    picture_.width = file_.width();
    picture_.height = file_.height();
    StackAxis& bands = picture_.bands;
    bands.size = file_.bands();
    StackOrder order = read_stack_order(file_.text(TIFFTAG_IMAGEDESCRIPTION), picture_, path_);
    order.is_calibrated = order.is_calibrated ||
                          file_.text(gdal_metadata).find("role=\"scale\"") != std::string::npos;

    const bool has_palette = file_.model() == PHOTOMETRIC_PALETTE;
    if (file_.model() == PHOTOMETRIC_RGB) {
      bands.labels = {"red", "green", "blue"};
    } else if (has_palette || bands.size == (file_.ends_in_alpha() ? 2 : 1)) {
      bands.labels = {has_palette ? "index" : "grey"};
    }
    if (file_.ends_in_alpha() && !bands.labels.empty()) bands.labels.emplace_back("alpha");
    file_.require(bands.labels.size() <= bands.size);
    picture_.is_colour = bands.labels.size() == bands.size && !order.has_doubtful_bands;
    if (has_palette) {
      bands.labels.resize(bands.size);
      bands.labels.insert(bands.labels.end(), {"red", "green", "blue"});
      bands.size += 3;
    }
    read_gap();
    return order;
  }

  void read_gap() {
    const std::string text = lower_case(trimmed(file_.text(gdal_nodata)));
    if (text.empty()) return;
    // A value that is not finite counts as missing anyway.
    double gap = parse_number(text).value_or(NAN);
    if (std::isnan(gap) && text.find("nan") == std::string::npos &&
        text.find("inf") == std::string::npos)
      fail_damaged(path_, "its value for missing data is no number.");
    const bool is_single = file_.tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1) == 32 &&
                           file_.tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, 0) == SAMPLEFORMAT_IEEEFP;
    constexpr double largest = std::numeric_limits<float>::max();
    if (is_single) gap = static_cast<float>(std::clamp(gap, -largest, largest));
    picture_.gap = gap;
  }

  void check_page() const {
    if (form() != first_form_)
      refuse(concat("page ", pages_.size() + 1, " differs in size or colours from the first."));
    if (file_.model() > PHOTOMETRIC_PALETTE || orientation() > ORIENTATION_BOTLEFT)
      refuse("the picture is stored on its side, or in other colours than are read.");
    if (file_.has(stk_planes) || file_.has(lsm_info) ||
        file_.tag<std::uint32_t>(TIFFTAG_IMAGEDEPTH, 1) != 1)
      refuse("its planes are ordered as in STK, LSM or a volumetric TIFF, which are not read.");
  }

  void order_pages(const std::vector<StackAxis>& axes) {
    double claimed = 1;
    for (const StackAxis& axis : axes) claimed *= static_cast<double>(axis.size);
    picture_.pages = axes;
    // Pages that were appended one by one each describe themselves alone.
    if (claimed == 1) {
      picture_.pages = {{"slice", pages_.size()}};
      return;
    }
    // ImageJ writes the tags of a large stack only once.
    constexpr double most_planes = 1e9;
    if (claimed == static_cast<double>(pages_.size()) ||
        (pages_.size() == 1 && claimed < most_planes))
      return;
    refuse(concat("it describes ", claimed, " planes, but has ", pages_.size(), " pages."));
  }

  void turn_to(std::size_t page) {
    if (page == loaded_) return;
    const bool has_own_tags = page < pages_.size();
    for (; open_ < pages_[has_own_tags ? page : 0]; ++open_) file_.require(file_.next_page());
    file_.load(has_own_tags ? 0 : page);
    if (file_.model() == PHOTOMETRIC_PALETTE) palette_ = file_.palette();
    loaded_ = page;
  }

  std::vector<double> row(std::size_t page, std::size_t y) {
    turn_to(page);
    const bool from_top = orientation() <= ORIENTATION_TOPRIGHT;
    const bool from_right =
        orientation() == ORIENTATION_TOPRIGHT || orientation() == ORIENTATION_BOTRIGHT;
    std::vector<double> stored =
        file_.row(from_top ? picture_.height - 1 - y : y, picture_.gap.value_or(0));
    if (!from_right && palette_.empty()) return stored;
    const std::size_t bands = file_.bands();
    std::vector<double> pixels;
    for (std::size_t x = 0; x < picture_.width; ++x) {
      const double* const pixel = &stored[bands * (from_right ? picture_.width - 1 - x : x)];
      pixels.insert(pixels.end(), pixel, pixel + bands);
      if (palette_.empty()) continue;
      file_.require(*pixel >= 0 && 3 * *pixel < static_cast<double>(palette_.size()));
      const double* const colour = &palette_[3 * static_cast<std::size_t>(*pixel)];
      pixels.insert(pixels.end(), colour, colour + 3);
    }
    return pixels;
  }

  TiffFile file_;
  const std::string& path_;
  Picture picture_;
  std::array<std::size_t, 4> first_form_{};
  /// The numbers in the file of the pages that are no thumbnails or masks, and of the open one.
  std::vector<std::size_t> pages_;
  std::size_t open_ = 0;
  std::optional<std::size_t> loaded_;
  std::vector<double> palette_;
};

class TiffData : public DataReader {
 public:
  std::vector<std::string> extensions() const override { return {".tif", ".tiff"}; }

  Samples read(std::string bytes, const std::string& path,
               const std::string& array) const override {
    require_opening(bytes, {"II", "MM"}, "TIFF", path);
    return Stack(bytes, path).read(array);
  }
};

IFRK_REGISTER(TiffData, "tiff", "A picture, or a stack whose pages rise along z");

}  // namespace

}  // namespace ifrk
