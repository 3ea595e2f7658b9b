#include "scheme/method/order.h"

#include <cmath>
#include <numeric>

namespace ifrk {
namespace {

/// A rooted tree, by what the order conditions need of it.
struct Tree {
  Tree(const Tableau& tableau, std::vector<double> products)
      : stage_weights(std::move(products)), weights{0} {
    for (const std::vector<double>& row : tableau) {
      weights.push_back(std::inner_product(row.begin(), row.end(), stage_weights.begin(), 0.0));
    }
  }

  bool condition_holds() const { return std::abs(weights.back() * density - 1) <= order_tolerance; }

  /// At each stage, the product of the children's weights.
  std::vector<double> stage_weights;
  /// The elementary weight at each stage, and then in the result.
  std::vector<double> weights;
  unsigned order = 1;
  double density = 1;
  /// Children are attached by rising number, so that each tree arises once.
  std::size_t last_child = 0;
};

Tree attach(const Tableau& tableau, const Tree& trunk, const Tree& child, std::size_t number) {
  std::vector<double> products = trunk.stage_weights;
  for (std::size_t i = 0; i < products.size(); ++i) products[i] *= child.weights[i];
  Tree tree(tableau, std::move(products));
  tree.order = trunk.order + child.order;
  tree.density = trunk.density / trunk.order * child.density * tree.order;
  tree.last_child = number;
  return tree;
}

}  // namespace

unsigned order_of(const Tableau& tableau) {
  constexpr unsigned highest = 10;
  std::vector<Tree> trees{Tree(tableau, std::vector<double>(tableau.size(), 1.0))};
  if (!trees[0].condition_holds()) return 0;
  for (unsigned order = 2; order <= highest; ++order) {
    const std::size_t smaller = trees.size();
    for (std::size_t trunk = 0; trunk < smaller; ++trunk) {
      for (std::size_t child = trees[trunk].last_child; child < smaller; ++child) {
        if (trees[trunk].order + trees[child].order != order) continue;
        trees.push_back(attach(tableau, trees[trunk], trees[child], child));
        if (!trees.back().condition_holds()) return order - 1;
      }
    }
  }
  return highest;
}

}  // namespace ifrk
