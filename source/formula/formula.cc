#include "formula/formula.h"

#include <muParser.h>

#include <algorithm>
#include <cmath>

#include "formula/operations.h"
#include "ifrk/plugin/error.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_name_character(char c) { return std::isalnum(static_cast<unsigned char>(c)) || c == '_'; }

/// In muParser's spelling: ^ for **, 1e-4 for 1d-4, no blank before a parenthesis, and names in
/// their declared case where the typed case is not known.
std::string respelt(const std::string& text, const std::vector<std::string>& names) {
  std::string result;
  for (std::size_t i = 0; i < text.size();) {
    std::size_t end = i;
    while (end < text.size() && (is_name_character(text[end]) || text[end] == '.')) ++end;
    std::string word = text.substr(i, std::max<std::size_t>(end - i, 1));
    if (text.compare(i, 2, "**") == 0) word = "^", ++i;
    i += word.size();
    if (is_digit(word[0]) || word[0] == '.') {
      const std::size_t letter = word.find_first_not_of("0123456789.");
      if (letter != std::string::npos && (word[letter] | ' ') == 'd') word[letter] = 'e';
    } else if (std::find(names.begin(), names.end(), word) == names.end()) {
      for (const std::string& name : names) {
        if (lower_case(name) == lower_case(word)) word = name;
      }
    }
    if (word == "(") result = std::string(trimmed(result));
    result += word;
  }
  return result;
}

/// muParser only parses here. Each function is declared with a placeholder that carries its
/// Operation, and the byte code is then translated into a Program.
class Translator {
 public:
  Translator(const std::vector<std::string>& variables, const Constants& constants)
      : names_(variables), slots_(variables.size()) {
    parser_.EnableOptimizer(false);
    parser_.ClearFun();
    parser_.ClearConst();
    for (std::size_t i = 0; i < variables.size(); ++i) parser_.DefineVar(variables[i], &slots_[i]);
    Constants all = constants;
    all.try_emplace("pi", M_PI);
    for (const auto& [name, value] : all) {
      parser_.DefineConst(name, value);
      names_.push_back(name);
    }
    for (const Operation& function : named_functions()) {
      if (all.count(function.name) == 0) define(function);
    }
  }

  const std::vector<std::string>& names() const { return names_; }

  /// Throws mu::ParserError.
  void parse(const std::string& text) {
    parser_.SetExpr(respelt(text, names_));
    parser_.Eval();
  }
  bool has_several_results() const { return parser_.GetNumResults() != 1; }

  void translate(Expression::Program& program, const std::string& place) const {
    for (const mu::SToken* token = parser_.GetByteCode().GetBase(); token->Cmd != mu::cmEND;
         ++token) {
      if (token->Cmd == mu::cmASSIGN) {
        throw InputError(place, "a formula cannot assign with \"=\".", "To compare, write \"==\".");
      }
      translate(*token, program);
      if (program.depth() > limits::expression_depth) {
        throw InputError(
            place, concat("the formula nests past the limit of ", limits::expression_depth, "."),
            "Use fewer parentheses inside each other.");
      }
    }
  }

 private:
  template <class... Arguments>
  void define_as(const Operation& function) {
    double (*placeholder)(void*, Arguments...) = [](void*, Arguments...) { return 0.0; };
    parser_.DefineFunUserData(function.name, placeholder, const_cast<Operation*>(&function));
  }

  void define(const Operation& function) {
    names_.emplace_back(function.name);
    if (function.folds) return define_as<const double*, int>(function);
    if (function.arity == 1) return define_as<double>(function);
    if (function.arity == 2) return define_as<double, double>(function);
    define_as<double, double, double>(function);
  }

  void translate(const mu::SToken& token, Expression::Program& program) const {
    const auto apply = [&](const Operation& step) { program.apply(step.loop, step.arity); };
    switch (token.Cmd) {
      case mu::cmVAL:
        return program.push_constant(token.Val.data2);
      case mu::cmVAR:
        return program.push_variable(token.Val.ptr - slots_.data());
      case mu::cmIF:
      case mu::cmELSE:
        return;  // Both branches are computed, and one is chosen at the end.
      case mu::cmENDIF:
        return apply(operation("if"));
      case mu::cmPOW: {
        const double* n = program.top_constant();
        return apply(
            operation(n != nullptr && *n >= 0 && *n <= 12 && *n == std::round(*n) ? "^n" : "^"));
      }
      case mu::cmFUNC:
        if (const auto* function = static_cast<const Operation*>(token.Fun.cb._pUserData)) {
          const int count = function->folds ? -token.Fun.argc - 1 : 1;
          for (int i = 0; i < count; ++i) apply(*function);
        } else if (token.Fun.cb.call_fun<1>(1.0) < 0) {  // One of the two signs.
          apply(operation("negate"));
        }
        return;
      default:
        return apply(operation(parser_.GetOprtDef()[token.Cmd]));
    }
  }

