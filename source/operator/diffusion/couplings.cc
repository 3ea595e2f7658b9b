#include "operator/diffusion/couplings.h"

#include <algorithm>
#include <memory>

#include "algebra/buckets.h"
#include "algebra/free_memory.h"
#include "algebra/row_copy.h"
#include "mesh/groups/regions.h"
#include "operator/diffusion/transport.h"

namespace ifrk {
namespace {

/// The terms of so many tasks are held at a time.
constexpr std::size_t tasks_per_round = 64;
constexpr std::size_t rows_per_task = 2048;

}  // namespace

Couplings::Couplings(const Domain& domain, const Medium& medium, std::vector<Index> nodes)
    : nodes_(std::move(nodes)),
      rows_(domain.mesh.n_nodes(), foreign),
      volumes_(nodes_.size()),
      diagonals_(nodes_.size()),
      links_(rows_.size()),
      control_volumes_{medium.coordinates, {}, {}} {
  for (Index row = 0; row < nodes_.size(); ++row) rows_[nodes_[row]] = row;
  while (rows_.size() >> bucket_shift_ >= std::tuple_size_v<decltype(Terms::buckets_)>) {
    ++bucket_shift_;
  }
  if (!medium.velocity.empty()) control_volumes_.velocity = medium.velocity;
  if (medium.capacity.is_taken_at_centres()) {
    control_volumes_.zones = zones_for(medium.capacity, domain.mesh);
    portions_.emplace(control_volumes_.zones, nodes_.size());
  } else if (medium.needs_portions(domain)) {
    portions_.emplace(zones_of(domain.mesh), nodes_.size());
  }
}

void Couplings::add(const Term& term) {
  if (term.lower == term.upper) {
    volumes_[rows_[term.lower]] += term.value;
    diagonals_[rows_[term.lower]] += term.second_value;
    return;
  }
  std::vector<Link>& links = links_[term.lower];
  for (Link& link : links) {
    if (link.node != term.upper) continue;
    link.conductance += term.value;
    link.outflow += term.second_value;
    return;
  }
  if (links.empty()) links.reserve(4);
  links.push_back({term.upper, term.value, term.second_value});
}

void Couplings::add(std::size_t count,
                    const std::function<void(std::size_t, std::size_t, Terms&)>& task) {
  constexpr std::size_t round = tasks_per_round * items_per_task;
  std::vector<Terms> found(tasks_per_round, Terms(*this));
  for (std::size_t first = 0; first < count; first += round) {
    parallel_ranges(std::min(round, count - first), items_per_task,
                    [&](std::size_t begin, std::size_t end) {
                      task(first + begin, first + end, found[begin / items_per_task]);
                    });
    parallel_tasks(found[0].buckets_.size(), [&](std::size_t bucket) {
      for (Terms& terms : found) {
        for (const Term& term : terms.buckets_[bucket]) add(term);
        terms.buckets_[bucket].clear();
      }
    });
    for (Terms& terms : found) {
      for (const auto& [row, cell, volume] : std::exchange(terms.portions_, {})) {
        if (portions_) portions_->add(row, cell, volume);
      }
      for (const Exposure& exposure : std::exchange(terms.exposures_, {})) {
        control_volumes_.exposures.push_back(exposure);
      }
    }
  }
}

/// Those to higher nodes, and then those to the `lower` ones as seen from this end.
void Couplings::list_links(std::size_t row, Span<const Index> lower,
                           std::vector<Link>& links) const {
  const Index node = nodes_[row];
  links = links_[node];
  for (const Index other : lower) {
    const auto link = std::find_if(links_[other].begin(), links_[other].end(),
                                   [node](const Link& own) { return own.node == node; });
    links.push_back({other, link->conductance, -link->outflow});
  }
}

void Couplings::append_row(std::size_t row, const std::vector<Link>& links,
                           SparseRows& rows) const {
  double sum = 0;
  for (const auto& [node, conductance, outflow] : links) {
    const double value = transported(conductance, outflow) / volumes_[row];
    rows.add(node, value);
    sum += value;
  }
  rows.add(nodes_[row], diagonals_[row] != 0 ? diagonals_[row] / volumes_[row] : -sum);
  rows.end_row();
}

SparseRows Couplings::make_rows() {
  const std::size_t count = links_.size();
  const Buckets<Index> lower(nodes_.size(), count,
                             [&](std::size_t begin, std::size_t end, const auto& put) {
                               for (Index node = count - begin; node-- > count - end;) {
                                 for (const Link& link : links_[node]) {
                                   if (concerns(link.node)) put(rows_[link.node], node);
                                 }
                               }
                             });
  std::vector<double>& intakes = control_volumes_.intakes;
  if (control_volumes_.velocity) intakes.resize(nodes_.size());
  const auto make_batch = [&](std::size_t begin, std::size_t end) {
    SparseRows batch;
    std::vector<Link> links;
    for (std::size_t row = begin; row < end; ++row) {
      list_links(row, lower[row], links);
      append_row(row, links, batch);
      if (intakes.empty()) continue;
      for (const Link& link : links) intakes[row] += link.outflow;
    }
    return batch;
  };
  std::size_t entries = nodes_.size();
  for (std::size_t row = 0; row < nodes_.size(); ++row)
    entries += links_[nodes_[row]].size() + lower[row].size();
  SparseRows rows;
  rows.reserve(nodes_.size(), entries);
  parallel_in_order(nodes_.size(), rows_per_task, make_batch, [&](const SparseRows& batch) {
    for (std::size_t row = 0; row < batch.size(); ++row) append_row_of(batch, row, rows);
  });
  return rows;
}

Operator Couplings::to_operator(std::string name) && {
  const auto is_sound = [](const Link& link) {
    return link.conductance >= 0 && link.conductance < infinity;
  };
  control_volumes_.has_sound_links = std::all_of(
      links_.begin(), links_.end(),
      [&](const auto& links) { return std::all_of(links.begin(), links.end(), is_sound); });
  SparseRows rows = make_rows();
  links_ = std::vector<std::vector<Link>>();
  release_free_memory(rows_.size());
  Operator result{std::move(name), std::move(volumes_), stored(std::move(rows))};
  if (portions_) control_volumes_.portions = portions_->list();
  result.control_volumes = std::make_shared<const ControlVolumes>(std::move(control_volumes_));
  return result;
}

}  // namespace ifrk
