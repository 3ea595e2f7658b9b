#include "formula/formula.h"
#include "fuzz.h"

void parse(const std::string& bytes) {
  ifrk::compile_formula(bytes, {"u", "x"}, {{{"eps", 0.01}}}, "fuzz")({0.5, -2.0});
}
