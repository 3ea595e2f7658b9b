// Few changes of bytes leave a parameter file whose keys exist. So most mutations here set a real
// key to a value of some likely form, whose formulas use the definitions d0, d1 and T.

#include <algorithm>
#include <random>

#include "simulation/input.h"
#include "text/text.h"

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t room);

namespace {

using Texts = std::vector<std::string>;

/// An @ stands for a formula.
const Texts operands{"0", "1",  "2",  "3", "0.5", "-1", "1e-3", "1e9",   "1e-300", "1e308",
                     "x", "y",  "z",  "t", "u",   "a",  "b",    "X",     "d0",     "d1",
                     "T", "d0", "d1", "T", "g",   "e",  "u0",   "change"};
const Texts operations{"@ + @",       "@ - @",    "@*@",       "@/@",       "(@)^(@)",    "(@ < @)",
                       "(@ ? @ : @)", "exp(@)",   "log(@)",    "sqrt(@)",   "sin(@)",     "abs(@)",
                       "tan(@)",      "floor(@)", "min(@, @)", "mod(@, @)", "atan2(@, @)"};
const Texts forms{"@",
                  "@",
                  "@",
                  "@, @",
                  "@, @, @",
                  "@; @",
                  "[@, @]",
                  "[[@, @], [@, @]]",
                  "xmin: @",
                  "all: @",
                  "xmin, ymax: @; xmax: @",
                  "all: @; @",
                  "p: @, @",
                  "p: @",
                  "1: @",
                  "cut: @",
                  "xmin",
                  "a, b",
                  "g",
                  "x",
                  "true",
                  "steady",
                  "limit",
                  "",
                  "mesh.vtk",
                  "mesh.obj",
                  "table.csv",
                  "matrix.mtx"};

class Mutator {
 public:
  explicit Mutator(unsigned seed) : random_(seed) {}

  bool one_in(unsigned count) { return random_() % count == 0; }

  /// Replaces the line that sets the key, or adds one.
  std::string set_a_key(std::string text) {
    const auto [key, value] = assignment();
    const std::string start = "set " + key + " =";
    if (const std::size_t first = text.find(start); first != std::string::npos)
      text.erase(first, text.find('\n', first) - first);
    return ifrk::concat(start, ' ', value, '\n', text);
  }

  std::string replace_a_number(std::string text) {
    const char* const digits = "0123456789.";
    const std::size_t first = text.find_first_of(digits, random_() % (text.size() + 1));
    if (first == std::string::npos) return text;
    return text.replace(first, text.find_first_not_of(digits, first) - first, filled("@"));
  }

 private:
  template <class T>
  const T& one_of(const std::vector<T>& choices) {
    return choices[random_() % choices.size()];
  }

  /// Two in three formulas are an operand, so that they stay small.
  std::string filled(std::string text) {
    for (std::size_t at = text.find('@'); at != std::string::npos; at = text.find('@'))
      text.replace(at, 1, one_of(one_in(3) ? operations : operands));
    return text;
  }

  std::pair<std::string, std::string> assignment() {
    static const auto schema = ifrk::schema();
    if (one_in(10)) return {"Definitions", filled("d0 = @; T = @; d1 = @")};
    const ifrk::Declaration& declaration = one_of(schema->declarations());
    std::string key = declaration.key;
    if (const std::size_t name = key.find("NAME"); name != std::string::npos)
      key.replace(name, 4, "g");
    if (one_in(8)) key.insert(0, "Species/a/");
    const std::string lead = "ne of: ";
    const std::size_t list = declaration.help.find(lead);
    if (list == std::string::npos) return {key, filled(one_of(forms))};
    std::string choices = declaration.help.substr(list + lead.size());
    choices.pop_back();
    return {key, one_of(ifrk::split(choices, ','))};
  }

  std::mt19937 random_;
};

}  // namespace

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t room, unsigned seed) {
  Mutator mutator(seed);
  if (mutator.one_in(6)) return LLVMFuzzerMutate(data, size, room);
  const std::string before(data, data + size);
  const std::string after =
      mutator.one_in(2) ? mutator.set_a_key(before) : mutator.replace_a_number(before);
  const std::size_t length = std::min(after.size(), room);
  std::copy_n(after.begin(), length, data);
  return length;
}
