// A plug-in of each of the seven kinds, as written for release 1.0.0. Never edit this file.

#include <ifrk/exponential/exponential.h>
#include <ifrk/initial/initial_condition.h>
#include <ifrk/mesh/mesh.h>
#include <ifrk/operator/operator.h>
#include <ifrk/output/output.h>
#include <ifrk/plugin/error.h>
#include <ifrk/plugin/expression.h>
#include <ifrk/plugin/parameters.h>
#include <ifrk/plugin/registry.h>
#include <ifrk/reaction/reaction.h>
#include <ifrk/scheme/scheme.h>

#include <algorithm>
#include <cmath>
#include <ostream>

/// The unit interval, in cells that grow to the right.
class Graded : public ifrk::MeshModel {
 public:
  explicit Graded(ifrk::Parameters& parameters)
      : cells_(parameters.integer("Cells", 12, {1, 1000}, "Their number.")) {}

  ifrk::Mesh build() const override {
    ifrk::MeshData data;
    data.source = "graded";
    for (ifrk::Index i = 0; i <= cells_; ++i) {
      const double s = static_cast<double>(i) / cells_;
      data.vertices.push_back({s * (1 + s) / 2, 0, 0});
      if (i > 0) data.cells.push_back({ifrk::CellType::line, {i - 1, i}});
    }
    data.boundaries.push_back({"start", 1, {0}});
    return ifrk::Mesh(std::move(data));
  }

 private:
  ifrk::Index cells_;
};
IFRK_REGISTER(Graded, "graded", "An interval in growing cells");

/// Two-point fluxes along the cells of the whole mesh.
class Chain : public ifrk::OperatorModel {
 public:
  explicit Chain(ifrk::Parameters& parameters)
      : diffusivity_(parameters.parent().number("Chain/Diffusivity", 0.01, {0, 1}, "D.")),
        place_(parameters.place("Diffusivity")) {}

  ifrk::Operator build(const ifrk::Domain& domain) const override {
    const ifrk::Mesh& mesh = domain.mesh;
    if (mesh.dimension() != 1) throw ifrk::InputError(place_, "this is no chain.", "Use lines.");
    std::vector<double> weights;
    ifrk::SparseRows rows;
    for (const ifrk::Index node : domain.owned) {
      std::vector<std::pair<ifrk::Index, double>> links;
      double weight = 0;
      for (ifrk::Index i = 0; i < mesh.n_cells(); ++i) {
        const ifrk::Cell cell = mesh.cell(i);
        const ifrk::Index a = mesh.node_of(cell.vertices[0]);
        const ifrk::Index b = mesh.node_of(cell.vertices[1]);
        if (a != node && b != node) continue;
        links.emplace_back(a + b - node, std::abs(mesh.position(a)[0] - mesh.position(b)[0]));
        weight += links.back().second / 2;
      }
      for (const auto& [other, length] : links) {
        rows.add(other, diffusivity_ / (length * weight));
        rows.add(node, -diffusivity_ / (length * weight));
      }
      rows.end_row();
      weights.push_back(weight);
    }
    return {"chain", std::move(weights), ifrk::stored(std::move(rows))};
  }

 private:
  double diffusivity_;
  std::string place_;
};
IFRK_REGISTER(Chain, "chain", "Diffusion along lines");

class Bistable : public ifrk::ScalarReaction<Bistable> {
 public:
  explicit Bistable(ifrk::Parameters& parameters)
      : threshold_(parameters.number("Threshold", 0.25, {0, 1}, "The unstable root.")) {}

  double value(double u) const { return u * (1 - u) * (u - threshold_); }
  ifrk::Interval bounds() const override { return {0, 1}; }

 private:
  double threshold_;
};
IFRK_REGISTER(Bistable, "bistable", "u (1 - u) (u - a)");

class Profile : public ifrk::InitialCondition {
 public:
  explicit Profile(ifrk::Parameters& parameters)
      : shape_(parameters.expression("Shape", "1 - s^2", {"s"}, "In the distance s.")) {}

  ifrk::Field values(const ifrk::Mesh& mesh, ifrk::Span<const ifrk::Index> nodes,
                     unsigned components) const override {
    std::vector<double> values;
    for (const ifrk::Index node : nodes) values.push_back(shape_({mesh.position(node)[0]}));
    ifrk::Field field(components, values);
    return field;
  }

 private:
  ifrk::Expression shape_;
};
IFRK_REGISTER(Profile, "profile", "A function of the distance from the start");

struct Ralston : ifrk::Scheme {
  ifrk::Tableau tableau() const override { return {{2.0 / 3}, {0.25, 0.75}}; }
};
IFRK_REGISTER(Ralston, "ralston", "Two stages, of order two");

/// The series of phi_k, for ||tL|| of about 1.
class Taylor : public ifrk::Exponential {
 public:
  explicit Taylor(const ifrk::LinearOperator& op) : op_(op), work_(op.make_block(2)) {}

  ifrk::ActionReport apply(const ifrk::Action& action, ifrk::ConstColumns in,
                           ifrk::Columns out) override {
    if (action.t * op_.facts().norm > 5) throw ifrk::RunError("too long.", "Shorten the step.");
    constexpr unsigned terms = 40;
    double* const term = work_[0];
    double* const product = work_[1];
    for (std::size_t c = 0; c < in.size(); ++c) {
      for (std::size_t i = 0; i < op_.size(); ++i) {
        out[c][i] = term[i] = in[c][i] / std::tgamma(action.phi + 1);
      }
      for (unsigned k = 1; k <= terms; ++k) {
        op_.multiply({&term, 1}, {&product, 1});
        for (std::size_t i = 0; i < op_.size(); ++i) {
          term[i] = action.t * (product[i] - action.shift * term[i]) / (k + action.phi);
          out[c][i] += term[i];
        }
      }
    }
    return {1e-13, terms * in.size()};
  }

 private:
  const ifrk::LinearOperator& op_;
  ifrk::Block work_;
};

struct TaylorModel : ifrk::ExponentialModel {
  ifrk::Assessment assess(const ifrk::LinearOperator& op, const ifrk::Action& /*typical*/,
                          double /*tolerance*/) const override {
    if (op.power()) return {"it cannot apply a power"};
    return {"", ifrk::infinity, true};
  }
  std::unique_ptr<ifrk::Exponential> build(const ifrk::LinearOperator& op,
                                           double /*tolerance*/) const override {
    return std::make_unique<Taylor>(op);
  }
};
IFRK_REGISTER(TaylorModel, "taylor", "The plain series");

/// total.txt: the number of the snapshot, the upper bound, and the integral.
class Total : public ifrk::Output {
 public:
  void prepare(const ifrk::OutputSetup& setup) override {
    ranks_ = setup.domain.communicator;
    weights_ = setup.weights;
    bounds_ = setup.bounds;
  }

  void write(const ifrk::Snapshot& snapshot, ifrk::Folder& folder) override {
    double total = 0;
    for (std::size_t i = 0; i < weights_.size(); ++i) total += weights_[i] * snapshot.field[0][i];
    total = ranks_.sum(total);
    if (ranks_.rank() != 0) return;
    folder.write("total.txt", [&](std::ostream& file) {
      file << snapshot.times.size() - 1 << ' ' << bounds_.upper << ' ' << total << '\n';
    });
  }

 private:
  ifrk::Communicator ranks_;
  std::vector<double> weights_;
  ifrk::Interval bounds_;
};
IFRK_REGISTER(Total, "total", "The integral of the field");
