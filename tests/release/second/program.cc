// A program that uses what interface 2 added to the library. Never edit this file.

#include <ifrk/stepper/integrator.h>

#include <iomanip>
#include <iostream>

namespace {

constexpr ifrk::Index nodes = 6;

/// Exchange around a ring, between nodes of capacity 2.
ifrk::Operator ring(double rate) {
  ifrk::SparseRows rows;
  for (ifrk::Index i = 0; i < nodes; ++i) {
    rows.add((i + 1) % nodes, rate);
    rows.add((i + nodes - 1) % nodes, rate);
    rows.add(i, -2 * rate);
    rows.end_row();
  }
  ifrk::Operator result{"ring", std::vector<double>(nodes, 1), ifrk::stored(std::move(rows))};
  result.capacities.assign(nodes, 2);
  return result;
}

/// a turns into b.
struct Conversion : ifrk::Reaction {
  unsigned components() const override { return 2; }
  ifrk::Interval bounds_for(ifrk::Interval /*data*/) const override { return {0, 1}; }
  void evaluate(const ifrk::Patch& patch, ifrk::ConstColumns u, ifrk::Columns f) const override {
    for (std::size_t i = 0; i < patch.size; ++i) {
      f[0][i] = -u[0][i];
      f[1][i] = u[0][i] - u[1][i];
    }
  }
  std::optional<ifrk::ReactionEnclosure> enclosure(unsigned component,
                                                   const ifrk::ReactionBox& box) const override {
    const ifrk::Interval gain = component == 0 ? ifrk::Interval{0, 0} : box.u[0];
    const ifrk::Interval loss = box.u[component];
    return ifrk::ReactionEnclosure{{gain.lower - loss.upper, gain.upper - loss.lower}, {-1, -1}};
  }
};

void print(const std::string& name, double value) {
  std::cout << name << ' ' << std::setprecision(17) << value << '\n';
}

}  // namespace

int main() try {
  ifrk::Domain domain(ifrk::Mesh::without_cells(nodes));
  domain.fixed = {0};
  const auto quick = std::make_shared<ifrk::LinearOperator>(domain, ring(0.5));
  const auto slow = std::make_shared<ifrk::LinearOperator>(domain, ring(0.125), *quick);
  const std::vector<ifrk::Species> species{{"a", quick}, {"b", slow}};
  const ifrk::Field initial{{1, 0.5, 0.25, 0, 0, 0.75}, {0, 0, 0.5, 0.5, 1, 0}};

  print("volume", quick->volumes()[1]);
  print("weight", quick->weights()[1]);
  ifrk::Block u = quick->to_storage({initial[0]});
  quick->quadratic_form(u[0]);
  print("fixed_row", quick->multiply_fixed_rows(u[0]).at(0));

  ifrk::Integrator compiled(species, std::make_shared<Conversion>(), initial,
                            {{"Time/Scheme", "etdrk2"}, {"Time/Step", "0.125"}});
  compiled.advance_to(1);
  print("by_construction", compiled.certificate().kept_by == ifrk::KeptBy::construction ? 1 : 0);
  for (const ifrk::SpeciesBounds& own : compiled.certificate().species)
    print("upper_" + own.name, own.bounds.upper);
  const ifrk::SpeciesStatistics of_b = compiled.progress().last.species.at(1);
  print("min_b", of_b.min);
  print("max_b", of_b.max);
  print("mean_b", of_b.mean);
  print("rejected", static_cast<double>(compiled.progress().last.rejected));

  const auto typed = [&] {
    return ifrk::Integrator(species, nullptr, initial,
                            {{"Reaction/Model", "expression"},
                             {"Species/a/Reaction/Expression/Value", "-a*b"},
                             {"Species/b/Reaction/Expression/Value", "a*(1 - b)"},
                             {"Time/Scheme", "adams"},
                             {"Time/Tolerance", "1e-8"},
                             {"Time/End", "2"}});
  };
  ifrk::Integrator first = typed();
  first.advance_to(1);
  const ifrk::Progress& now = first.progress();
  ifrk::Integrator second = typed();
  second.restore(
      {now.last, now.anchor_time, now.anchor_step, now.proposed_step, now.memory, now.history},
      first.field());
  first.advance_to(2);
  second.advance_to(2);
  print("by_trimming", second.certificate().kept_by == ifrk::KeptBy::trimming ? 1 : 0);
  print("same_bytes", first.field() == second.field() ? 1 : 0);
  print("controlled_a", second.field()[0][3]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
