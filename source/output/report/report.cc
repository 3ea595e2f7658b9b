#include "output/report/report.h"

#include <cmath>
#include <ostream>

#include "output/report/report_style.h"
#include "output/report/slides.h"
#include "picture/axis.h"
#include "picture/chart.h"
#include "picture/markup.h"
#include "text/text.h"

namespace ifrk {
namespace {

using Stretch = History::Stretch;

std::string between(const Interval& range) {
  return "between " + rounded(range.lower, 8) + " and " + rounded(range.upper, 8);
}

void write_list(const std::vector<std::string>& items, std::ostream& page) {
  page << "<ul>";
  for (const std::string& item : items) page << "<li>" << escaped(item) << "</li>\n";
  page << "</ul>\n";
}

void write_head(const RunDescription& run, const Statistics& last, std::ostream& page) {
  page << "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
       << "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
       << "<title>" << escaped(run.title) << " - ifrk</title>\n<style>" << report_style
       << "</style>\n</head>\n<body>\n<main>\n<header><h1>" << escaped(run.title)
       << "</h1><span class='status " << escaped(run.status) << "'>" << escaped(run.status)
       << "</span>\n<p class='aside'>t = " << rounded(last.time)
       << (run.end_time < infinity ? " of " + rounded(run.end_time) : ", towards a steady state")
       << " &middot; " << escaped(run.mesh)
       << (run.status == "running" ? " &middot; reload the page for news" : "")
       << "</p></header>\n";
  if (!run.failure.empty()) {
    page << "<section class='failure'><h2>The run failed</h2><p>" << escaped(run.failure)
         << "</p></section>\n";
  }
}

void write_certificate(const Certificate& certificate, std::ostream& page) {
  if (certificate.certified) {
    page << "<section class='certified'><h2>Certified</h2>\n<p>At every stage of every step the "
         << (certificate.species.empty()
                 ? "solution (of several components, its norm) stays " + between(certificate.bounds)
                 : "species stay within their bounds")
         << ". The operator cannot make a new extreme, and the reaction pushes inwards at the "
            "bounds. The scheme "
         << escaped(certificate.scheme)
         << (certificate.kept_by == KeptBy::trimming
                 ? " moves any value that its error has taken outside back onto them"
             : certificate.step_limit == infinity ? " keeps both properties at any step"
                                                  : " keeps both properties up to its step limit")
         << ". This is a promise about the bounds, not about accuracy.</p>\n";
    std::vector<std::string> watched;
    for (const WatchedSide& side : certificate.watched) watched.push_back(side.name);
    if (!watched.empty()) {
      page << "<p>The bounds are proved only until the solution reaches a watched side. Watched, "
              "and "
              "not proved: "
           << escaped(join(watched, ", "))
           << ". Near one, the run moves it and proves the bounds again. Nothing is trimmed onto "
              "it.</p>\n";
    }
  } else {
    page << "<section class='uncertified'><h2>Not certified</h2>\n<p>Nothing guarantees that the "
         << "solution keeps its bounds, for these reasons:</p>\n";
    write_list(certificate.reasons, page);
  }
  page << "<pre>" << escaped(concat(certificate)) << "</pre></section>\n";
}

template <class Range>
Chart::Band band(const History& history, const char* style, const Range& range_of) {
  Chart::Band result{style, {}};
  for (const Stretch& stretch : history.stretches()) {
    result.samples.push_back({stretch.time, range_of(stretch)});
  }
  return result;
}

void write_chart(const Chart& chart, const std::string& caption, std::ostream& page) {
  page << "<section><h2>" << escaped(chart.title) << "</h2>\n"
       << chart << "<p class='aside'>" << caption << "</p></section>\n";
}

void write_extremes(const RunDescription& run, const std::string& title, Interval bounds,
                    const History& history, std::ostream& page) {
  write_chart({title,
               run.end_time,
               {band(history, "values", [](const Stretch& s) { return s.values; }),
                band(history, "mean",
                     [](const Stretch& s) {
                       return Interval{s.mean, s.mean};
                     })},
               {bounds.lower, bounds.upper}},
              "The range is blue, the mean orange, and bounds are dashed. All values lay " +
                  between(history.overall().values) + ".",
              page);
}

void write_energy(const RunDescription& run, const History& history, std::ostream& page) {
  const Interval range = history.overall().energy;
  if (range.lower > range.upper) return;
  const double rise = history.largest_energy_rise();
  write_chart({"Energy",
               run.end_time,
               {band(history, "energy", [](const Stretch& s) { return s.energy; })}},
              rise > 0 ? "The most that one step added to it was " + rounded(rise, 2) + "."
                       : "No step raised it.",
              page);
}

void write_steps(const RunDescription& run, const History& history, std::ostream& page) {
  const Interval sizes = history.overall().step_size;
  if (sizes.lower > sizes.upper) return;
  Chart chart{"Step size",
              run.end_time,
              {band(history, "steps", [](const Stretch& s) { return s.step_size; })}};
  chart.at_least = {0, 0};
  std::string caption = "From " + rounded(sizes.lower, 4) + " to " + rounded(sizes.upper, 4) + ".";
  // A limit far above the steps would flatten them.
  if (const double limit = run.certificate.step_limit; limit > 0 && limit < 4 * sizes.upper) {
    chart.limits = {limit};
    caption += " The scheme's step limit is dashed.";
  }
  write_chart(chart, caption, page);
}

void write_totals(const RunDescription& run, const Statistics& last, std::ostream& page) {
  const std::pair<const char*, std::string> rows[] = {
      {"Steps", std::to_string(last.step)},
      {"Steps taken again", std::to_string(last.rejected)},
      {"Scheme", run.certificate.scheme},
      {"Exponential", run.exponential},
      {"Matrix-vector products", std::to_string(last.matvecs)},
      {"Values trimmed onto a bound", std::to_string(last.trimmed)},
      {"Largest trim", rounded(last.largest_trim, 2)},
      {"Last minimum", rounded(last.min, 10)},
      {"Last mean", rounded(last.mean, 10)},
      {"Last maximum", rounded(last.max, 10)}};
  page << "<section><h2>In numbers</h2><table>\n";
  for (const auto& [name, value] : rows) {
    page << "<tr><th>" << name << "</th><td>" << escaped(value) << "</td></tr>\n";
  }
  page << "</table></section>\n";
}

}  // namespace

void Report::add(const Statistics& row) {
  history_.add(row);
  species_.resize(row.species.size());
  for (std::size_t k = 0; k < species_.size(); ++k)
    species_[k].add({row.step, row.time, row.step_size, row.species[k].min, row.species[k].max,
                     row.species[k].mean});
}

void Report::add_measures(const std::vector<double>& row) {
  measures_.resize(row.size() - 1);
  for (std::size_t k = 1; k < row.size(); ++k)
    measures_[k - 1].add({0, row[0], 0, row[k], row[k], row[k]});
}

void Report::write(const RunDescription& run, std::ostream& page) const {
  write_head(run, history_.last(), page);
  write_certificate(run.certificate, page);
  if (!run.warnings.empty()) {
    page << "<section class='warnings'><h2>Warnings</h2>";
    write_list(run.warnings, page);
    page << "</section>\n";
  }
  write_slides(run.snapshot_times, run.folder, page);
  page << "<div class='charts'>\n";
  for (std::size_t k = 0; k < species_.size(); ++k) {
    const auto& [name, bounds] = run.certificate.species.at(k);
    write_extremes(run, name + " against its bounds", bounds, species_[k], page);
  }
  if (species_.empty())
    write_extremes(run, "Extremes against the bounds", run.certificate.bounds, history_, page);
  for (std::size_t k = 0; k < measures_.size(); ++k) {
    write_chart({run.measures.at(k),
                 run.end_time,
                 {band(measures_[k], "values", [](const Stretch& s) { return s.values; })}},
                "The last value is " + rounded(measures_[k].last().mean, 8) + ".", page);
  }
  write_energy(run, history_, page);
  write_steps(run, history_, page);
  write_totals(run, history_.last(), page);
  page << "</div>\n<section><details open><summary>Parameters</summary><pre>"
       << escaped(run.parameters) << "</pre></details></section>\n</main>\n</body>\n</html>\n";
}

}  // namespace ifrk
