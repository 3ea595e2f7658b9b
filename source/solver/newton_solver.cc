#include "solver/newton_solver.h"

#include <cmath>
#include <map>

#include "algebra/vector_operations.h"
#include "solver/mobile_solver.h"
#include "solver/row_passes.h"

namespace ifrk {
namespace {

/// Nanoseconds at each node for a step of the elimination, and for one of a substitution.
constexpr double update_time = 3;
constexpr double factor_time = 0.5;

std::vector<bool> find_mobile(const std::vector<const LinearOperator*>& operators,
                              const std::vector<NewtonSolver::Crossing>& crossings) {
  std::vector<bool> moves;
  moves.reserve(operators.size());
  for (const LinearOperator* op : operators) moves.push_back(op->facts().norm > 0);
  for (const auto& [row, column, op] : crossings) moves[row] = moves[column] = true;
  return moves;
}

}  // namespace

/// Eliminates the species that do not move, and leaves the others to a MobileSolver.
class NewtonSolver::Methods {
 public:
  Methods(std::vector<const LinearOperator*> operators, Span<const Coupling> pattern,
          const Demand& demand, std::vector<Crossing> crossings)
      : operators_(std::move(operators)),
        crossings_(std::move(crossings)),
        demand_(demand),
        rows_(operators_[0]->size()),
        moves_(find_mobile(operators_, crossings_)),
        blocks_(rows_, pattern, moves_) {
    const std::vector<const LinearOperator*> mobile = of_mobile<const LinearOperator*>(operators_);
    if (!mobile.empty())
      costs_.emplace(mobile, blocks_.remainder().size() + crossings_.size(), demand);
    unit_ = 1 / product_time(*(mobile.empty() ? operators_ : mobile)[0]);
  }

  void multiply(std::size_t column, double* x, double* y) {
    if (moves_[column]) {
      product_of(operators_[column]).multiply(x, y);
    } else {
      std::fill_n(y, rows_, 0.0);
    }
  }

  Price price(double shift) const {
    Price mobile{0, 0};
    if (costs_) {
      const double stiffness = costs_->rate() / shift;
      mobile = costs_->price(costs_->cheapest(stiffness), stiffness);
    }
    return {preparing_work(mobile.prepare), solving_work(mobile.solve)};
  }

  Report prepare(double shift, Span<const Coupling> jacobian, Span<const double> units,
                 ConstColumns capacities) {
    Report report;
    report.has_converged = !ranks().any(!blocks_.eliminate({jacobian, -1, shift, {}, capacities}));
    if (report.has_converged && costs_) {
      std::vector<double> mobile_units = of_mobile(units);
      for (double& unit : mobile_units) unit = std::isnormal(unit) ? unit : 1;
      report = mobile().prepare(shift, std::move(mobile_units));
    }
    report.work = preparing_work(report.work);
    return report;
  }

  Report solve(Columns b, double reduction) {
    Report report;
    for_rows(rows_, [&](std::size_t first, std::size_t count) { blocks_.reduce(b, first, count); });
    if (costs_) report = mobile().solve(of_mobile(b), reduction);
    const double overflows = sum_for_rows(rows_, [&](std::size_t first, std::size_t count) {
      blocks_.substitute(b, first, count);
      const auto is_finite = [&](const double* x) {
        return simd::range(count, x + first).upper < infinity;
      };
      return std::all_of(b.begin(), b.end(), is_finite) ? 0.0 : 1.0;
    });
    if (ranks().any(overflows > 0)) report.has_converged = false;
    report.work = solving_work(report.work);
    return report;
  }

  std::string name() const { return mobile_ ? mobile_->name() : "elimination at each node"; }

 private:
  const Communicator& ranks() const { return operators_[0]->communicator(); }

  double preparing_work(double mobile) const {
    return unit_ * (mobile + update_time * blocks_.updates());
  }
  double solving_work(double mobile) const {
    return unit_ * (mobile + factor_time * (blocks_.factors() + operators_.size()));
  }

  template <class T>
  std::vector<T> of_mobile(Span<const T> all) const {
    std::vector<T> some;
    for (std::size_t c = 0; c < all.size(); ++c) {
      if (moves_[c]) some.push_back(all[c]);
    }
    return some;
  }

  const EdgeProduct& product_of(const LinearOperator* op) {
    return products_.try_emplace(op, op->kernel(), op->facts().nonzero_sum.rows == 0).first->second;
  }

  MobileSolver& mobile() {
    if (mobile_) return *mobile_;
    const std::vector<const LinearOperator*> operators =
        of_mobile<const LinearOperator*>(operators_);
    std::vector<const EdgeProduct*> products;
    products.reserve(operators.size());
    for (const LinearOperator* op : operators) products.push_back(&product_of(op));
    const auto place_of = [&](std::size_t column) -> std::size_t {
      return std::count(moves_.begin(), moves_.begin() + column, true);
    };
    std::vector<BlockMatrix::Crossing> crossings;
    crossings.reserve(crossings_.size());
    for (const auto& [row, column, op] : crossings_) {
      crossings.push_back({place_of(row), place_of(column), &product_of(op),
                           arguments_.emplace_back(op->make_block(1))[0]});
    }
    return mobile_.emplace(operators, products, crossings, blocks_.remainder(), *costs_, demand_);
  }

  std::vector<const LinearOperator*> operators_;
  std::vector<Crossing> crossings_;
  std::vector<Block> arguments_;
  Demand demand_;
  std::size_t rows_;
  std::vector<bool> moves_;
  NodeBlocks blocks_;
  /// The work of a nanosecond at each node.
  double unit_ = 0;
  std::map<const LinearOperator*, EdgeProduct> products_;
  /// Both are absent if nothing moves.
  std::optional<SolverCosts> costs_;
  std::optional<MobileSolver> mobile_;
};

std::string NewtonSolver::obstacle(Span<const LinearOperator* const> operators) {
  for (const LinearOperator* op : operators) {
    if (op->power()) return "a fractional power of an operator has no rows to solve with";
  }
  return "";
}

NewtonSolver::NewtonSolver(std::vector<const LinearOperator*> operators,
                           Span<const Coupling> pattern)
    : NewtonSolver(std::move(operators), pattern, Demand()) {}

NewtonSolver::NewtonSolver(std::vector<const LinearOperator*> operators,
                           Span<const Coupling> pattern, const Demand& demand,
                           std::vector<Crossing> crossings)
    : methods_(
          std::make_unique<Methods>(std::move(operators), pattern, demand, std::move(crossings))) {}

NewtonSolver::~NewtonSolver() = default;

void NewtonSolver::multiply(Columns x, Columns y) {
  for (std::size_t c = 0; c < x.size(); ++c) multiply(c, x[c], y[c]);
}

void NewtonSolver::multiply(std::size_t column, double* x, double* y) {
  methods_->multiply(column, x, y);
}

NewtonSolver::Price NewtonSolver::price(double shift) const { return methods_->price(shift); }

NewtonSolver::Report NewtonSolver::prepare(double shift, Span<const Coupling> jacobian,
                                           Span<const double> units, ConstColumns capacities) {
  return methods_->prepare(shift, jacobian, units, capacities);
}

NewtonSolver::Report NewtonSolver::solve(Columns b, double reduction) {
  return methods_->solve(b, reduction);
}

std::string NewtonSolver::name() const { return methods_->name(); }

}  // namespace ifrk
