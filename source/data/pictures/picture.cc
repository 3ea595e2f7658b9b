#include "data/pictures/picture.h"

#include <algorithm>
#include <cmath>

#include "data/fields/pixels.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// With the weights of ITU-R BT.709. A grey stays as it is.
double luminance(double red, double green, double blue) {
  return green + 0.2126 * (red - green) + 0.0722 * (blue - green);
}

std::optional<std::size_t> find_label(const StackAxis& axis, const std::string& word) {
  for (std::size_t i = 0; i < std::min(axis.labels.size(), axis.size); ++i) {
    if (canonical(axis.labels[i]) == word) return i;
  }
  return std::nullopt;
}

/// Fixes every axis but one, which becomes z. The first axis is that of the bands.
class Selection {
 public:
  Selection(const Picture& picture, const std::string& array, const std::string& path)
      : picture_(picture),
        path_(path),
        axes_{picture.bands},
        red_(find_label(picture.bands, "red")),
        alpha_(find_label(picture.bands, "alpha")) {
    for (const StackAxis& axis : picture.pages) {
      if (axis.size > 1) axes_.push_back(axis);
    }
    chosen_.resize(axes_.size());
    for (const std::string& word : split(array, ',')) choose(word);
    is_by_default_ = !chosen_[0] && picture.is_colour;
    if (is_by_default_) {
      is_mixed_ = red_.has_value();
      chosen_[0] = 0;
    }
    find_depth_axis();
  }

  Samples read() const {
    const std::size_t depth = along_z_ ? axes_[*along_z_].size : 1;
    Samples samples{Samples::Support::pixels, Field(1)};
    samples.shape = {picture_.width, picture_.height, depth};
    // Memory is touched only as far as the file bears out its claims.
    samples.values[0].reserve(checked_pixel_count(samples.shape, path_));
    std::optional<double> first_alpha;
    bool alpha_varies = false;
    for (std::size_t z = 0; z < depth; ++z) {
      const std::size_t band = chosen_[0].value_or(z);
      for (std::size_t y = 0; y < picture_.height; ++y) {
        const std::vector<double> row = picture_.row(page_at(z), y);
        for (std::size_t x = 0; x < picture_.width; ++x) {
          const double* const pixel = &row[x * picture_.bands.size];
          samples.values[0].push_back(value_of(pixel, band));
          if (!alpha_) continue;
          if (!first_alpha) first_alpha = pixel[*alpha_];
          alpha_varies = alpha_varies || pixel[*alpha_] != *first_alpha;
        }
      }
    }
    if (is_by_default_ && alpha_varies) {
      samples.warnings.emplace_back(
          "its transparency varies, and is not read. Set Array = alpha to read that, or Array = " +
          std::string(red_ ? "luminance." : "grey."));
    }
    if (is_by_default_ && find_label(axes_[0], "index")) {
      samples.notes.emplace_back(
          "the luminance of its palette's colours is read. For labels, set Array = index.");
    }
    return samples;
  }

 private:
  void choose(const std::string& given) {
    const std::string word = canonical(given);
    if (word == "slices") {
      takes_any_axis_ = true;
      return;
    }
    if (word == "luminance" && red_) {
      is_mixed_ = true;
      return fix(0, 0);
    }
    for (std::size_t k = 0; k < axes_.size(); ++k) {
      if (const auto index = find_label(axes_[k], word)) return fix(k, *index);
    }
    for (std::size_t k = 0; k < axes_.size(); ++k) {
      const std::string& name = axes_[k].name;
      const bool is_named = word.rfind(name, 0) == 0;
      if (!is_named && (k != first_open_axis() || chosen_[k])) continue;
      const auto number = parse_integer(trimmed(word.substr(is_named ? name.size() : 0)));
      if (number && *number >= 1 && static_cast<std::size_t>(*number) <= axes_[k].size)
        return fix(k, *number - 1);
    }
    // With one number to a pixel and nothing to choose from, no name can be the wrong one.
    if (axes_[0].size == 1 && first_open_axis() == axes_.size() && word.rfind("slice", 0) != 0 &&
        word != "alpha")
      return;
    throw InputError(path_, "the picture has no " + excerpt(given) + ".",
                     "Under Array, choose from: " + all_choices() + ".");
  }

  void fix(std::size_t axis, std::size_t index) {
    if (chosen_[axis])
      throw InputError(path_, "Array names two " + axes_[axis].name + "s.", "Name one.");
    chosen_[axis] = index;
  }

  /// The first that the user has to choose from.
  std::size_t first_open_axis() const {
    std::size_t k = picture_.is_colour ? 1 : 0;
    while (k < axes_.size() && axes_[k].name == "slice") ++k;
    return k;
  }

  void find_depth_axis() {
    std::vector<std::string> counts;
    std::vector<std::string> example;
    for (std::size_t k = 0; k < axes_.size(); ++k) {
      if (chosen_[k]) continue;
      along_z_ = k;
      counts.push_back(counted(axes_[k].size, axes_[k].name));
      if (axes_[k].name != "slice") example.push_back(axes_[k].name + " 1");
    }
    if (example.empty() || (takes_any_axis_ && counts.size() == 1)) return;
    throw InputError(
        path_, "the picture has " + join(counts, " and ") + ".",
        concat("Choose with Array, as in \"", join(example, ", "), "\", from: ", all_choices(), ".",
               counts.size() == 1 ? " Array = slices stacks them along z." : ""));
  }

  std::string all_choices() const {
    std::vector<std::string> choices;
    if (red_) choices.emplace_back("luminance");
    for (const StackAxis& axis : axes_) {
      for (const std::string& label : axis.labels) {
        if (!label.empty()) choices.push_back(excerpt(label));
      }
      if (axis.size > 1) choices.push_back(concat(axis.name, " 1 to ", axis.size));
    }
    return join(choices, ", ");
  }

  std::size_t page_at(std::size_t z) const {
    std::size_t page = 0;
    for (std::size_t k = axes_.size(); k-- > 1;)
      page = page * axes_[k].size + chosen_[k].value_or(z);
    return page;
  }

  double value_of(const double* pixel, std::size_t band) const {
    const auto is_gap = [&](double value) { return value == picture_.gap; };
    if (!is_mixed_) return is_gap(pixel[band]) ? NAN : pixel[band];
    // A palette has its index before the colours.
    const double* const rgb = pixel + red_.value_or(0);
    const bool is_missing = rgb != pixel ? is_gap(pixel[0]) : std::all_of(rgb, rgb + 3, is_gap);
    return is_missing ? NAN : luminance(rgb[0], rgb[1], rgb[2]);
  }

  const Picture& picture_;
  const std::string& path_;
  std::vector<StackAxis> axes_;
  std::optional<std::size_t> red_;
  std::optional<std::size_t> alpha_;
  std::vector<std::optional<std::size_t>> chosen_;
  std::optional<std::size_t> along_z_;
  bool is_mixed_ = false;
  bool is_by_default_ = false;
  bool takes_any_axis_ = false;
};

}  // namespace

Samples select_planes(const Picture& picture, const std::string& array, const std::string& path) {
  return Selection(picture, array, path).read();
}

}  // namespace ifrk
