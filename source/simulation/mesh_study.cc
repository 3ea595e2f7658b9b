#include "simulation/mesh_study.h"

#include <algorithm>
#include <set>

#include "algebra/ranks.h"
#include "algebra/stopwatch.h"
#include "mesh/construction/choose_mesh.h"
#include "simulation/run.h"
#include "simulation/stairs.h"
#include "system/equations.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr const char* origin = "converge --space";

/// The two runs of a mesh differ by this factor in their tolerance.
constexpr double tightening = 10;
/// Tighter runs take long, and gain little over rounding.
constexpr double tightest_tolerance = 1e-9;
/// The share of a value that rounding and the linear solves may have changed.
constexpr double rounding = 1e-11;

/// Passes each warning on once, and nothing else.
class Digest : public Listener {
 public:
  explicit Digest(Listener& listener) : listener_(listener) {}
  void warn(const std::string& line) override {
    if (told_.insert(line).second) listener_.warn(line);
  }

 private:
  Listener& listener_;
  std::set<std::string> told_;
};

using Numbers = std::vector<std::pair<std::string, double>>;

Numbers statistics_of(const Summary& summary) {
  const Statistics& last = summary.last;
  if (last.species.empty()) return {{"min", last.min}, {"max", last.max}, {"mean", last.mean}};
  Numbers numbers;
  for (std::size_t k = 0; k < last.species.size(); ++k) {
    const std::string& name = summary.certificate.species[k].name;
    const SpeciesStatistics& own = last.species[k];
    numbers.insert(
        numbers.end(),
        {{"min." + name, own.min}, {"max." + name, own.max}, {"mean." + name, own.mean}});
  }
  return numbers;
}

/// Refuses what a finer mesh makes another problem, or leaves as it is.
void require_one_problem(const Input& input) {
  const Parameters& root = input.root();
  if (Equations(root).own_mesh()) {
    root.fail("Operator/Model", "this operator brings its own nodes, which cannot be refined.",
              "Leave out --space.");
  }
  if (std::isinf(read_end(root).value)) return;
  const std::string key = "Initial condition/Model";
  for (const Parameters& own : Settings::species_roots(root)) {
    if (canonical(own.text(key, "", "")) == "random") {
      own.fail(key, "random values differ from mesh to mesh, so the runs have no common limit.",
               "Start from a formula, or from an array under Data.");
    }
  }
}

class Study {
 public:
  Study(const Input& input, const Communicator& ranks, Listener& listener)
      : input_(input), ranks_(ranks), listener_(listener), digest_(listener) {
    const Input probe = input.with({});
    require_one_problem(probe);
    const MeshChoice checked(probe.root());
    first_refinements_ = probe.root().integer("Mesh/Refinements", 0, {}, "");
    first_tolerance_ = std::max(IntegratorSettings(probe.root()).tolerance / tightening, 1e-13);
    is_from_file_ = canonical(probe.root().text("Mesh/Model", "", "")) == "file";
    is_stopped_ = !probe.root().text("Time/Stop when", "", "").empty();
  }

  MeshStudy conduct(unsigned refinements) {
    for (std::size_t level = 0; level <= refinements; ++level) {
      add_level();
      while (level > 0 && is_blurred(level)) {
        const bool has_tightened = tighten(level);
        // The coarser of the two is cheap.
        if (!tighten(level - 1) && !has_tightened) break;
      }
    }
    // A probe has no value where its species does not live.
    const auto is_absent = [](const MeshStudy::Measure& measure) {
      return std::all_of(measure.values.begin(), measure.values.end(),
                         [](const MeshValue& one) { return std::isnan(one.value); });
    };
    std::vector<MeshStudy::Measure>& measures = study_.measures;
    measures.erase(std::remove_if(measures.begin(), measures.end(), is_absent), measures.end());
    for (MeshStudy::Measure& measure : measures)
      measure.extrapolation = extrapolate(measure.values);
    drop_bars_of_stairs();
    if (is_from_file_)
      listener_.say("Note: a refined mesh file keeps its facets, so no bar covers their error.");
    return study_;
  }

