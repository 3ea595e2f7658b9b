// A fixed node takes in what it needs to follow its value, beyond what its edges and f give it. For
// a joint, see InnerFlow.
#include "output/measures/flow_meter.h"

#include "algebra/patches.h"
#include "algebra/sparse_kernel.h"
#include "algebra/vector_operations.h"
#include "system/content.h"

namespace ifrk {

FlowMeter::FlowMeter(const System& system, const PointwiseTerm& f, Flow flow)
    : system_(system),
      op_(system.op(flow.column)),
      content_(system.unknowns[flow.column].content.get()),
      f_(f),
      flow_(std::move(flow)),
      fluxes_(system, flow_.fluxes),
      moving_(system),
      values_(patch_size, system.width()) {
  if (system.unknowns[flow_.column].conduction) edge_fluxes_.emplace(system, flow_.column);
  const auto is_absent = [&](const Flow::Share& share) { return op_.weights()[share.row] == 0; };
  flow_.fixed.erase(std::remove_if(flow_.fixed.begin(), flow_.fixed.end(), is_absent),
                    flow_.fixed.end());
}

double FlowMeter::operator()(double time, Block& u) {
  double sum = carried(u[flow_.column]) + through_faces(time, u);
  for (const auto& [row, share] : flow_.sources)
    sum += share != 0 ? share * op_.weights()[row] * source(row, time, u) : 0;
  if (!op_.facts().has_fixed_nodes && !flow_.is_joint) return sum;
  sum += along_edges(time, u);
  const std::vector<double> gains = gains_of_fixed_rows(u[flow_.column]);
  for (std::size_t k = 0; k < gains.size(); ++k) {
    const auto [row, share] = flow_.fixed[k];
    const double rate = held_rate(row, time, u);
    sum += share * op_.weights()[row] * (rate - gains[k] - source(row, time, u));
  }
  return flow_.capacity ? sum - held_back(time, u) : sum;
}

double FlowMeter::source(Index row, double time, Block& u) {
  if (system_.terms.empty()) return 0;
  f_.evaluate(row, 1, time, Components(u.columns(), row), values_.columns());
  return *values_[flow_.column];
}

double FlowMeter::held_rate(Index row, double time, Block& u) {
  double& rate = *values_[flow_.column] = 0;
  moving_.rate(row, 1, time, values_.columns());
  const double capacity =
      content_ != nullptr ? content_->at(row, u[flow_.column][row]).capacity : 1;
  return capacity * rate;
}

double FlowMeter::carried(const double* u) const {
  double sum = 0;
  for (const auto& [row, factor] : flow_.carried) {
    if (factor == 0) continue;
    sum += factor * (content_ == nullptr ? u[row]
                                         : content_->at(row, u[row]).content * op_.weights()[row] /
                                               op_.volumes()[row]);
  }
  return sum;
}

double FlowMeter::through_faces(double time, Block& u) {
  double sum = 0;
  for (std::size_t first = 0; first < op_.size() && !flow_.fluxes.empty(); first += patch_size) {
    const std::size_t size = std::min(patch_size, op_.size() - first);
    fluxes_.evaluate(first, size, time, Components(u.columns(), first), values_.columns());
    sum += simd::weighted_sum(size, op_.weights().data() + first, values_[flow_.column]);
  }
  return sum;
}

/// What passes along the edges of a joint. It fetches the ghosts.
double FlowMeter::along_edges(double time, Block& u) {
  double sum = 0;
  if (edge_fluxes_) {
    edge_fluxes_->take(time, u);
    for (const Flow::Edge& edge : flow_.edges)
      sum += edge.weight * edge_fluxes_->inflow(edge.row, edge.from);
    return sum;
  }
  const Columns column{&u.columns()[flow_.column], 1};
  op_.kernel().exchange().start(column);
  op_.kernel().exchange().finish(column);
  for (const Flow::Edge& edge : flow_.edges)
    sum += edge.weight * edge.conductance * column[0][edge.from];
  return sum;
}

/// The rates that the flow's fixed nodes would have from their edges, after `along_edges`.
std::vector<double> FlowMeter::gains_of_fixed_rows(const double* u) const {
  const std::vector<Index>& fixed = op_.fixed_rows();
  const std::vector<double> products =
      edge_fluxes_ ? std::vector<double>() : op_.multiply_fixed_rows(u);
  std::vector<double> gains;
  gains.reserve(flow_.fixed.size());
  for (const auto& [row, share] : flow_.fixed) {
    const auto place = std::lower_bound(fixed.begin(), fixed.end(), row) - fixed.begin();
    gains.push_back(edge_fluxes_ ? edge_fluxes_->gain(row) / op_.weights()[row] : products[place]);
  }
  return gains;
}

/// What A keeps of the gains of the joint's nodes, beyond the fractions that the edges assume.
double FlowMeter::held_back(double time, Block& u) {
  Block rates = system_.make_block(1);
  if (edge_fluxes_) {
    edge_fluxes_->rates(rates[0]);
  } else {
    op_.multiply({&u.columns()[flow_.column], 1}, rates.columns());
  }
  double sum = 0;
  for (const Flow::SharedNode& node : flow_.shared_nodes) {
    const auto capacity = [&](const std::vector<double>& weights) {
      std::vector<const double*> variables(system_.time_variable() + 1);
      variables[flow_.column] = u[flow_.column] + node.row;
      for (const double& weight : weights) variables.push_back(&weight);
      double value = 0;
      flow_.capacity->evaluate(1, variables, &value);
      return value;
    };
    const std::vector<Index>& fixed = op_.fixed_rows();
    const double rate = std::binary_search(fixed.begin(), fixed.end(), node.row)
                            ? held_rate(node.row, time, u)
                            : rates[0][node.row] + source(node.row, time, u);
    const double gain = op_.weights()[node.row] * rate;
    sum += node.share * (capacity(node.in_a) / capacity(node.in_all) - node.assumed) * gain;
  }
  return sum;
}

}  // namespace ifrk
