#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ifrk/operator/linear_operator.h"
#include "ifrk/reaction/reaction.h"
#include "text/placed.h"

namespace ifrk {

/// A function of the field, space and time, at some of this rank's rows: a reaction, a flux or a
/// fixed value that moves. All ranks have the same parts, though some may have none of the rows.
struct Part {
  /// The first column that it is for, and how many. A formula is for one.
  std::size_t column = 0;
  std::size_t width = 1;

  /// If it is typed: in the columns, x, y, z, t, and then the `coefficients`. These are all that
  /// it takes from space, so it depends on none of x, y and z.
  std::optional<Expression> formula{};
  /// One array for each, with a value for each of its rows.
  std::vector<std::vector<double>> coefficients{};
  /// The plug-in behind it, if that is a function of its own columns. Without a formula it is the
  /// function; beside one, it serves for bounds_for and the potential. It holds the rate already.
  std::shared_ptr<const Reaction> reaction{};

  /// Multiplies the formula.
  double rate = 1;
  /// Multiply the values: none, or for each of its columns a positive number at each row.
  std::vector<std::vector<double>> factors{};
  /// Rising; all if there are none given. Fixed rows may be among them, and do not count in f.
  std::optional<std::vector<Index>> rows{};

  /// For messages: the key that brought it, and what to call it, such as "cubic" or "the flux".
  std::string place{};
  std::string name{};
  bool is_flux = false;
};

/// A property of a material that depends on the time or on the state.
struct Law {
  enum class Sign { any, not_negative, positive };

  /// It has rows, and no factors. Its name is the property's, such as "diffusivity".
  Part part;
  /// What the proof needs of it, beyond that it is finite.
  Sign sign;
};

/// What a potential psi does to the bounds. Each node keeps within a side times exp(min psi - psi).
struct DriftBounds {
  /// exp(max psi - min psi). It is infinite if psi changes, and then only the side 0 holds.
  double spread = infinity;
  /// The least such bounds that hold the initial values.
  Interval start{0, 0};
};

struct Conduction;
class Content;

/// One column of the field: a species, or a component of the one unnamed field.
struct Unknown {
  /// Empty for the unnamed field.
  std::string name;
  Placed<std::shared_ptr<const LinearOperator>> op;
  /// Certificate/Bounds; nothing for auto.
  Placed<std::optional<Interval>> bounds{};
  /// Of the keys Reaction/Model and Boundary/Fixed values.
  std::string reaction_place{};
  std::string fixed_place{};

  /// The rows where it lives, rising, unless that is everywhere. The others are fixed, have the
  /// weight 0, and hold one of its initial values.
  std::optional<std::vector<Index>> rows{};
  /// Whether all its rows have one value, which changes at the weighted mean of their rates.
  bool is_mixed = false;
  /// If set, the fluxes along its edges change, and `op` has only their pattern and their size.
  std::shared_ptr<const Conduction> conduction{};
  /// If set, its capacity changes, and the equation gives the rate of this in place of its own.
  std::shared_ptr<const Content> content{};
  std::optional<DriftBounds> drift{};
};

/// An operator, and the columns that share it.
struct OperatorGroup {
  const LinearOperator* op;
  std::vector<std::size_t> columns;
};

/// u_k' = L_k u_k + f_k(u, x, t), discretised in space. All operators store their rows in one
/// order, and columns with the same operator hold the same pointer.
struct System {
  std::vector<Unknown> unknowns;
  /// f is their sum. There are none where it vanishes.
  std::vector<Part> terms;
  /// The fixed values that change in time. They depend on no column, and share no row.
  std::vector<Part> moving_values;
  /// Set if the columns are the components of one field, whose bound is on this plug-in's norm.
  std::shared_ptr<const Reaction> ball;
  /// Reaction/Conserve mass, for a system of one column.
  Placed<bool> conserve_mass;
  std::vector<Law> laws{};
  /// Why the equations are not of the form above, so that only bdf can step them; else empty.
  Placed<std::string> needs_bdf{};
  /// Each row's share of the mesh if some species lives on a part of it alone; else empty.
  std::optional<std::vector<double>> mesh_volumes{};

  std::size_t width() const { return unknowns.size(); }
  bool is_linear() const {
    return terms.empty() && moving_values.empty() && needs_bdf.value.empty();
  }
  bool is_named() const { return !unknowns.front().name.empty(); }
  const LinearOperator& op(std::size_t column = 0) const { return *unknowns[column].op.value; }
  std::size_t rows() const { return op().size(); }
  const Communicator& ranks() const { return op().communicator(); }
  /// Each row's share of the mesh, without any capacity.
  const std::vector<double>& volumes() const {
    return mesh_volumes ? *mesh_volumes : op().volumes();
  }
  /// The measure of the mesh, and that of a column's own place. All ranks call them together.
  double volume() const;
  double volume(std::size_t column) const;
  /// A field as users see it: NaN where a species does not live.
  Field shown(Field field) const;

  /// The place of t among a formula's variables. x, y and z are the three before it.
  std::size_t time_variable() const { return width() + 3; }
  /// Zero vectors with room for the ghosts of any of the operators.
  Block make_block(std::size_t columns) const;
  /// One for each column.
  std::vector<const LinearOperator*> operators() const;
  std::vector<OperatorGroup> operator_groups() const;

  /// Those of the terms, of the moving values and of the laws.
  std::vector<const Part*> all_parts() const;
  /// Whether a formula of f may have a jump or a corner in a column.
  bool has_switch_in_state() const;

  /// The part, with all that its formula takes from x, y and z worked out at its rows.
  Part with_coefficients(Part part) const;
  /// Throws an InputError if its formula uses a species at a row where that does not live. All
  /// ranks call it together.
  void require_species_at_home(const Part& part, const std::string& remedy) const;
};

}  // namespace ifrk
