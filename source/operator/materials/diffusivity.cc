#include "operator/materials/diffusivity.h"

#include <algorithm>
#include <cmath>

#include "operator/materials/property.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr const char* key = "Diffusivity";
constexpr const char* forms =
    "Write it as 0.01, as 1 + x, as wire: 1; insulation: 0.01, as the diagonal [1, 0.2], or as the "
    "tensor [[1, 0.3], [0.3, 0.2]].";
/// What a tensor may lack in symmetry, or must have in a pivot, relative to its diagonal.
constexpr double rounding = 1e-12;

using Tensor = std::vector<std::vector<Expression>>;

bool is_list(std::string_view text) { return !trimmed(text).empty() && trimmed(text)[0] == '['; }

/// The parts of "[a, b]", which may be such lists again.
std::vector<std::string> parts_of(const Parameters& section, std::string_view text) {
  const std::string_view list = trimmed(text);
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char letter : list.substr(1, list.size() - 2)) {
    depth += (letter == '[' || letter == '(') - (letter == ']' || letter == ')');
    if (depth < 0) break;
    if (letter == ',' && depth == 0) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  if (list.back() != ']' || depth != 0) {
    section.fail(key, concat("the brackets in \"", list, "\" do not match."), forms);
  }
  return parts;
}

Tensor parse_tensor(const Parameters& section, const std::string& text) {
  if (!is_list(text)) return {};
  const std::vector<std::string> rows = parts_of(section, text);
  const bool is_full = is_list(rows[0]);
  Tensor tensor;
  for (const std::string& row : rows) {
    const std::vector<std::string> parts = is_list(row) ? parts_of(section, row) : std::vector{row};
    if (rows.size() > 3 || parts.size() != (is_full ? rows.size() : 1)) {
      section.fail(key, concat("\"", trimmed(text), "\" is no square tensor of 1 to 3 rows."),
                   forms);
    }
    tensor.emplace_back();
    for (const std::string& part : parts) {
      tensor.back().push_back(section.compile(key, part, {"x", "y", "z"}));
    }
  }
  return tensor;
}

bool varies(const Tensor& tensor) {
  return std::any_of(tensor.begin(), tensor.end(), [](const std::vector<Expression>& row) {
    return std::any_of(row.begin(), row.end(), [](const Expression& e) { return ifrk::varies(e); });
  });
}

Coefficient scalar_part(const Parameters& section, const std::vector<LabelledTexts>& entries) {
  const auto is_single = [](const LabelledTexts& entry) { return entry.texts.size() == 1; };
  if (entries.empty() || !std::all_of(entries.begin(), entries.end(), is_single)) {
    section.fail(key, "it needs one value, or one for each region.", forms);
  }
  std::vector<LabelledTexts> texts = entries;
  bool has_tensor = false;
  for (LabelledTexts& entry : texts) {
    has_tensor |= is_list(entry.texts[0]);
    if (is_list(entry.texts[0])) entry.texts = {"1"};
  }
  const bool changes = ChangingProperty::of(section, key, texts).has_value();
  if (changes && has_tensor) {
    section.fail(key, "a tensor cannot stand beside a diffusivity that changes.",
                 "Give each a species of its own, with Lives on.");
  }
  std::vector<Coefficient::Entry> scalars;
  scalars.reserve(texts.size());
  for (const auto& [label, own] : changes ? std::vector{LabelledTexts{"", {"1"}}} : texts)
    scalars.push_back({label, section.compile(key, own[0], {"x", "y", "z"})});
  return {std::move(scalars), "diffusivity", Coefficient::Sign::not_negative, section.place(key)};
}

bool is_symmetric(const std::array<Point, 3>& d) {
  const auto agree = [&](unsigned i, unsigned j) {
    return std::abs(d[i][j] - d[j][i]) <= rounding * (std::abs(d[i][i]) + std::abs(d[j][j]));
  };
  return agree(0, 1) && agree(0, 2) && agree(1, 2);
}

}  // namespace

/// Cholesky's factorisation.
std::optional<Stretch> Stretch::of(const std::array<Point, 3>& tensor) {
  Stretch stretch;
  auto& r = stretch.factor_;
  for (unsigned i = 0; i < 3; ++i) {
    for (unsigned j = 0; j < i; ++j) r[i][j] = (tensor[i][j] - dot(r[i], r[j])) / r[j][j];
    const double pivot = tensor[i][i] - dot(r[i], r[i]);
    if (!(pivot > rounding * std::abs(tensor[i][i]))) return std::nullopt;
    r[i][i] = std::sqrt(pivot);
  }
  return stretch;
}

Diffusivity::Diffusivity(const Parameters& section)
    : Diffusivity(section,
                  read_labelled_texts(
                      section, key, "1",
                      "D in div(D grad u): a formula in x, y, z, t and the species, a diagonal "
                      "`[1, 0.2]` or a tensor "
                      "`[[1, 0.3], [0.3, 0.2]]` in x, y and z, or one for each region of the mesh, "
                      "such as `wire: "
                      "1; insulation: 0.01`. Where regions overlap the later wins, and `all` is "
                      "every cell. With 0, nothing moves.")) {}

