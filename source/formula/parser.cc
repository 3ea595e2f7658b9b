#include "formula/parser.h"

#include "formula/tokens.h"
#include "ifrk/plugin/error.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {

namespace {

using Id = Graph::Id;
using Kind = Token::Kind;

/// By recursive descent, with a member for each level of precedence, from the loosest.
class Parser {
 public:
  Parser(const std::string& text, const Names& names, Graph& graph, const std::string& place,
         Span<const Operation::Pointer> helpers = {})
      : text_(text),
        names_(names),
        graph_(graph),
        place_(place),
        helpers_(helpers),
        tokens_(tokens_of(text)) {}

  Id formula() {
    const Id result = conditional();
    if (next().kind != Kind::end) fail_at_next();
    return result;
  }

 private:
  /// Counts a level of recursion while it lives.
  class Level {
   public:
    explicit Level(Parser& parser) : depth_(parser.depth_) {
      if (++depth_ <= limits::expression_depth) return;
      throw InputError(
          parser.place_,
          concat("the formula nests past the limit of ", limits::expression_depth, "."),
          "Use fewer parentheses inside each other.");
    }
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    ~Level() { --depth_; }

   private:
    std::size_t& depth_;
  };

  const Token& next() const { return tokens_[position_]; }

  bool accept(const char* text) {
    if (next().kind == Kind::number || lower_case(next().text) != text) return false;
    ++position_;
    return true;
  }

  void expect(const char* symbol) {
    if (!accept(symbol)) fail_at_next();
  }

  [[noreturn]] void fail(const std::string& cause, const std::string& remedy) const {
    throw InputError(place_, concat("cannot read \"", text_, "\": ", cause, "."), remedy);
  }

  [[noreturn]] void fail_at_next() const {
    if (next().text == ",") fail_at_comma(text_, place_);
    if (next().text == "=") fail("a formula cannot assign with \"=\"", "To compare, write \"==\".");
    fail(next().kind == Kind::end ? "it ends too soon"
                                  : concat("\"", next().text, "\" is out of place"),
         "Check the parentheses, write * for each product, and use decimal points.");
  }

  Id conditional() {
    const Level level(*this);
    const Id condition = disjunction();
    if (!accept("?")) return condition;
    const Id first = conditional();
    expect(":");
    return graph_.apply("if", {condition, first, conditional()});
  }

  Id disjunction() {
    Id result = conjunction();
    while (accept("||") || accept("or"))
      result = graph_.apply("max", {graph_.truth(result), graph_.truth(conjunction())});
    return result;
  }

  Id conjunction() {
    Id result = negation();
    while (accept("&&") || accept("and"))
      result = graph_.apply("min", {graph_.truth(result), graph_.truth(negation())});
    return result;
  }

  Id opposite(Id value) { return graph_.apply("-", {graph_.constant(1), graph_.truth(value)}); }

  Id negation() {
    if (lower_case(next().text) != "not" || declared(next().text)) return equality();
    ++position_;
    const Level level(*this);
    return opposite(negation());
  }

  Id equality() { return chain({"==", "!="}, &Parser::order); }
  Id order() { return chain({"<", "<=", ">", ">="}, &Parser::sum); }

  /// a < b < c means a < b and b < c.
  Id chain(std::initializer_list<std::string> relations, Id (Parser::*side)()) {
    Id left = (this->*side)();
    std::optional<Id> all;
    while (std::find(relations.begin(), relations.end(), next().text) != relations.end()) {
      const std::string relation = tokens_[position_++].text;
      const Id right = (this->*side)();
      const Id holds = relation == "!="     ? opposite(graph_.apply("==", {left, right}))
                       : relation[0] == '>' ? graph_.apply("<" + relation.substr(1), {right, left})
                                            : graph_.apply(relation, {left, right});
      all = all ? graph_.apply("min", {*all, holds}) : holds;
      left = right;
    }
    return all.value_or(left);
  }

  Id sum() { return from_left("+", "-", &Parser::product); }
  Id product() { return from_left("*", "/", &Parser::signed_power); }

  Id from_left(const char* one, const char* other, Id (Parser::*side)()) {
    Id result = (this->*side)();
    while (accept(one) || accept(other)) {
      const std::string& symbol = tokens_[position_ - 1].text;
      result = graph_.apply(symbol, {result, (this->*side)()});
    }
    return result;
  }

