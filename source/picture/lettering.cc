#include "picture/lettering.h"

#include <pango/pangocairo.h>

#include <cmath>
#include <memory>

namespace ifrk {

namespace {

template <class T>
using Owner = std::unique_ptr<T, void (*)(T*)>;

template <class T>
Owner<T> object(T* pointer) {
  return {pointer, [](T* held) { g_object_unref(held); }};
}

/// A line of text, shaped by Pango from whichever fonts of the machine have its letters.
class Line {
 public:
  Line(std::string_view text, double digit_height)
      : context_(object(pango_font_map_create_context(fonts()))),
        layout_(object(pango_layout_new(context_.get()))) {
    const Owner<PangoFontDescription> font(
        pango_font_description_from_string("DejaVu Sans, sans-serif"), pango_font_description_free);
    constexpr double digit_share = 0.73;
    pango_font_description_set_absolute_size(font.get(), digit_height / digit_share * PANGO_SCALE);
    pango_layout_set_font_description(layout_.get(), font.get());
    pango_layout_set_single_paragraph_mode(layout_.get(), TRUE);
    const Owner<char> valid(
        g_utf8_make_valid(text.empty() ? "" : text.data(), static_cast<gssize>(text.size())),
        [](char* held) { g_free(held); });
    pango_layout_set_text(layout_.get(), valid.get(), -1);
    pango_layout_get_pixel_size(layout_.get(), &width, &height);
  }

  /// From the left end of its baseline.
  void draw(Place start, Colour ink, Canvas& canvas) const {
    constexpr int margin = 4;
    const Owner<cairo_surface_t> surface(
        cairo_image_surface_create(CAIRO_FORMAT_A8, width + 2 * margin, height + 2 * margin),
        cairo_surface_destroy);
    const Owner<cairo_t> pen(cairo_create(surface.get()), cairo_destroy);
    cairo_move_to(pen.get(), margin, margin);
    pango_cairo_show_layout(pen.get(), layout_.get());
    cairo_surface_flush(surface.get());
    const unsigned char* const cover = cairo_image_surface_get_data(surface.get());
    const int stride = cairo_image_surface_get_stride(surface.get());
    const auto left = static_cast<int>(std::lround(start.x)) - margin;
    const auto top = static_cast<int>(std::lround(start.y)) -
                     PANGO_PIXELS(pango_layout_get_baseline(layout_.get())) - margin;
    for (int y = std::max(top, 0);
         cover != nullptr && y < std::min(top + height + 2 * margin, canvas.height()); ++y) {
      for (int x = std::max(left, 0); x < std::min(left + width + 2 * margin, canvas.width());
           ++x) {
        const int share = cover[(y - top) * stride + x - left];
        for (unsigned k = 0; k < 3; ++k)
          canvas.at(x, y)[k] = (canvas.at(x, y)[k] * (255 - share) + ink[k] * share) / 255;
      }
    }
  }

  int width = 0;
  int height = 0;

 private:
  /// One for the process: each snapshot has a thread of its own, and only one is written at a time.
  static PangoFontMap* fonts() {
    static PangoFontMap* const map = pango_cairo_font_map_new();
    return map;
  }

  Owner<PangoContext> context_;
  Owner<PangoLayout> layout_;
};

}  // namespace

double Lettering::width(std::string_view text) const { return Line(text, height).width; }

void Lettering::write(std::string_view text, Place anchor, Align align, Canvas& canvas,
                      double room) const {
  const double size = room < infinity ? height * std::min(1.0, room / width(text)) : height;
  const Line line(text, size);
  line.draw({anchor.x - line.width * static_cast<int>(align) / 2.0, anchor.y + size / 2}, ink,
            canvas);
}

}  // namespace ifrk
