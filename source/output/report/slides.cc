#include "output/report/slides.h"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fstream>
#include <sstream>

#include "output/files/snapshot_name.h"
#include "picture/axis.h"

namespace ifrk {
namespace {

constexpr std::size_t most_slides = 48;
constexpr std::uintmax_t most_bytes = 3'000'000;

constexpr const char* script = R"(<script>
const slider = document.getElementById('slider');
const slides = document.querySelectorAll('#slides img');
function show() {
  slides.forEach((slide, k) => { slide.hidden = k !== slider.valueAsNumber; });
  document.getElementById('time').textContent = slides[slider.valueAsNumber].alt;
}
slider.addEventListener('input', show);
show();
</script>
)";

struct Slide {
  double time;
  std::filesystem::path file;
  std::uintmax_t bytes;
};

std::vector<Slide> find_slides(const std::vector<double>& times,
                               const std::filesystem::path& folder) {
  std::vector<Slide> slides;
  for (std::size_t number = 0; number < times.size(); ++number) {
    const std::filesystem::path file = folder / (snapshot_name(number) + ".png");
    std::error_code missing;
    const std::uintmax_t bytes = std::filesystem::file_size(file, missing);
    if (!missing) slides.push_back({times[number], file, bytes});
  }
  return slides;
}

std::vector<Slide> selection(const std::vector<Slide>& slides) {
  if (slides.size() <= 2) return slides;
  for (std::size_t count = std::min(slides.size(), most_slides);; --count) {
    std::vector<Slide> chosen;
    std::uintmax_t bytes = 0;
    for (std::size_t k = 0; k < count; ++k) {
      bytes += chosen.emplace_back(slides[k * (slides.size() - 1) / (count - 1)]).bytes;
    }
    if (bytes <= most_bytes || count == 2) return chosen;
  }
}

std::string in_base64(const std::filesystem::path& file) {
  namespace iterators = boost::archive::iterators;
  using Encoder = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  std::ostringstream content;
  content << std::ifstream(file, std::ios::binary).rdbuf();
  const std::string bytes = content.str();
  std::string text;
  std::copy(Encoder(bytes.data()), Encoder(bytes.data() + bytes.size()), std::back_inserter(text));
  return text.append((3 - bytes.size() % 3) % 3, '=');
}

}  // namespace

void write_slides(const std::vector<double>& times, const std::filesystem::path& folder,
                  std::ostream& page) {
  const std::vector<Slide> all = find_slides(times, folder);
  if (all.empty()) return;
  const std::vector<Slide> slides = selection(all);
  page << "<section><h2>Snapshots</h2>\n<div id='slides'>\n";
  for (const Slide& slide : slides) {
    page << "<img alt='t = " << rounded(slide.time) << "'"
         << (&slide == &slides.back() ? "" : " hidden") << " src=\"data:image/png;base64,"
         << in_base64(slide.file) << "\">\n";
  }
  page << "</div>\n<div class='controls'><input id='slider' type=\"range\" aria-label='Time' "
       << "min='0' max='" << slides.size() - 1 << "' value='" << slides.size() - 1
       << "'><output id='time'></output></div>\n";
  if (slides.size() < all.size()) {
    page << "<p class='aside'>" << slides.size() << " of " << all.size()
         << " pictures. All lie beside this page.</p>\n";
  }
  page << script << "</section>\n";
}

}  // namespace ifrk
