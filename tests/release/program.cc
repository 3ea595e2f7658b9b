// A program that uses the library, as written for release 1.0.0. Never edit this file.

#include <ifrk/algebra/block.h>
#include <ifrk/algebra/communicator.h>
#include <ifrk/algebra/sparse_rows.h>
#include <ifrk/certificate/certificate.h>
#include <ifrk/operator/linear_operator.h>
#include <ifrk/operator/trilinos.h>
#include <ifrk/output/output.h>
#include <ifrk/plugin/types.h>
#include <ifrk/stepper/integrator.h>

#include <cmath>
#include <iomanip>
#include <iostream>
#include <sstream>

namespace {

using Shared = std::shared_ptr<const ifrk::LinearOperator>;
using Matrix = dealii::TrilinosWrappers::SparseMatrix;
using Nodes = std::vector<ifrk::Index>;

// Both must link. Calling them would take deal.II's headers.
Shared (*volatile from_vector)(const Matrix&, const dealii::TrilinosWrappers::MPI::Vector&,
                               const Nodes&) = ifrk::make_operator;
Shared (*volatile from_span)(const Matrix&, ifrk::Span<const double>,
                             const Nodes&) = ifrk::make_operator;

/// u - u^3 through the general interface.
struct Cubic : ifrk::Reaction {
  void evaluate(const ifrk::Patch& patch, ifrk::ConstColumns u, ifrk::Columns f) const override {
    for (std::size_t i = 0; i < patch.size; ++i) f[0][i] = u[0][i] * (1 - u[0][i] * u[0][i]);
  }
  bool potential(std::size_t size, ifrk::ConstColumns u, double* values) const override {
    for (std::size_t i = 0; i < size; ++i) values[i] = std::pow(1 - u[0][i] * u[0][i], 2) / 4;
    return true;
  }
  ifrk::Interval bounds_for(ifrk::Interval /*data*/) const override { return {-1, 1}; }
  ifrk::Slopes slopes(ifrk::Interval /*bounds*/) const override { return {{-2, 1}, false}; }
};

struct Printer : ifrk::Folder {
  void write(const std::string& name, const std::function<void(std::ostream&)>& content) override {
    content(std::cout << name << ' ');
  }
  bool holds(const std::string& /*name*/) const override { return false; }
};

/// A ring of nodes, the first of them fixed.
Shared ring(ifrk::Index nodes) {
  ifrk::Domain domain(ifrk::Mesh::without_cells(nodes), ifrk::Communicator());
  domain.fixed = {0};
  ifrk::SparseRows rows;
  for (ifrk::Index i = 0; i < nodes; ++i) {
    rows.add((i + 1) % nodes, 0.5);
    rows.add((i + nodes - 1) % nodes, 0.5);
    rows.add(i, -1);
    rows.end_row();
  }
  return std::make_shared<ifrk::LinearOperator>(
      domain, ifrk::Operator{"ring", std::vector<double>(nodes, 1), ifrk::stored(std::move(rows))});
}

void print(const std::string& name, double value) {
  Printer().write(name, [&](std::ostream& out) { out << std::setprecision(17) << value << '\n'; });
}

}  // namespace

int main() try {
  const Shared op = ring(8);
  const ifrk::Field initial{{1, 0.5, 0, -0.5, -0.75, -0.5, 0, 0.25}};
  const auto start = [&](const char* step) {
    return ifrk::Integrator(op, std::make_shared<Cubic>(), initial,
                            {{"Time/Scheme", "ifrk4"}, {"Time/Step", step}});
  };

  ifrk::Integrator first = start("0.25");
  first.require_certificate();
  const ifrk::Certificate& certificate = first.certificate();
  std::ostringstream text;
  text << certificate;
  print("certified", certificate.certified && !text.str().empty() ? 1 : 0);
  print("step_limit", certificate.step_limit);
  print("omega_plus", certificate.omega_plus);
  print("norm", op->facts().norm);
  for (const ifrk::Statistics& row : first.step_towards(1)) print("first_mean", row.mean);

  // Only what a program of that release knows is carried over.
  const ifrk::Progress& now = first.progress();
  ifrk::Integrator second = start("0.25");
  second.restore({now.last, now.anchor_time, now.anchor_step, now.proposed_step}, first.field());
  second.advance_to(2);
  print("steps", static_cast<double>(second.progress().last.step));
  print("energy", second.progress().last.energy);

  ifrk::Block u = op->to_storage(second.field());
  ifrk::Block product = op->make_block(1);
  op->multiply(u.columns(), product.columns());
  print("product", op->communicator().sum(op->to_field(product.columns())[0][3]));
  try {
    start("5").advance_to(5);
  } catch (const ifrk::Refusal& refusal) {
    print("refusal", refusal.exit_status());
  }
  return from_vector != nullptr && from_span != nullptr ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
