#pragma once

#include "formula/antiderivative.h"
#include "system/system.h"

namespace ifrk {

/// What a node holds of a species whose capacity c depends on it: the integral of c du, which for a
/// temperature is the heat. Steps advance this and not u, so that none can jump over a latent heat.
/// It is counted in units of the fixed capacity that the operator's weights hold.
class Content {
 public:
  /// c is the sum of the terms, each a function of u times a weight for each row.
  struct Term {
    Antiderivative table;
    std::vector<double> weights;
  };
  struct Value {
    double content;
    double capacity;
  };

  explicit Content(std::vector<Term> terms) : terms_(std::move(terms)) {}

  /// Where the species does not live, the content is u.
  Value at(std::size_t row, double u) const;
  /// The mean of c between two values.
  double mean_capacity(std::size_t row, double a, double b) const;
  /// The u that has this content, sought from `guess`. Beyond the bounds it goes on with the
  /// capacity that they have. NaN if there is none.
  double state(std::size_t row, double content, double guess, Interval bounds) const;

  /// Turns errors of the content into errors of u, on a patch. Within a latent heat u hardly moves,
  /// so there the mean capacity over `range` counts.
  void weigh(std::size_t first, std::size_t size, const double* u, Interval range,
             double* errors) const;

 private:
  std::vector<Term> terms_;
};

bool has_content(const System& system);

/// What the steps advance: u itself if no capacity changes, and else a field that is put in `room`.
Block& contents_of(const System& system, Block& u, Block& room);

/// Turns such a field into a state near `guess`. `bounds` has an interval for each column, or none.
void turn_into_state(const System& system, Block& field, const Block& guess,
                     Span<const Interval> bounds);

}  // namespace ifrk