 private:
  /// Whatever the scheme and the step, their limit is the same, and error control finds it soonest.
  Numbers solve(MeshStudy::Level& level) {
    const Input input = input_.with({{"Mesh/Refinements", concat(level.refinements), origin, ""},
                                     {"Time/Scheme", "auto", origin, ""},
                                     {"Time/Step", "auto", origin, ""},
                                     {"Time/Tolerance", exact(level.tolerance), origin, ""},
                                     {"Exponential/Tolerance", "auto", origin, ""}});
    const Stopwatch watch;
    const Summary summary = run_simulation(input, std::nullopt, ranks_, digest_).summary;
    level.nodes = summary.mesh.nodes;
    listener_.say(concat(level.nodes, " nodes, tolerance ", level.tolerance, ": ",
                         counted(summary.last.step, "step"), " in ",
                         describe_duration(watch.seconds())));
    Numbers numbers = summary.measures.empty() ? statistics_of(summary) : summary.measures;
    if (is_stopped_) numbers.emplace_back("time", summary.last.time);
    if (summary.error) {
      numbers.emplace_back("error_max", summary.error->max);
      numbers.emplace_back("error_l2", summary.error->l2);
    }
    return numbers;
  }

  void drop_bars_of_stairs() {
    const std::string refinements = concat(study_.levels.back().refinements);
    std::string stairs;
    on_first_rank(ranks_, [&] {
      stairs =
          find_stairs(input_.with({{"Mesh/Refinements", refinements, origin, ""}})).value_or("");
    });
    broadcast(ranks_, stairs);
    if (stairs.empty()) return;
    listener_.warn(stairs);
    for (MeshStudy::Measure& measure : study_.measures) {
      Extrapolation& found = measure.extrapolation;
      found = {Extrapolation::Verdict::erratic, found.orders};
    }
  }

  void add_level() {
    std::vector<MeshStudy::Level>& levels = study_.levels;
    const double tolerance = levels.empty() ? first_tolerance_ : levels.back().tolerance;
    const auto refinements = static_cast<unsigned>(first_refinements_ + levels.size());
    levels.push_back({refinements, 0, std::min(tolerance * tightening, 1.0)});
    const Numbers numbers = solve(levels.back());
    study_.measures.resize(numbers.size());
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      study_.measures[k].name = numbers[k].first;
      study_.measures[k].values.push_back({numbers[k].second, infinity});
    }
    run_again(levels.size() - 1, tolerance);
  }

  void run_again(std::size_t level, double tolerance) {
    study_.levels[level].tolerance = tolerance;
    const Numbers numbers = solve(study_.levels[level]);
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      MeshValue& known = study_.measures[k].values[level];
      const double value = numbers[k].second;
      known = {value, std::max(std::abs(value - known.value), rounding * std::abs(value))};
    }
  }

  /// Returns false if the tolerance is as tight as it gets.
  bool tighten(std::size_t level) {
    const double tolerance = study_.levels[level].tolerance;
    if (tolerance < 2 * tightest_tolerance) return false;
    run_again(level, tolerance / tightening);
    return true;
  }

  /// Whether the error in time hides what a refinement does to some measure.
  bool is_blurred(std::size_t level) const {
    return std::any_of(study_.measures.begin(), study_.measures.end(), [&](const auto& measure) {
      const MeshValue& coarse = measure.values[level - 1];
      const MeshValue& fine = measure.values[level];
      const auto is_noisy = [](const MeshValue& one) {
        return one.noise > rounding * std::abs(one.value);
      };
      return !differ_clearly(coarse, fine) && (is_noisy(coarse) || is_noisy(fine));
    });
  }

  const Input& input_;
  Communicator ranks_;
  Listener& listener_;
  Digest digest_;
  std::size_t first_refinements_;
  double first_tolerance_;
  bool is_from_file_;
  bool is_stopped_;
  MeshStudy study_;
};

}  // namespace

MeshStudy study_meshes(const Input& input, unsigned refinements, const Communicator& ranks,
                       Listener& listener) {
  return Study(input, ranks, listener).conduct(refinements);
}

}  // namespace ifrk
