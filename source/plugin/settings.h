#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "formula/formula.h"
#include "ifrk/plugin/parameters.h"

namespace ifrk {

/// One "set" line of a parameter file, or one --set option.
struct Assignment {
  /// The whole path, such as "Time/Step", as it was typed.
  std::string key;
  std::string value;
  /// "plate.prm:14" or "--set".
  std::string origin;
  /// What a relative file name in the value starts from.
  std::string folder;
};

/// A key that some code has read.
struct Declaration {
  std::string key;
  std::string fallback;
  std::string help;
  /// The value as used, with file names absolute.
  std::string value;
  bool is_path = false;
};

/// What the user has set and what the code has read. Parameters are handles on this.
class Settings {
 public:
  Settings() = default;
  /// A later assignment to a key wins.
  explicit Settings(const std::vector<Assignment>& assignments);
  static Settings& of(const Parameters& parameters) { return *parameters.settings_; }

  /// Separate settings, with some keys changed.
  std::shared_ptr<Settings> with(const std::vector<Assignment>& changes) const;

  /// A key under Species/NAME that is not set there has the value of the top level.
  const Assignment* find(const std::string& key) const;
  /// Declares a key, and returns its value as typed.
  std::string read(const std::string& key, const std::string& fallback, const std::string& help);
  /// Declares a key that holds comma-separated file names if `several`, else one.
  std::vector<std::string> read_paths(const std::string& key, const std::string& help,
                                      bool several);
  /// The values of the key Constants.
  const std::map<std::string, double>& constants();

  /// What names mean in formulas: Constants, Definitions and data.
  const Scope& scope();

  /// Adds the functions of the section Data to the scope.
  void define_data(std::map<std::string, Operation::Pointer> data) {
    data_ = std::move(data), scope_.reset();
  }
  bool has_data() const { return !data_.empty(); }

  /// The box round the mesh, once there is one. Data that are still to be placed hold on to it.
  using Corners = std::optional<std::array<Point, 2>>;
  std::shared_ptr<Corners> mesh_corners = std::make_shared<Corners>();

  /// The value of Species/Names, checked; empty for one unnamed field.
  const std::vector<std::string>& species();
  /// The variables of a reaction, a flux or a measure: the species or else u, and x, y, z and t.
  std::vector<std::string> field_variables();
  /// The place in species() of the one whose section holds `parameters`.
  static std::optional<std::size_t> species_of(const Parameters& parameters);
  /// What stands for the top of the settings to each species; `root` alone if there are no names.
  static std::vector<Parameters> species_roots(const Parameters& root);
  /// Whether all that has been read so far in a `section` is the same for two species.
  static bool agree(const Parameters& one, const Parameters& other, const std::string& section);

  /// In the order in which they were first read.
  const std::vector<Declaration>& declarations() const { return declarations_; }
  /// The assignments that nothing has read.
  std::vector<Assignment> unread() const;
  /// Throws an InputError, with a suggestion, at the first key that `schema` has not declared.
  /// Where it declares SECTION/Names, its keys SECTION/NAME/... serve for each of those names.
  void reject_unknown_keys(const Settings& schema) const;
  /// The key of `schema` that stands for `key`, which may lie in the section of a name.
  std::string general_key(const std::string& key, const Settings& schema) const;

 private:
  Declaration& declare(const std::string& key, const std::string& fallback,
                       const std::string& help);

  std::vector<Assignment> assignments_;
  std::map<std::string, std::size_t> assigned_;
  std::vector<Declaration> declarations_;
  std::map<std::string, std::size_t> declared_;
  std::set<const Assignment*> used_;
  std::optional<std::vector<std::string>> species_;
  std::map<std::string, Operation::Pointer> data_;
  std::optional<Scope> scope_;
  std::unique_ptr<std::map<std::string, double>> constants_;
};

}  // namespace ifrk
