#pragma once

#include <array>
#include <vector>

#include "operator/voronoi/guests.h"

namespace ifrk {

/// The Voronoi diagram of a few sites, inside one tetrahedron. It reuses its memory.
///
/// The difference of the squared distances to two sites is an affine function, so it is known by
/// its values at the four corners. Neighbouring tetrahedra compute the same values at the corners
/// they share, and break ties by node number: a bisector that lies in their common face is
/// counted by exactly one of them.
class TetrahedronDiagram {
 public:
  /// Where the cells of two sites meet.
  struct Facet {
    unsigned first;
    unsigned second;
    double area;
    double distance;
  };

  void compute(const std::array<Site, 4>& corners, Span<const Site> guests);

  /// The four corners, then those guests that may have a part of the tetrahedron.
  const std::vector<Site>& sites() const { return sites_; }
  const std::vector<double>& volumes() const { return volumes_; }
  const std::vector<Facet>& facets() const { return facets_; }

  /// The share of the face opposite a corner that each site has.
  std::vector<double> shares_of_face(unsigned corner);

 private:
  /// Values at the corners, or barycentric coordinates.
  using Quadruple = std::array<double, 4>;

  Quadruple distances_to(const Point& point) const;
  Quadruple compare(const Site& a, const Quadruple& to_a, unsigned b) const;
  void invite(const Site& guest);
  void compare_all();
  const Quadruple& excess(unsigned a, unsigned b) const { return excesses_[a * sites_.size() + b]; }

  void add_base();
  void take_face(unsigned opposite_corner);
  void add_facet(unsigned a, unsigned b);
  void cut_tetrahedron(const Quadruple& values);
  /// Cuts the polygon down to the cell of site `a`, as if there were no site `ignored`.
  void clip_to_cell(unsigned a, unsigned ignored);
  void keep_negative(const Quadruple& values);
  double area() const;

  std::array<Point, 3> edges_{};
  double volume_ = 0;
  std::vector<Site> sites_;
  std::vector<Quadruple> distances_;
  std::vector<Quadruple> excesses_;
  /// The first `n_corners_` count.
  std::vector<Quadruple> polygon_ = std::vector<Quadruple>(4);
  std::vector<Quadruple> clipped_;
  std::size_t n_corners_ = 0;
  std::vector<double> volumes_;
  std::vector<Facet> facets_;
};

}  // namespace ifrk
