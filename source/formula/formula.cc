#include "formula/formula.h"

#include "formula/parser.h"
#include "formula/program.h"
#include "formula/removable.h"
#include "formula/tokens.h"
#include "ifrk/plugin/error.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {

namespace {

using Id = Graph::Id;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

void check_formula(const std::string& text, const std::vector<std::string>& variables,
                   const Scope& scope, const std::string& place) {
  if (trimmed(text).empty()) throw InputError(place, "a value is missing.", "Give one.");
  if (text.size() > limits::expression_length) {
    throw InputError(place,
                     concat("the expression's length is ", text.size(), ", and the limit is ",
                            limits::expression_length, "."),
                     "Give names to its parts under Definitions, or write a plug-in.");
  }
  if (text.find('"') != std::string::npos)
    throw InputError(place, "there is a stray quotation mark in " + text, "Remove it.");
  reject_decimal_commas(text, place);
  for (const std::string& variable : variables) {
    if (scope.constants.count(variable) != 0) {
      throw InputError(place,
                       "\"" + variable + "\" is a variable here, and also one of the Constants.",
                       "Rename the constant.");
    }
  }
}

/// Gives the names of a scope their nodes, as a formula asks for them.
class Resolver {
 public:
  Resolver(const std::vector<std::string>& variables, const Scope& scope, std::string place)
      : variables_(variables),
        scope_(scope),
        place_(std::move(place)),
        names_{[this](const std::string& name) { return find(name); }, variables} {
    for (const auto& [name, value] : scope.constants) names_.known.push_back(name);
    for (const auto& [name, operation] : scope.data) names_.known.push_back(name);
    for (const Definition& definition : scope.definitions) names_.known.push_back(definition.name);
  }
  Resolver(const Resolver&) = delete;
  Resolver& operator=(const Resolver&) = delete;

  Expression compile(const std::string& text) {
    const Id root = remove_singularities(graph_, parse_formula(text, names_, graph_, place_));
    return Expression(std::make_shared<Expression::Program>(text, variables_, graph_, root));
  }

  /// For a definition, which is only a part of the formulas that use it.
  Expression as_typed(const std::string& text) {
    const Id root = parse_formula(text, names_, graph_, place_);
    return Expression(std::make_shared<Expression::Program>(text, variables_, graph_, root));
  }

 private:
  std::optional<Id> variable(const std::string& name) {
    const auto found = std::find(variables_.begin(), variables_.end(), name);
    return found != variables_.end() ? std::optional(graph_.variable(found - variables_.begin()))
                                     : std::nullopt;
  }

  std::optional<Id> find(const std::string& name) {
    if (const std::optional<Id> id = variable(name)) return id;
    if (const auto found = scope_.constants.find(name); found != scope_.constants.end())
      return graph_.constant(found->second);
    if (const auto found = scope_.data.find(name); found != scope_.data.end())
      return look_up(name, found->second);
    if (const auto found = expanded_.find(name); found != expanded_.end()) return found->second;
    for (const Definition& definition : scope_.definitions) {
      if (definition.name == name) return expanded_[name] = expand(definition);
    }
    reject_if_barred(name);
    return std::nullopt;
  }

  void reject_if_barred(const std::string& name) const {
    if (const auto found = scope_.barred.find(name); found != scope_.barred.end())
      throw InputError(place_, found->second.first, found->second.second);
  }

  Id expand(const Definition& definition) {
    const Expression::Program& program = Expression::Program::of(definition.formula);
    return graph_.import(program.graph, program.root, [&](Id id) -> std::optional<Id> {
      const std::optional<std::size_t> index = program.graph[id].variable;
      if (!index) return std::nullopt;
      const std::string& name = program.variables[*index];
      if (const std::optional<Id> own = variable(name)) return own;
      reject_if_barred(name);
      throw InputError(place_,
                       concat("the definition \"", definition.name, "\" varies with \"", name,
                              "\", and this value cannot."),
                       variables_.empty() ? "Give a number."
                                          : "Give a formula in " + join(variables_, ", ") + ".");
    });
  }

  Id look_up(const std::string& name, const Operation::Pointer& data) {
    std::vector<Id> arguments;
    for (const char letter : std::string(data->arity == 1 ? "t" : "xyz")) {
      const std::optional<Id> id = variable({letter});
      if (!id) {
        throw InputError(
            place_,
            concat("the data \"", name, "\" vary with ", letter, ", and this value cannot."),
            "Use them in another key.");
      }
      arguments.push_back(*id);
    }
    return graph_.apply(data, arguments);
  }

