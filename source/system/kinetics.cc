#include "system/kinetics.h"

#include <algorithm>

#include "formula/analysis.h"
#include "formula/formula.h"
#include "plugin/keywords.h"
#include "plugin/settings.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

Placed<std::optional<Interval>> read_bounds(const Parameters& root) {
  const std::string key = "Certificate/Bounds";
  const std::string text = keyword_or_numbers(
      root, key, {"auto"},
      "The interval to certify, as \"lower, upper\"; a side may be -inf or inf. With auto it is "
      "the reaction's own, widened until it holds the initial and fixed values.");
  if (text == "auto") return {std::nullopt, root.place(key)};
  reject_decimal_commas(text, root.place(key));
  std::vector<double> ends;
  for (const std::string& part : split(text, ',')) {
    const bool has_sign = !part.empty() && (part[0] == '-' || part[0] == '+');
    const std::string word = canonical(part.substr(has_sign ? 1 : 0));
    const bool is_infinite = (word == "inf" || word == "infinity" || word == "∞") &&
                             Settings::of(root).constants().count(word) == 0;
    ends.push_back(!is_infinite ? root.evaluate(key, part) : part[0] == '-' ? -infinity : infinity);
  }
  if (ends.size() != 2 || ends[0] > ends[1] || ends[0] == infinity || ends[1] == -infinity) {
    root.fail(key, "this is no interval.",
              "Write \"auto\", or two rising numbers such as \"-1, 1\" or \"0, inf\".");
  }
  return {Interval{ends[0], ends[1]}, root.place(key)};
}

Part compiled_part(std::size_t column, std::shared_ptr<const Reaction> reaction,
                   const std::string& place, const std::string& name) {
  Part part{column, reaction->components()};
  part.reaction = std::move(reaction);
  part.place = place;
  part.name = name;
  return part;
}

/// Nothing if the species lives in all rows of all ranks.
std::optional<std::vector<Index>> rows_of_life(const LinearOperator& op) {
  const std::vector<double>& weights = op.weights();
  if (!op.communicator().any(std::find(weights.begin(), weights.end(), 0.0) != weights.end()))
    return std::nullopt;
  std::vector<Index> rows;
  for (Index row = 0; row < op.size(); ++row) {
    if (weights[row] > 0) rows.push_back(row);
  }
  return rows;
}

std::vector<double> inverse_capacities(const LinearOperator& op,
                                       const std::optional<std::vector<Index>>& rows) {
  std::vector<double> inverses(rows ? rows->size() : op.size(), 1.0);
  for (std::size_t i = 0; i < inverses.size(); ++i) {
    const std::size_t row = rows ? (*rows)[i] : i;
    if (op.weights()[row] > 0) inverses[i] = op.volumes()[row] / op.weights()[row];
  }
  return inverses;
}

}  // namespace

Kinetics::Kinetics(const Parameters& root, std::shared_ptr<const Reaction> given)
    : coupled_(std::move(given)) {
  const std::vector<std::string>& names = Settings::of(root).species();
  const std::vector<Parameters> roots = Settings::species_roots(root);
  for (std::size_t k = 0; k < roots.size(); ++k) {
    const Parameters& own = roots[k];
    // Not within the braces: if it threw there, g++ 12 would destroy the inner pair twice.
    const Placed<std::optional<Interval>> bounds = read_bounds(own);
    unknowns_.push_back({names.empty() ? "" : names[k],
                         {nullptr, own.place("Operator/Model")},
                         bounds,
                         own.place("Reaction/Model"),
                         own.place("Boundary/Fixed values")});
    const std::string key = "Reaction/Conserve mass";
    if (own.flag(key, false,
                 "Keeps the integral of u, by a multiplier that acts between two roots of f."))
      conserve_mass_ = {true, own.place(key)};
  }
  if (coupled_) {
    reactions_.push_back(compiled_part(0, coupled_, root.place("Reaction/Model"), "this reaction"));
  } else {
    for (std::size_t k = 0; k < roots.size(); ++k)
      add_reaction(roots[k], k, ReactionChoice(roots[k]));
  }
  if (coupled_) {
    const std::size_t components = coupled_->components();
    if (names.empty() ? components < 1 || components > limits::components
                      : components != names.size()) {
      throw InputError(reactions_.front().place,
                       concat("the reaction has ", components, " components",
                              names.empty() ? "." : concat(", for ", names.size(), " species.")),
                       concat("Give it one for each species, from 1 to ", limits::components, "."));
    }
    unknowns_.resize(components, Unknown(unknowns_.front()));
  }
  if (conserve_mass_.value && width() > 1)
    conserve_mass_.fail("it serves a field of one species.",
                        "Remove it, or give the others a run of their own.");
  const auto is_void = [](const Part& part) { return part.reaction && vanishes(*part.reaction); };
  reactions_.erase(std::remove_if(reactions_.begin(), reactions_.end(), is_void), reactions_.end());
}

