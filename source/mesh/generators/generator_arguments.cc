#include "mesh/generators/generator_arguments.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "mesh/generators/generator_table.h"
#include "text/text.h"

namespace ifrk {
namespace {

using Argument = GeneratorArgument;
using Kind = ArgumentKind;

class CallReader {
 public:
  CallReader(const Parameters& parameters, const Generator& generator, unsigned dimension)
      : parameters_(parameters),
        generator_(generator),
        call_{generator.name, "", dimension, dimension, 1} {
    if (call_.name == "hyper_sphere") call_.dimension = std::min(dimension, 2U);
    if (call_.name == "hyper_sphere" || (call_.name == "torus" && dimension == 2)) {
      call_.space_dimension = call_.dimension + 1;
    }
  }

  GeneratorCall read(const std::string& text) && {
    std::vector<std::string> parts = split(unquoted(text), ':');
    if (parts.size() > generator_.arguments.size()) fail("there are too many arguments.");
    parts.resize(generator_.arguments.size());
    for (std::size_t i = 0; i < parts.size(); ++i)
      parts[i] = checked(generator_.arguments[i], parts[i]);
    call_.arguments = join(parts, ":");
    check_proportions();
    call_.cells *= implied_cells();
    return call_;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    std::vector<std::string> names;
    for (const Argument& argument : generator_.arguments) names.emplace_back(argument.name);
    parameters_.fail("Arguments", cause,
                     concat(call_.name, " takes \"", join(names, " : "),
                            "\", with commas between coordinates and semicolons between points."));
  }

  /// Zero if this generator has no such argument.
  double value(const std::string& name) const {
    const auto entry = values_.find(name);
    return entry == values_.end() ? 0 : entry->second;
  }

  void check_proportions() const {
    if (value("r") > 0 && value("r") >= value("R")) fail("r must be below R.");
    const bool is_full_shell = call_.name == "hyper_shell" ||
                               call_.name == "eccentric_hyper_shell" ||
                               call_.name == "concentric_hyper_shells";
    if (!is_full_shell || call_.dimension < 3) return;
    const double cells = value("cells");
    const double doublings = std::log2(cells / 6);
    if (cells != 0 && (doublings < 0 || doublings != std::floor(doublings))) {
      fail("in 3D, cells must be 0, 6, 12, 24, 48, 96, 192 or a further double of that.");
    }
  }

  /// The factor by which there are more cells than the product of the counts. Where it is given no
  /// count, deal.II makes the cells about square.
  double implied_cells() const {
    const std::string& name = call_.name;
    const double thickness = value("outer radius") - value("inner radius");
    const double around = 2 * M_PI * value("outer radius") / thickness;
    if (name == "subdivided_hyper_cube") return std::pow(call_.cells, call_.dimension - 1);
    if (name == "cheese") return std::exp2(call_.dimension);
    if (name == "truncated_cone" && call_.dimension == 3) {
      return 5 * value("half length") / std::max(value("radius 0"), value("radius 1"));
    }
    if (name == "plate_with_a_hole") {
      return (2 + (value("pad left") + value("pad right")) / value("outer radius")) *
             (2 + (value("pad bottom") + value("pad top")) / value("outer radius"));
    }
    if (name == "cylinder_shell") {
      return (value("radial cells") == 0 ? around : 1) *
             (value("axial cells") == 0 ? 1 + value("length") / thickness : 1);
    }
    const bool is_ring = name.find("hyper_shell") != std::string::npos && call_.dimension == 2;
    return is_ring && value("cells") == 0 ? around * std::max(1.0, value("shells")) : 1;
  }

  std::string checked(const Argument& argument, const std::string& given) {
    const std::string text = given.empty() ? argument.fallback : given;
    if (argument.kind == Kind::flag) {
      std::string value = lower_case(text);
      if (value != "true" && value != "false")
        fail(concat(argument.name, " must be true or false."));
      return value;
    }
    if (argument.kind == Kind::corners) return corners(text);
    const bool one_an_axis = argument.kind == Kind::point || argument.kind == Kind::counts;
    const std::size_t size = argument.kind == Kind::arms ? 2 * call_.dimension
                             : one_an_axis               ? call_.space_dimension
                                                         : 1;
    return list(argument, given.empty() ? std::vector(size, text) : split(text, ','), size);
  }

  std::string corners(const std::string& text) {
    std::vector<std::string> points = split(text, ';');
    const std::size_t size = call_.name == "simplex" ? call_.dimension + 1 : 1U << call_.dimension;
    if (points.size() != size) fail(concat("there must be ", size, " vertices."));
    for (std::string& point : points)
      point = list({"a vertex", Kind::point, ""}, split(point, ','), call_.dimension);
    return join(points, ";");
  }

  std::string list(const Argument& argument, std::vector<std::string> entries, std::size_t size) {
    if (entries.size() != size) {
      fail(concat(argument.name, " needs ", size, " number(s), but has ", entries.size(), "."));
    }
    for (std::string& entry : entries)
      entry = checked_number(argument, parameters_.evaluate("Arguments", entry));
    return join(entries, ",");
  }

  std::string checked_number(const Argument& argument, double value) {
    const auto require = [&](bool holds, const std::string& what) {
      if (!holds) fail(concat(argument.name, " is ", value, ", but must be ", what, "."));
    };
    values_[argument.name] = value;
    const Kind kind = argument.kind;
    if (kind == Kind::count || kind == Kind::count_or_zero || kind == Kind::counts ||
        kind == Kind::arms) {
      require(value == std::floor(value) &&
                  (argument.range.contains(value) || (kind == Kind::count_or_zero && value == 0)),
              concat("a whole number from ", argument.range.lower, " to ", argument.range.upper));
      call_.cells = kind == Kind::arms ? call_.cells + value : call_.cells * std::max(value, 1.0);
      return std::to_string(static_cast<long>(value));
    }
    require(kind != Kind::length || value > 0, "positive");
    require(value >= argument.range.lower, concat("at least ", argument.range.lower));
    require(value <= argument.range.upper, concat("at most ", argument.range.upper));
    require(kind != Kind::above_last || value > last_, "above the argument before it");
    last_ = value;
    return exact(value);
  }

  const Parameters& parameters_;
  const Generator& generator_;
  GeneratorCall call_;
  std::map<std::string, double> values_;
  double last_ = 0;
};

}  // namespace

GeneratorCall read_generator_call(const Parameters& parameters) {
  std::vector<std::string> names;
  for (const Generator& generator : generators()) names.push_back(generator.name);
  const std::string name =
      parameters.choice("Name", names, "A function of deal.II's GridGenerator.");
  const std::string arguments = parameters.text(
      "Arguments", "",
      "Its arguments, separated by colons: \"0, 0 : 1\". Those left out take their defaults.");
  const std::int64_t dimension =
      parameters.integer("Dimension", 2, {1, 3},
                         "Of the cells. With 2, hyper_sphere and torus are surfaces in space.");

  const Generator& generator =
      generators()[std::find(names.begin(), names.end(), name) - names.begin()];
  if (!generator.dimensions.contains(dimension)) {
    parameters.fail("Dimension", concat(name, " has no form in ", dimension, "D."),
                    concat("Set Dimension = ", generator.dimensions.lower, "."));
  }
  return CallReader(parameters, generator, dimension).read(arguments);
}

}  // namespace ifrk
