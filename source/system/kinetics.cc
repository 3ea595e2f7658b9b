#include "system/kinetics.h"

#include <algorithm>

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

}  // namespace

Kinetics::Kinetics(const Parameters& root, std::shared_ptr<const Reaction> given)
    : coupled_(std::move(given)) {
  const std::vector<std::string>& names = Settings::of(root).species();
  const std::vector<Parameters> roots = Settings::species_roots(root);
  for (std::size_t k = 0; k < roots.size(); ++k) {
    const Parameters& own = roots[k];
    unknowns_.push_back({names.empty() ? "" : names[k],
                         {nullptr, own.place("Operator/Model")},
                         read_bounds(own),
                         own.place("Reaction/Model"),
                         own.place("Boundary/Fixed values")});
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
    part.formula = choice.typed->formula();
    part.rate = choice.rate;
    if (choice.rate == 0) return;
    if (!unknowns_.front().name.empty() && unknowns_.size() > 1) part.reaction = nullptr;
  }
  reactions_.push_back(std::move(part));
}

System Kinetics::on(const std::vector<std::shared_ptr<const LinearOperator>>& operators) const {
  System system{unknowns_, reactions_, {}, nullptr, {}};
  for (std::size_t c = 0; c < width(); ++c)
    system.unknowns[c].op.value = operators[std::min(c, operators.size() - 1)];
  if (width() > 1 && !system.is_named()) system.ball = coupled_;
  return system;
}

}  // namespace ifrk