Diffusivity::Diffusivity(const Parameters& section, const std::vector<LabelledTexts>& entries)
    : scalar_(scalar_part(section, entries)) {
  for (std::size_t k = 0; k < scalar_.entries().size(); ++k) {
    const LabelledTexts& entry = entries[k];
    const Tensor& tensor = tensors_.emplace_back(parse_tensor(section, entry.texts[0]));
    if (!tensor.empty() && !varies(tensor)) evaluate(tensors_.size() - 1, {Point{}});
  }
}

Diffusivity::Diffusivity(Coefficient scalar)
    : scalar_(std::move(scalar)), tensors_(scalar_.entries().size()) {}

const Coefficient& Diffusivity::require_scalar(const std::string& model) const {
  if (!has_tensor()) return scalar_;
  throw InputError(place(), "the operator " + model + " cannot take a tensor.",
                   "Give a scalar, or use Operator/Model = auto.");
}

bool Diffusivity::has_tensor() const {
  return std::any_of(tensors_.begin(), tensors_.end(), [](const Tensor& t) { return !t.empty(); });
}

bool Diffusivity::has_varying_tensor() const {
  return std::any_of(tensors_.begin(), tensors_.end(), [](const Tensor& t) { return varies(t); });
}

bool Diffusivity::is_diagonal() const {
  for (const Tensor& tensor : tensors_) {
    for (std::size_t i = 0; i < tensor.size(); ++i) {
      for (std::size_t j = 0; j < tensor[i].size() && tensor[i].size() > 1; ++j) {
        if (i != j && (ifrk::varies(tensor[i][j]) || tensor[i][j]({0, 0, 0}) != 0)) return false;
      }
    }
  }
  return true;
}

Coefficient Diffusivity::along(unsigned axis) const {
  if (!has_tensor()) return scalar_;
  std::vector<Coefficient::Entry> entries = scalar_.entries();
  for (std::size_t entry = 0; entry < entries.size(); ++entry) {
    if (tensors_[entry].empty()) continue;
    const std::vector<Expression>& row = tensors_[entry][axis];
    entries[entry].formula = row[row.size() == 1 ? 0 : axis];
  }
  return {std::move(entries), concat("diffusivity along ", "xyz"[axis]),
          Coefficient::Sign::positive, place()};
}

void Diffusivity::check(const Mesh& mesh) const {
  for (const Tensor& tensor : tensors_) {
    if (tensor.empty() || tensor.size() == mesh.space_dimension()) continue;
    throw InputError(place(),
                     concat("the tensor needs a row for each axis of the mesh: ",
                            mesh.space_dimension(), ", not ", tensor.size(), "."),
                     forms);
  }
}

std::vector<Stretch> Diffusivity::evaluate(Index entry, const std::vector<Point>& points) const {
  const Tensor& tensor = tensors_[entry];
  std::vector<std::array<Point, 3>> values(points.size(), {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}});
  for (std::size_t i = 0; i < tensor.size(); ++i) {
    for (std::size_t j = 0; j < tensor[i].size(); ++j) {
      const std::vector<double> found = tensor[i][j].at(points);
      const std::size_t column = tensor[i].size() == 1 ? i : j;
      for (std::size_t k = 0; k < points.size(); ++k) values[k][i][column] = found[k];
    }
  }
  std::vector<Stretch> stretches;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const auto fail = [&](const char* fault, const char* remedy) {
      const std::string& label = scalar_.entries()[entry].label;
      throw InputError(
          place(),
          concat("the tensor is not ", fault, label.empty() ? "" : " in \"" + label + "\"",
                 varies(tensor) ? " at " + describe(points[k]) : "", "."),
          remedy);
    };
    const Point sums = values[k][0] + values[k][1] + values[k][2];
    if (!std::isfinite(sums[0] + sums[1] + sums[2])) {
      fail("finite", "Give formulas that hold everywhere in the mesh.");
    }
    if (!is_symmetric(values[k])) fail("symmetric", "Its rows must equal its columns.");
    if (const std::optional<Stretch> stretch = Stretch::of(values[k])) {
      stretches.push_back(*stretch);
    } else {
      fail("positive definite",
           "Its eigenvalues must be above zero: [[a, b], [b, c]] needs a > 0 and b^2 < a c.");
    }
  }
  return stretches;
}

Stretches Diffusivity::stretches(const Mesh& mesh) const {
  if (!has_tensor()) return {};
  const std::vector<Index> materials = scalar_.materials(mesh);
  Stretches result{{}, std::vector<Index>(mesh.n_cells(), std::numeric_limits<Index>::max())};
  for (Index entry = 0; entry < tensors_.size(); ++entry) {
    if (tensors_[entry].empty()) continue;
    const bool is_constant = !varies(tensors_[entry]);
    std::vector<Point> points(is_constant ? 1 : 0);
    for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
      if (materials[cell] != entry) continue;
      if (!is_constant) points.push_back(centre_of(mesh, mesh.cell(cell)));
      result.places[cell] = result.all.size() + points.size() - 1;
    }
    const std::vector<Stretch> found = evaluate(entry, points);
    result.all.insert(result.all.end(), found.begin(), found.end());
  }
  return result;
}

Corners Stretches::corners(const Mesh& mesh, Index cell) const {
  Corners points = corner_points(mesh, mesh.cell(cell));
  if (const Stretch* stretch = of(cell))
    std::transform(points.begin(), points.end(), points.begin(), *stretch);
  return points;
}

}  // namespace ifrk
