#include "data/pictures/stack_order.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>

#include "data/fields/pixels.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

[[noreturn]] void refuse(const std::string& path, const std::string& cause) {
  throw InputError(path, cause, "Save the planes that you need as one plain stack, or as .npy.");
}

std::size_t size_from(std::string_view text, const std::string& path) {
  const std::optional<std::int64_t> size = parse_integer(trimmed(text));
  if (!size || *size < 1) fail_damaged(path, "its description has the size " + excerpt(text) + ".");
  return *size;
}

/// By the letters that OME and tifffile use.
std::string axis_name(char letter) {
  return letter == 'C' || letter == 'S' ? "channel" : letter == 'T' ? "frame" : "slice";
}

/// Lines of key=value.
StackOrder from_imagej(const std::string& description, const std::string& path) {
  const auto size = [&](const std::string& key) -> std::size_t {
    const std::size_t line = description.find('\n' + key + '=');
    if (line == std::string::npos) return 1;
    const std::size_t start = line + key.size() + 2;
    return size_from(description.substr(start, description.find('\n', start) - start), path);
  };
  StackOrder order;
  order.axes = {
      {"channel", size("channels")}, {"slice", size("slices")}, {"frame", size("frames")}};
  if (std::max({size("channels"), size("slices"), size("frames")}) == 1)
    order.axes[1].size = size("images");
  order.is_calibrated = description.find("\ncf=") != std::string::npos;
  return order;
}

/// Elements may have the prefix of a namespace.
pugi::xpath_node_set elements(const pugi::xml_node& root, const std::string& name) {
  return root.select_nodes((".//*[local-name()='" + name + "']").c_str());
}

StackOrder from_ome(const std::string& description, const Picture& page, const std::string& path) {
  pugi::xml_document document;
  if (!document.load_string(description.c_str())) fail_damaged(path, "its OME-XML is broken.");
  const pugi::xpath_node_set images = elements(document, "Pixels");
  if (images.size() != 1) refuse(path, concat("its OME-XML describes ", images.size(), " images."));
  const pugi::xml_node pixels = images.first().node();
  const std::string letters = pixels.attribute("DimensionOrder").value();
  if (letters.size() != 5 || !std::is_permutation(letters.begin() + 2, letters.end(), "CZT"))
    fail_damaged(path, "its OME-XML has no DimensionOrder.");
  StackOrder order;
  for (const char letter : letters.substr(2)) {
    const std::size_t size =
        size_from(pixels.attribute(concat("Size", letter).c_str()).value(), path);
    StackAxis& axis = order.axes.emplace_back(StackAxis{axis_name(letter), size});
    if (letter != 'C') continue;
    // The colours of one channel count too.
    if (size % page.bands.size == 0) axis.size /= page.bands.size;
    for (const pugi::xpath_node& channel : elements(pixels, "Channel"))
      axis.labels.emplace_back(channel.node().attribute("Name").value());
  }
  for (const pugi::xpath_node& run : elements(pixels, "TiffData")) {
    std::size_t plane = 0;
    for (std::size_t k = 3; k-- > 0;) {
      plane = plane * order.axes[k].size +
              run.node().attribute(concat("First", letters[2 + k]).c_str()).as_ullong();
    }
    if (plane != run.node().attribute("IFD").as_ullong())
      refuse(path, "its planes are out of their order, or lie in several files.");
  }
  return order;
}

/// JSON with the shape of an array, and perhaps a letter for each index.
StackOrder from_tifffile(const nlohmann::json& entries, const Picture& page,
                         const std::string& path) {
  const nlohmann::json& shape = entries.at("shape");
  const auto named = entries.find("axes");
  std::string letters =
      named != entries.end() && named->is_string() ? named->get<std::string>() : "";
  if (letters.size() != shape.size()) letters.assign(shape.size(), 'Q');
  std::vector<std::pair<char, std::size_t>> indices;
  for (std::size_t k = 0; k < shape.size(); ++k) {
    const std::size_t size = size_from(shape[k].is_number() ? shape[k].dump() : "", path);
    if (size > 1) indices.emplace_back(letters[k], size);
  }
  const auto take_last = [&](std::size_t size, char letter) {
    if (size == 1 || indices.empty() || indices.back().second != size) return size == 1;
    if (indices.back().first != 'Q' && (indices.back().first == 'X') != (letter == 'X'))
      return false;
    indices.pop_back();
    return true;
  };
  // An array with three or four values of its first index is stored as planes of colours.
  StackOrder order;
  const std::vector<std::pair<char, std::size_t>> all = indices;
  if (!take_last(page.bands.size, 'S') || !take_last(page.width, 'X') ||
      !take_last(page.height, 'Y')) {
    indices = all;
    if (!take_last(page.width, 'X') || !take_last(page.height, 'Y') || indices.empty() ||
        indices.back().second != page.bands.size) {
      // Other programs pass this description on unchanged, whatever they do to the picture.
      if (all.size() <= 3 && letters.find_first_not_of('Q') == std::string::npos) return {};
      refuse(path, "its pages are not the last indices of the array that it describes.");
    }
    order.has_doubtful_bands = indices.back().first != 'S';
    indices.pop_back();
  }
  for (auto index = indices.rbegin(); index != indices.rend(); ++index) {
    const std::string name = axis_name(index->first);
    const auto is_namesake = [&](const StackAxis& axis) { return axis.name == name; };
    if (std::any_of(order.axes.begin(), order.axes.end(), is_namesake))
      refuse(path, "it holds an array of four or more indices, and does not say which is z.");
    order.axes.push_back({name, index->second});
  }
  return order;
}

}  // namespace

StackOrder read_stack_order(const std::string& description, const Picture& page,
                            const std::string& path) {
  if (description.rfind("ImageJ=", 0) == 0 || description.rfind("SCIFIO=", 0) == 0)
    return from_imagej(description, path);
  if (description.find("<OME") != std::string::npos ||
      description.find(":OME") != std::string::npos)
    return from_ome(description, page, path);
  const nlohmann::json entries = nlohmann::json::parse(description, nullptr, false);
  if (entries.contains("shape") && entries.at("shape").is_array())
    return from_tifffile(entries, page, path);
  return {};
}

}  // namespace ifrk
