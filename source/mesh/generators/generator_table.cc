#include "mesh/generators/generator_table.h"

#include <cmath>

namespace ifrk {

const std::vector<Generator>& generators() {
  using Argument = GeneratorArgument;
  using Kind = ArgumentKind;
  static const std::vector<Generator> all = [] {
    const auto length = [](const char* name, const char* value) {
      return Argument{name, Kind::length, value};
    };
    const auto above = [](const char* name, const char* value) {
      return Argument{name, Kind::above_last, value};
    };
    const auto number = [](const char* name, const char* value) {
      return Argument{name, Kind::number, value};
    };
    const auto count = [](const char* name, const char* value, double least) {
      return Argument{name, Kind::count, value, {least, 1e9}};
    };
    const auto cells = [](const char* name, double least) {
      return Argument{name, Kind::count_or_zero, "0", {least, 1e9}};
    };
    const auto pad = [](const char* name, const char* value) {
      return Argument{name, Kind::number, value, {0, infinity}};
    };
    const Argument colorize{"colorize", Kind::flag, "false"};
    const Argument center{"center", Kind::point, "0"};
    const Argument lower{"lower corner", Kind::point, "0"};
    const Argument upper{"upper corner", Kind::point, "1"};
    const Argument left = number("left", "0");
    const Argument right = above("right", "1");
    const Argument radius = length("radius", "1");
    const Argument half_length = length("half length", "1");
    const Argument inner = length("inner radius", "0.5");
    const Argument outer = above("outer radius", "1");
    const Interval any{1, 3};
    const Interval solid{2, 3};
    return std::vector<Generator>{
        {"hyper_cube", any, {left, right, colorize}},
        {"subdivided_hyper_cube", any, {count("repetitions", "1", 1), left, right, colorize}},
        {"hyper_rectangle", any, {lower, upper, colorize}},
        {"subdivided_hyper_rectangle",
         any,
         {{"repetitions", Kind::counts, "1", {1, 1e9}}, lower, upper, colorize}},
        {"general_cell", any, {{"vertices", Kind::corners, ""}, colorize}},
        {"simplex", solid, {{"vertices", Kind::corners, ""}}},
        {"cheese", solid, {{"holes", Kind::counts, "1", {1, 1e9}}}},
        {"hyper_cross", any, {{"sizes", Kind::arms, "1", {0, 1e9}}, colorize}},
        {"hyper_L", solid, {number("left", "-1"), right, colorize}},
        {"hyper_cube_slit", solid, {left, right, colorize}},
        {"enclosed_hyper_cube", solid, {left, right, length("thickness", "1"), colorize}},
        {"hyper_ball",
         solid,
         {center, radius, {"spherical manifold on cells", Kind::flag, "false"}}},
        {"hyper_ball_balanced", solid, {center, radius}},
        {"half_hyper_ball", solid, {center, radius}},
        {"quarter_hyper_ball", solid, {center, radius}},
        {"hyper_sphere", any, {center, radius}},
        {"hyper_shell", solid, {center, inner, outer, cells("cells", 3), colorize}},
        {"half_hyper_shell", solid, {center, inner, outer, cells("cells", 2), colorize}},
        {"quarter_hyper_shell", solid, {center, inner, outer, cells("cells", 1), colorize}},
        {"eccentric_hyper_shell",
         solid,
         {{"inner center", Kind::point, "0"},
          {"outer center", Kind::point, "0"},
          inner,
          outer,
          cells("cells", 3)}},
        {"concentric_hyper_shells",
         solid,
         {center, length("inner radius", "0.125"), above("outer radius", "0.25"),
          count("shells", "1", 1), number("skewness", "0.1"), cells("cells", 3), colorize}},
        {"cylinder", solid, {radius, half_length}},
        {"subdivided_cylinder", {3, 3}, {count("subdivisions", "2", 1), radius, half_length}},
        {"truncated_cone",
         solid,
         {length("radius 0", "1"), length("radius 1", "0.5"), half_length}},
        {"cylinder_shell",
         {3, 3},
         {length("length", "1"), inner, outer, cells("radial cells", 3), cells("axial cells", 1)}},
        {"torus",
         solid,
         {length("R", "2"),
          length("r", "0.5"),
          count("toroidal cells", "6", 3),
          {"angle", Kind::length, "2*pi", {0, 2 * M_PI}}}},
        {"moebius",
         {3, 3},
         {count("cells", "20", 5),
          {"rotations", Kind::count, "0", {0, 1000}},
          length("R", "2"),
          length("r", "0.5")}},
        {"hyper_cube_with_cylindrical_hole",
         solid,
         {length("inner radius", "0.25"), above("outer radius", "0.5"), length("length", "0.5"),
          count("repetitions", "1", 1), colorize}},
        {"channel_with_cylinder",
         solid,
         {{"shell width", Kind::length, "0.03", {0, 0.049}},
          count("shells", "2", 1),
          number("skewness", "2"),
          colorize}},
        {"plate_with_a_hole",
         solid,
         {length("inner radius", "0.4"),
          outer,
          pad("pad bottom", "2"),
          pad("pad top", "2"),
          pad("pad left", "1"),
          pad("pad right", "1"),
          center,
          {"polar manifold", Kind::count, "0", {0, 0}},
          {"transfinite manifold", Kind::count, "1", {1, 1}},
          length("length", "1"),
          count("slices", "2", 2),
          colorize}}};
  }();
  return all;
}

}  // namespace ifrk