void Kinetics::add_reaction(const Parameters& own, std::size_t column,
                            const ReactionChoice& choice) {
  Part part = compiled_part(column, choice.reaction, own.place("Reaction/Model"), choice.name);
  if (part.width != 1 || coupled_) {
    if (column == 0) {
      coupled_ = choice.reaction;
    } else {
      const Parameters first = own.parent().section(unknowns_.front().name);
      if (coupled_ && Settings::agree(own, first, "Reaction")) return;
      own.fail("Reaction/Model",
               "a reaction of several components serves all species at once, but their sections "
               "Reaction differ.",
               "Set it at the top level alone, or type a formula for each species.");
    }
  }
  if (choice.typed != nullptr) {
    if (choice.rate == 0) return;
    part.rate = choice.rate;
    part.place = own.place("Reaction/Expression/Value");
    const std::vector<LabelledFormulas>& formulas = choice.typed->formulas();
    const bool is_regional = formulas.size() > 1 || !formulas[0].label.empty();
    if (is_regional || unknowns_.size() > 1) part.reaction = nullptr;
    if (is_regional) return regional_.push_back({part, formulas});
    part.formula = formulas[0].formulas[0];
    if (is_zero(*part.formula)) return;
  }
  reactions_.push_back(std::move(part));
}

System Kinetics::on(const std::vector<std::shared_ptr<const LinearOperator>>& operators) const {
  System system{unknowns_, {}, {}, nullptr, conserve_mass_};
  for (std::size_t c = 0; c < width(); ++c)
    system.unknowns[c].op.value = operators[std::min(c, operators.size() - 1)];
  if (width() > 1 && !system.is_named()) system.ball = coupled_;
  for (std::size_t c = 0; c < width(); ++c) system.unknowns[c].rows = rows_of_life(system.op(c));
  for (Part part : reactions_) {
    const std::optional<std::vector<Index>>& rows = system.unknowns[part.column].rows;
    bool has_capacity = false;
    for (std::size_t c = part.column; c < part.column + part.width; ++c) {
      has_capacity |= &system.op(c).volumes() != &system.op(c).weights();
      if (system.ranks().any(system.unknowns[c].rows != rows))
        throw InputError(part.place, "this reaction couples species that live in different places.",
                         "Type a formula for each species.");
    }
    // A compiled reaction acts on all rows, and does not count in the fixed ones.
    if (part.formula) part.rows = rows;
    for (std::size_t c = part.column;
         system.ranks().any(has_capacity) && c < part.column + part.width; ++c)
      part.factors.push_back(inverse_capacities(system.op(c), part.rows));
    system.require_species_at_home(
        part, "Give the reaction by regions, or as a flux on the boundary where the two meet.");
    system.terms.push_back(system.with_coefficients(std::move(part)));
  }
  return system;
}

System Kinetics::without_regions(
    const std::vector<std::shared_ptr<const LinearOperator>>& operators) const {
  if (!regional_.empty())
    throw InputError(regional_[0].part.place, "an Integrator knows no regions.",
                     "Write the reaction in x, y and z.");
  return on(operators);
}

}  // namespace ifrk