  Id signed_power() {
    bool is_negative = false;
    while (accept("+") || accept("-")) is_negative ^= tokens_[position_ - 1].text == "-";
    Id result = operand();
    if (accept("^")) {
      const Level level(*this);
      const Id exponent = signed_power();
      const double n = graph_[exponent].constant.value_or(-1);
      result =
          graph_.apply(n >= 0 && n <= 12 && n == std::round(n) ? "^n" : "pow", {result, exponent});
    }
    return is_negative ? graph_.apply("-x", {result}) : result;
  }

  Id operand() {
    if (accept("(")) {
      const Id inner = conditional();
      expect(")");
      return inner;
    }
    if (next().kind != Kind::number && next().kind != Kind::name) fail_at_next();
    const Token& token = tokens_[position_++];
    if (token.kind == Kind::name) return accept("(") ? call(token.text) : named(token.text);
    const std::optional<double> value = parse_number(token.text);
    if (!value)
      fail(concat("\"", token.text, "\" is no finite number"), "Write it as 1.5 or 1.5e-3.");
    return graph_.constant(*value);
  }

  /// A name in its own case, or else in a declared one.
  std::optional<Id> declared(const std::string& name) const {
    if (const std::optional<Id> exact = names_.find(name)) return exact;
    for (auto other = names_.known.rbegin(); other != names_.known.rend() && name != "pi";
         ++other) {
      if (lower_case(*other) == lower_case(name)) return names_.find(*other);
    }
    return std::nullopt;
  }

  Id named(const std::string& name) {
    if (const std::optional<Id> id = declared(name)) return *id;
    if (lower_case(name) == "pi" || name == "π") return graph_.constant(M_PI);
    if (name == "e") return graph_.constant(M_E);
    if (is_function(lower_case(name)))
      fail(name + " is a function", "Put its argument in parentheses.");
    fail_at_name(name);
  }

  static bool is_function(const std::string& name) {
    return std::find(function_names().begin(), function_names().end(), name) !=
           function_names().end();
  }

  [[noreturn]] void fail_at_name(const std::string& name) const {
    std::vector<std::string> known = names_.known;
    known.emplace_back("pi");
    known.insert(known.end(), function_names().begin(), function_names().end());
    throw InputError(place_, concat("\"", name, "\" in \"", text_, "\" has no meaning here."),
                     suggestion(name, known, 3) + " Numbers get names under Constants.");
  }

  Id call(const std::string& typed) {
    const std::string name = lower_case(typed);
    Operation::Pointer operation = find_operation(name);
    for (const Operation::Pointer& helper : helpers_) {
      if (helper->name == name) operation = helper;
    }
    if (!operation && !is_function(name)) {
      if (!declared(typed)) fail_at_name(typed);
      fail(typed + " is no function", "Write * for each product.");
    }
    std::vector<Id> arguments{conditional()};
    while (accept(",")) arguments.push_back(conditional());
    expect(")");
    if (name == "min" || name == "max") {
      Id result = arguments.back();
      for (std::size_t k = arguments.size() - 1; k-- > 0;)
        result = graph_.apply(name, {arguments[k], result});
      return result;
    }
    if (operation && operation->arity == arguments.size())
      return graph_.apply(operation, arguments);
    for (const Shorthand& shorthand : shorthands()) {
      if (shorthand.name == name && shorthand.arity == arguments.size())
        return parse_rule(shorthand.rule, {arguments.front(), arguments.back()}, graph_);
    }
    fail(concat(name, " does not take ", counted(arguments.size(), "argument")),
         "Check the commas, and use decimal points.");
  }

  const std::string& text_;
  const Names& names_;
  Graph& graph_;
  const std::string& place_;
  Span<const Operation::Pointer> helpers_;
  std::vector<Token> tokens_;
  std::size_t position_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace

Id parse_formula(const std::string& text, const Names& names, Graph& graph,
                 const std::string& place) {
  return Parser(text, names, graph, place).formula();
}

Id parse_rule(const std::string& rule, Graph::Arguments arguments, Graph& graph,
              Span<const Operation::Pointer> helpers) {
  const auto find = [&](const std::string& name) {
    return name.size() == 1 && name[0] >= 'a' && name[0] <= 'c'
               ? std::optional(arguments[name[0] - 'a'])
               : std::nullopt;
  };
  return Parser(rule, {find, {}}, graph, "", helpers).formula();
}

void fail_at_comma(const std::string& text, const std::string& place) {
  throw InputError(place, "the comma in \"" + text + "\" is ambiguous.",
                   "Write a decimal point, as in 0.08; in a list, put a space after each comma.");
}

}  // namespace ifrk
