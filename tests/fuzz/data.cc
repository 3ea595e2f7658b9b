#include "ifrk/data/data.h"

#include "fuzz.h"
#include "plugin/catalogue.h"

void parse(const std::string& bytes) {
  if (mentions(bytes, "input") || mentions(bytes, "source")) return;
  constexpr std::array arrays{"", "g", "2", "slices", "luminance"};
  for (const std::string& name : ifrk::plugin_names(ifrk::DataReader::kind)) {
    try {
      const ifrk::Samples samples = ifrk::create<ifrk::DataReader>(name, {})->read(
          bytes, "fuzz", arrays[bytes.size() % arrays.size()]);
      for (const auto& values : samples.values)
        require(!values.empty() && values.size() == samples.values[0].size());
    } catch (const ifrk::InputError&) {
    }
  }
}
