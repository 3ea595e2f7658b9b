// Random models of four kinds, each in random units of length, time and amount. Below, T is the
// time, X the place and U the field in those units.

#include <cmath>
#include <random>

#include "plugin/parameter_file.h"
#include "text/text.h"
#include "zoo/model.h"

namespace ifrk::zoo {

namespace {

/// The standard fixes the generator's numbers, but not those of its distributions. Each draw
/// below has a statement to itself, since the order of a call's arguments is not fixed either.
class Dice {
 public:
  explicit Dice(unsigned seed) : generator_(seed) {}

  unsigned below(unsigned count) { return generator_() % count; }
  double between(double lower, double upper) { return lower + (upper - lower) * below(1000) / 1e3; }
  double of_any_size(double least, double most) {
    return least * std::pow(most / least, between(0, 1));
  }
  std::string one_of(const std::vector<std::string>& texts) { return texts[below(texts.size())]; }

  /// The text, with a number drawn for each {least:most} in it.
  std::string fill(std::string text) {
    for (std::size_t open = text.find('{'); open != std::string::npos; open = text.find('{')) {
      const std::size_t length = text.find('}') - open;
      const std::vector<std::string> ends = split(text.substr(open + 1, length - 1), ':');
      text.replace(open, length + 1, concat(of_any_size(std::stod(ends[0]), std::stod(ends[1]))));
    }
    return text;
  }

 private:
  std::mt19937 generator_;
};

/// Functions of T, which ends at 1, between -1 and 1.
const std::vector<std::string> signals{"1",
                                       "sin({3:40}*T)",
                                       "tanh((T - {0.2:0.9})/{0.003:0.1})",
                                       "(T > {0.1:0.9})",
                                       "exp(-((T - {0.2:0.8})/{0.01:0.1})^2)",
                                       "min(1, {1:20}*T)",
                                       "(mod({2:8}*T, 1) < {0.1:0.6})"};

/// Functions of X, between 0 and 1.
const std::vector<std::string> profiles{"{0.05:1}", "(X < {0.1:0.6})", "X",
                                        "exp(-((X - {0.2:0.8})/{0.05:0.3})^2)",
                                        "(1 + cos({3:20}*X))/2"};

/// A body with a source, and walls that follow the time.
Overrides driven_body(Dice& dice) {
  const std::string source = dice.one_of(signals);
  const std::string shape = dice.one_of(profiles);
  const std::string loss = dice.one_of({"0", "{0.1:1000}*U", "{1:100}*U^3"});
  const std::string held = dice.one_of(signals);
  const std::string outside = dice.one_of(signals);
  return {"Operator/Diffusivity={0.003:30}*length^2/time",
          concat("Reaction/Expression/Value=amount/time*({0.01:10}*", source, "*", shape, " - ",
                 loss, ")"),
          "Initial condition/Expression/Value=offset",
          "Boundary/Fixed values=xmin: offset + amount*" + held,
          concat("Boundary/Flux=xmax: {0.01:100}*amount*length/time*(", outside, " - U)")};
}

/// One field between 0 and 1, perhaps in a flow.
Overrides front(Dice& dice) {
  const std::string growth =
      dice.one_of({"U*(1 - U)", "U*(1 - U)*(U - {0.1:0.6})", "U^2*(1 - U)",
                   "(1 - U)*exp({2:10}*(U - 1))", "(1 - U)*(U > {0.1:0.4})", "-U/({0.01:1} + U)"});
  const std::string velocity = dice.one_of({"0", "{0.05:1}"});
  const std::string start = dice.one_of(profiles);
  return {"Operator/Diffusivity={0.0005:0.02}*length^2/time",
          concat("Operator/Velocity=", velocity, "*length/time"),
          "Reaction/Expression/Value={3:100}*amount/time*" + growth,
          "Initial condition/Expression/Value=offset + amount*" + start};
}

void add_species(Dice& dice, const std::string& name, const std::string& rate, Overrides& keys) {
  const std::string own = "Species/" + name;
  const std::string diffusivity = dice.one_of({"0", "{0.001:1}", "{0.001:1}"});
  const std::string start = dice.one_of(profiles);
  keys.push_back(concat(own, "/Operator/Diffusivity=", diffusivity, "*length^2/time"));
  keys.push_back(concat(own, "/Reaction/Expression/Value=(", rate, ")/time"));
  keys.push_back(concat(own, "/Initial condition/Expression/Value={0.1:1}*amount*", start));
}

/// a + b <-> c -> d -> a, by mass action, with rates far apart.
Overrides network(Dice& dice) {
  const std::string binding = dice.fill("({1:10000}*a*b/amount - {0.1:1000}*c)");
  const std::string turnover = dice.fill("{0.3:100}*c");
  const std::string recovery = dice.fill("{0.01:30}*d");
  Overrides keys{"Species/Names=a, b, c, d"};
  add_species(dice, "a", concat(recovery, " - ", binding), keys);
  add_species(dice, "b", concat(turnover, " - ", binding), keys);
  add_species(dice, "c", concat(binding, " - ", turnover), keys);
  add_species(dice, "d", concat(turnover, " - ", recovery), keys);
  return keys;
}

/// Two plants that compete in a changing climate, and a grazer.
Overrides food_web(Dice& dice) {
  const std::string climate = dice.one_of(signals);
  Overrides keys{"Species/Names=a, b, c"};
  add_species(dice, "a",
              concat("{3:40}*a*(1 + {0.1:2}*", climate, " - (a + {0.3:2}*b + {0.3:3}*c)/amount)"),
              keys);
  add_species(dice, "b", "{3:40}*b*(1 - (b + {0.3:2}*a + {0.1:1}*c)/amount)", keys);
  add_species(dice, "c", "{3:40}*c*((a + {0.1:1}*b - {0.01:0.3}*c)/amount - {0.1:0.7})", keys);
  return keys;
}

}  // namespace

Model random_model(unsigned seed) {
  const std::array kinds{driven_body, front, network, food_web};
  const bool has_species = seed % kinds.size() >= 2;
  Dice dice(seed);
  Overrides keys = kinds[seed % kinds.size()](dice);
  const std::string offset = dice.one_of({"0", "{1:100}*amount"});
  const unsigned cells = 8 + dice.below(40);
  const unsigned outputs = 1 + dice.below(6);
  keys.insert(
      keys.end(),
      {"Constants=length = {1e-7:1e4}, time = {1e-6:1e9}, amount = {1e-9:1e20}, offset = " + offset,
       concat("Definitions=T = t/time; X = x/length",
              has_species ? "" : "; U = (u - offset)/amount"),
       concat("Mesh/Box/Cells=", cells), "Mesh/Box/Upper corner=length",
       "Reaction/Model=expression", "Time/End=time", concat("Output/Interval=time/", outputs)});
  Model model{concat("random_", seed), {}};
  for (const std::string& key : keys) model.assignments.push_back(parse_override(dice.fill(key)));
  return model;
}

}  // namespace ifrk::zoo
