// Races Scheme = auto against the named schemes on the zoo, at equal error. It prints a line of
// JSON for each model: for all of them, or for those that are its arguments.

#include <iostream>
#include <nlohmann/json.hpp>

#include "algebra/threads.h"
#include "text/text.h"
#include "zoo/run.h"

namespace ifrk::zoo {

namespace {

/// A run that is as quick as this has nothing to gain, and its time is mostly noise.
constexpr double negligible_seconds = 0.05;
/// Below this share of the range, the reference's own error would decide.
constexpr double least_error = 1e-6;
/// What a named scheme must reach where auto gives no answer.
constexpr double error_without_answer = 1e-3;
constexpr double work_for_auto = 5;
/// A named scheme matters only where it is the faster, so it gets about the work that auto did.
constexpr double most_work_for_named = 0.5;
constexpr double loosest_tolerance = 1e-2;
constexpr double tightest_tolerance = 1e-9;
constexpr double tolerance_ratio = 3;

struct Time {
  double seconds = infinity;
  std::string settings{};
};

bool has_finished(const Result& result) { return result.ending == Result::Ending::finished; }

/// A run repeats exactly, but its time does not.
Result faster_of_two(const Reference& reference, const Overrides& overrides, double work) {
  Result result = run(reference, overrides, work);
  if (has_finished(result) && result.seconds < 1)
    result.seconds = std::min(result.seconds, run(reference, overrides, work).seconds);
  return result;
}

/// At the loosest tolerance that meets the error.
Time time_to(const Reference& reference, const std::string& scheme, double error, double work) {
  for (double tolerance = loosest_tolerance; tolerance >= tightest_tolerance;) {
    const Overrides overrides{"Time/Scheme=" + scheme, concat("Time/Tolerance=", tolerance)};
    const Result result = run(reference, overrides, work);
    if (result.ending == Result::Ending::out_of_work || result.steps == 0) break;
    if (has_finished(result) && result.miss.share <= error)
      return {std::min(result.seconds, run(reference, overrides, work).seconds),
              concat(scheme, " at ", tolerance)};
    tolerance /= tolerance_ratio;
  }
  return {};
}

nlohmann::json race(const Model& model) {
  const Reference reference(model);
  const Result automatic = faster_of_two(reference, {}, work_for_auto);
  nlohmann::json line{{"model", model.name},           {"scheme", automatic.scheme},
                      {"steps", automatic.steps},      {"seconds", automatic.seconds},
                      {"error", automatic.miss.share}, {"finished", has_finished(automatic)}};
  if (has_finished(automatic) && automatic.seconds < negligible_seconds) return line;

  const double error =
      has_finished(automatic) ? std::max(automatic.miss.share, least_error) : error_without_answer;
  std::vector<std::string> schemes = named_schemes();
  schemes.insert(schemes.end(), {"ifrk4", "ssp104"});
  Time best;
  for (const std::string& scheme : schemes) {
    const double work = std::min({automatic.seconds, 2 * best.seconds, most_work_for_named});
    const Time time = time_to(reference, scheme, error, work);
    if (time.seconds < best.seconds) best = time;
  }
  if (best.seconds < infinity)
    line["best"] = {{"seconds", best.seconds}, {"settings", best.settings}};
  return line;
}

}  // namespace

}  // namespace ifrk::zoo

int main(int count, char** words) try {
  ifrk::set_thread_count(1);
  const std::vector<std::string> chosen(words + 1, words + count);
  for (const ifrk::zoo::Model& model : ifrk::zoo::all_models()) {
    if (chosen.empty() || std::find(chosen.begin(), chosen.end(), model.name) != chosen.end())
      std::cout << ifrk::zoo::race(model) << std::endl;
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