  std::vector<std::string> names_;
  std::vector<double> slots_;
  mu::Parser parser_;
};

[[noreturn]] void fail_at_comma(const std::string& text, const std::string& place) {
  throw InputError(place, "the comma in \"" + text + "\" is ambiguous.",
                   "Write a decimal point, as in 0.08; in a list, put a space after each comma.");
}

[[noreturn]] void fail_to_parse(const mu::ParserError& error, const std::string& text,
                                const std::vector<std::string>& names, const std::string& place) {
  const std::string& token = error.GetToken();
  const std::string name(token.begin(),
                         std::find_if_not(token.begin(), token.end(), is_name_character));
  if (error.GetCode() == mu::ecUNASSIGNABLE_TOKEN && !name.empty() && !is_digit(name[0])) {
    throw InputError(place, concat("\"", name, "\" in \"", text, "\" has no meaning here."),
                     suggestion(name, names) + " Numbers get names under Constants.");
  }
  if (error.GetCode() == mu::ecUNEXPECTED_ARG || error.GetCode() == mu::ecUNEXPECTED_ARG_SEP) {
    fail_at_comma(text, place);
  }
  throw InputError(place, concat("cannot read \"", text, "\": ", error.GetMsg()),
                   "Check the parentheses, write * for each product, and use decimal points.");
}

}  // namespace

Expression compile_formula(const std::string& text, const std::vector<std::string>& variables,
                           const Constants& constants, const std::string& place) {
  if (trimmed(text).empty()) throw InputError(place, "a value is missing.", "Give one.");
  if (text.size() > limits::expression_length) {
    throw InputError(place,
                     concat("the expression's length is ", text.size(), ", and the limit is ",
                            limits::expression_length, "."),
                     "Give names to its parts under Constants, or write a plug-in.");
  }
  for (const std::string& variable : variables) {
    if (constants.count(variable) != 0) {
      throw InputError(place,
                       "\"" + variable + "\" is a variable here, and also one of the Constants.",
                       "Rename the constant.");
    }
  }
  if (text.find('"') != std::string::npos) {
    throw InputError(place, "there is a stray quotation mark in " + text, "Remove it.");
  }
  reject_decimal_commas(text, place);
  Translator translator(variables, constants);
  try {
    translator.parse(text);
  } catch (const mu::ParserError& error) {
    fail_to_parse(error, text, translator.names(), place);
  }
  if (translator.has_several_results()) fail_at_comma(text, place);
  auto program = std::make_shared<Expression::Program>(text, variables);
  translator.translate(*program, place);
  return Expression(std::move(program));
}

double evaluate_formula(const std::string& text, const Constants& constants,
                        const std::string& place) {
  if (const std::optional<double> plain = parse_number(text)) return *plain;
  const double value = compile_formula(text, {}, constants, place)({});
  if (!std::isfinite(value)) {
    throw InputError(place, "\"" + text + "\" is not a finite number.", "Give one.");
  }
  return value;
}

Constants parse_constants(const std::string& text, const std::string& place) {
  Constants constants;
  for (const std::string& entry : split(text, text.find(';') == std::string::npos ? ',' : ';')) {
    if (entry.empty()) continue;
    const std::size_t equals = entry.find('=');
    if (equals == std::string::npos && is_digit(entry[0])) fail_at_comma(text, place);
    const std::string name(trimmed(entry.substr(0, equals)));
    if (equals == std::string::npos || name.empty() || name.size() > mu::MaxLenIdentifier ||
        is_digit(name[0]) || !std::all_of(name.begin(), name.end(), is_name_character)) {
      throw InputError(place, "cannot read \"" + entry + "\".",
                       "Write \"name = value\", with a name of letters, digits and underscores.");
    }
    const double value = evaluate_formula(entry.substr(equals + 1), constants, place);
    if (!constants.try_emplace(name, value).second) {
      throw InputError(place, "\"" + name + "\" is set twice.", "Keep one of the two.");
    }
  }
  return constants;
}

void reject_decimal_commas(const std::string& list, const std::string& place) {
  // Nobody writes a number of its own with a leading zero and a further digit.
  for (std::size_t i = 1; i + 2 < list.size(); ++i) {
    if (is_digit(list[i - 1]) && list[i] == ',' && list[i + 1] == '0' && is_digit(list[i + 2])) {
      fail_at_comma(list, place);
    }
  }
}

}  // namespace ifrk
