#include "simulation/run_log.h"

#include <algorithm>
#include <ostream>

#include "plugin/parameter_file.h"
#include "simulation/input.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::string parameters_as_used(const Settings& settings) {
  std::vector<Declaration> declarations = settings.declarations();
  // In the manual's order, rather than that in which they happened to be read.
  std::map<std::string, std::size_t> places;
  const auto all = schema();
  for (const Declaration& known : all->declarations()) places.emplace(known.key, places.size());
  for (Declaration& declaration : declarations) {
    places.emplace(declaration.key, places.size());
    // The file lies in the folder that it names, wherever that is moved.
    if (declaration.key == "Output/Directory") declaration.value = ".";
  }
  std::sort(declarations.begin(), declarations.end(),
            [&](const auto& a, const auto& b) { return places.at(a.key) < places.at(b.key); });
  return "# Every setting of this run, by ifrk " IFRK_VERSION ".\n\n" +
         format_parameter_file(declarations, false);
}

std::filesystem::path reserved(OutputFolder& folder, const std::string& name) {
  folder.reserve(name);
  return folder.path(name);
}

constexpr std::array real_columns{&Statistics::time, &Statistics::step_size, &Statistics::min,
                                  &Statistics::max,  &Statistics::mean,      &Statistics::energy};
constexpr std::size_t matvecs_column = real_columns.size() + 1;

Statistics statistics_of(const StepTable::Row& numbers) {
  Statistics row;
  row.step = numbers[0] > 0 ? static_cast<std::uint64_t>(numbers[0]) : 0;
  for (std::size_t k = 0; k < real_columns.size(); ++k) row.*real_columns[k] = numbers[k + 1];
  for (std::size_t k = matvecs_column + 1; k < numbers.size(); k += 3)
    row.species.push_back({numbers[k], numbers[k + 1], numbers[k + 2]});
  return row;
}

}  // namespace

std::vector<std::string> statistics_columns(const Certificate& certificate) {
  std::vector<std::string> names{"step", "time", "step_size", "min",
                                 "max",  "mean", "energy",    "matvecs"};
  for (const SpeciesBounds& species : certificate.species)
    names.insert(names.end(),
                 {"min." + species.name, "max." + species.name, "mean." + species.name});
  return names;
}

StepTable::Row statistics_row(const Statistics& row) {
  StepTable::Row numbers{static_cast<double>(row.step)};
  for (const auto column : real_columns) numbers.push_back(row.*column);
  numbers.push_back(static_cast<double>(row.matvecs));
  for (const SpeciesStatistics& own : row.species)
    numbers.insert(numbers.end(), {own.min, own.max, own.mean});
  return numbers;
}

RunLog::RunLog(OutputFolder& folder, const Settings& settings, RunDescription description,
               const Statistics& start, const Recall& recall)
    : folder_(folder),
      description_(std::move(description)),
      statistics_(reserved(folder, file_names::statistics),
                  statistics_columns(description_.certificate), {0, matvecs_column}) {
  has_all_rows_ =
      statistics_.keep_rows_before(static_cast<double>(start.step), [&](const StepTable::Row& row) {
        report_.add(statistics_of(row));
      }) == start.step;
  open_measures(start, recall);
  description_.parameters = parameters_as_used(settings);
  description_.folder = folder_.path();

  folder_.write(file_names::parameters,
                [&](std::ostream& file) { file << description_.parameters; });
}

void RunLog::open_measures(const Statistics& start, const Recall& recall) {
  std::vector<std::string> columns{"time"};
  columns.insert(columns.end(), description_.measures.begin(), description_.measures.end());
  if (folder_.owns(folder_.path(file_names::measures)) &&
      !StepTable::fits(folder_.path(file_names::measures), columns)) {
    const std::string aside = concat("measures-before-step-", start.step, ".csv");
    move_file(folder_.path(file_names::measures), reserved(folder_, aside));
    note_ = concat("the measures have changed, so the earlier ones are now in ", aside, ".");
  }
  if (columns.size() == 1) return;
  measures_.emplace(reserved(folder_, file_names::measures), columns);
  measures_->keep_rows_before(start.time, [&](const StepTable::Row& row) {
    report_.add_measures(row);
    recall(row);
  });
}

void RunLog::add(const Statistics& row) {
  statistics_.add(statistics_row(row));
  report_.add(row);
}

void RunLog::add_measures(double time, const std::vector<double>& measures) {
  if (!measures_) return;
  StepTable::Row numbers{time};
  numbers.insert(numbers.end(), measures.begin(), measures.end());
  measures_->add(numbers);
  report_.add_measures(numbers);
}

void RunLog::flush() {
  statistics_.flush();
  folder_.reserve(file_names::statistics);
  if (!measures_) return;
  measures_->flush();
  folder_.reserve(file_names::measures);
}

void RunLog::refresh_report(const std::vector<double>& snapshot_times) {
  if (since_report_.seconds() < report_interval_) return;
  since_report_.lap();
  write_report(snapshot_times);
  // The report takes at most a hundredth of the run.
  report_interval_ = std::max(5.0, 100 * since_report_.lap());
}

void RunLog::conclude(const Summary& summary, const std::vector<double>& snapshot_times) {
  // The summary first: it is the one that may still fit on a full disk.
  folder_.write(file_names::summary, [&](std::ostream& file) { file << summary_json(summary); });
  flush();
  description_.status = summary.status;
  description_.failure = summary.message;
  write_report(snapshot_times);
}

void RunLog::write_report(const std::vector<double>& snapshot_times) {
  description_.snapshot_times = snapshot_times;
  folder_.write(file_names::report, [&](std::ostream& page) { report_.write(description_, page); });
}

}  // namespace ifrk