  const std::vector<std::string>& variables_;
  const Scope& scope_;
  std::string place_;
  Names names_;
  Graph graph_;
  std::map<std::string, Id> expanded_;
};

struct NamedText {
  std::string name;
  std::string text;
};

/// "name = formula", with semicolons between them, or else commas.
std::vector<NamedText> split_definitions(const std::string& text, const std::string& place) {
  std::vector<NamedText> definitions;
  for (const std::string& entry : split(text, text.find(';') == std::string::npos ? ',' : ';')) {
    if (entry.empty()) continue;
    const std::size_t equals = entry.find('=');
    if (equals == std::string::npos && is_digit(entry[0])) fail_at_comma(text, place);
    const std::string name(trimmed(entry.substr(0, equals)));
    if (equals == std::string::npos || !is_name(name)) {
      throw InputError(place, "cannot read \"" + entry + "\".",
                       "Write \"name = value\", with a name of letters, digits and underscores.");
    }
    for (const NamedText& earlier : definitions) {
      if (earlier.name == name)
        throw InputError(place, "\"" + name + "\" is set twice.", "Keep one of the two.");
    }
    definitions.push_back({name, std::string(trimmed(entry.substr(equals + 1)))});
  }
  return definitions;
}

}  // namespace

Expression compile_formula(const std::string& text, const std::vector<std::string>& variables,
                           const Scope& scope, const std::string& place) {
  check_formula(text, variables, scope, place);
  return Resolver(variables, scope, place).compile(text);
}

double evaluate_formula(const std::string& text, const Scope& scope, const std::string& place) {
  if (const std::optional<double> plain = parse_number(text)) return *plain;
  const double value = compile_formula(text, {}, scope, place)({});
  if (!std::isfinite(value))
    throw InputError(place, "\"" + text + "\" is not a finite number.", "Give one.");
  return value;
}

Constants parse_constants(const std::string& text, const std::string& place) {
  Scope scope;
  for (const auto& [name, formula] : split_definitions(text, place)) {
    const double value = evaluate_formula(formula, scope, place);
    scope.constants[name] = value;
  }
  return scope.constants;
}

void add_definitions(const std::string& text, const std::vector<std::string>& variables,
                     Scope& scope, const std::string& place) {
  const std::vector<NamedText> definitions = split_definitions(text, place);
  if (definitions.size() > limits::definitions) {
    throw InputError(
        place,
        concat("there are ", definitions.size(), ", and the limit is ", limits::definitions, "."),
        "Write a plug-in.");
  }
  for (const auto& [name, formula] : definitions) {
    scope.barred[name] = {concat("\"", name, "\" is used before it is defined."),
                          "Each may use only those before it, so they cannot run in a circle."};
  }
  for (const NamedText& definition : definitions) {
    const bool is_variable =
        std::find(variables.begin(), variables.end(), definition.name) != variables.end();
    if (const std::string why =
            is_variable ? "it is a variable" : objection_to_name(definition.name, scope);
        !why.empty())
      throw InputError(place,
                       concat("a definition cannot be named \"", definition.name, "\": ", why, "."),
                       "Rename it.");
    // A name in another case would stand for a definition, had that come before it.
    Scope strict = scope;
    for (const Token& token : tokens_of(definition.text)) {
      for (const auto& [later, complaint] : scope.barred) {
        if (lower_case(later) == lower_case(token.text)) strict.barred[token.text] = complaint;
      }
    }
    check_formula(definition.text, variables, scope, place);
    scope.definitions.push_back(
        {definition.name, Resolver(variables, strict, place).as_typed(definition.text)});
    scope.barred.erase(definition.name);
  }
}

std::string objection_to_name(const std::string& name, const Scope& scope) {
  if (!is_name(name)) return "it is no name";
  if (name == "x" || name == "y" || name == "z") return "it is a coordinate";
  if (name == "t") return "it is the time";
  if (scope.constants.count(name) != 0) return "a constant has that name";
  if (scope.data.count(name) != 0) return "data have that name";
  const bool is_function =
      std::find(function_names().begin(), function_names().end(), name) != function_names().end();
  // Files are older than these functions, and may have taken their names.
  const bool yields = name == "heaviside" || name == "expm1" || name == "log1p" || name == "exprel";
  return is_function && !yields ? "it is a function" : "";
}

void reject_decimal_commas(const std::string& list, const std::string& place) {
  // Nobody writes a number of its own with a leading zero and a further digit.
  for (std::size_t i = 1; i + 2 < list.size(); ++i) {
    if (is_digit(list[i - 1]) && list[i] == ',' && list[i + 1] == '0' && is_digit(list[i + 2]))
      fail_at_comma(list, place);
  }
}

}  // namespace ifrk
