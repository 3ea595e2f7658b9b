#include "cli/listings.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <utility>

#include "plugin/catalogue.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::string escaped(const std::string& text, std::string_view special) {
  std::string result;
  for (const char c : text) {
    if (special.find(c) != std::string_view::npos) result += '\\';
    result += c;
  }
  return result;
}

std::string code_cell(const std::string& text) {
  return text.empty() ? "" : "`" + escaped(text, "|") + "`";
}

/// Between backticks a backslash would be shown.
std::string prose_cell(const std::string& text) {
  const std::size_t open = text.find('`');
  const std::size_t close = open == std::string::npos ? open : text.find('`', open + 1);
  if (close == std::string::npos) return escaped(text, "|*<_`");
  return prose_cell(text.substr(0, open)) + code_cell(text.substr(open + 1, close - open - 1)) +
         prose_cell(text.substr(close + 1));
}

/// The outermost subsection of a key; empty at the top level.
std::string section_of(const std::string& key) {
  const std::size_t slash = key.find('/');
  return slash == std::string::npos ? "" : key.substr(0, slash);
}

void write_plugin_table(std::ostream& page, const std::string& section) {
  bool first = true;
  for (const PluginEntry& entry : catalogue()) {
    if (entry.section != section) continue;
    if (std::exchange(first, false)) page << "\n| " << entry.kind << " | what it is |\n|---|---|\n";
    page << "| " << code_cell(entry.name) << " | " << prose_cell(entry.description) << " |\n";
  }
}

/// The bar is rounded up to two digits, and the limit has the digits that reach as far.
std::string with_bar(double limit, double bar) {
  if (bar == 0) return exact(limit);
  const double last_place = std::floor(std::log10(bar)) - 1;
  const double unit = std::pow(10, last_place);
  const double digits = std::floor(std::log10(std::abs(limit))) - last_place + 1;
  std::string value = concat(
      std::showpoint, std::setprecision(static_cast<int>(std::clamp(digits, 1.0, 17.0))), limit);
  if (value.back() == '.') value.pop_back();
  return concat(value, " +- ", std::setprecision(2), std::ceil(bar / unit) * unit);
}

std::string conclusion(const Extrapolation& found) {
  if (found.verdict == Extrapolation::Verdict::erratic)
    return " has an erratic order, and so no error bar. Try more --levels, or a mesh that fits "
           "better.";
  const std::string value = " = " + with_bar(found.limit, found.bar);
  if (found.verdict == Extrapolation::Verdict::settled)
    return value + ": the finest meshes agree, as far as the error in time and rounding show";
  return concat(value, ", extrapolated at order ", std::fixed, std::setprecision(2),
                found.orders.back(),
                found.orders.size() == 3 ? ", which a fourth mesh would check" : "");
}

}  // namespace

std::string plugin_listing() {
  const std::vector<PluginEntry> entries = catalogue();
  std::size_t width = 0;
  for (const PluginEntry& entry : entries) width = std::max(width, entry.name.size());
  std::ostringstream text;
  std::string kind;
  for (const PluginEntry& entry : entries) {
    if (entry.kind != kind) text << (kind.empty() ? "" : "\n") << entry.kind << '\n';
    kind = entry.kind;
    text << "  " << std::left << std::setw(static_cast<int>(width) + 2) << entry.name
         << entry.description << '\n';
  }
  return text.str();
}

std::string parameter_reference(const std::vector<Declaration>& declarations) {
  std::vector<std::string> sections;
  for (const Declaration& declaration : declarations) {
    const std::string section = section_of(declaration.key);
    if (std::count(sections.begin(), sections.end(), section) == 0) sections.push_back(section);
  }
  std::ostringstream page;
  page << "# Parameters\n\nThis page is the output of `ifrk parameters --markdown`. "
          "[running.md](running.md) has the file's syntax.\n";
  for (const std::string& section : sections) {
    page << "\n## " << (section.empty() ? "Top level" : section)
         << "\n\n| key | default | meaning |\n|---|---|---|\n";
    for (const Declaration& declaration : declarations) {
      if (section_of(declaration.key) != section) continue;
      page << "| " << code_cell(declaration.key) << " | " << code_cell(declaration.fallback)
           << " | " << prose_cell(declaration.help) << " |\n";
    }
    write_plugin_table(page, section);
  }
  return page.str();
}

std::string convergence_table(const Convergence& convergence) {
  std::ostringstream table;
  table << "Error of " << convergence.scheme << " at the end, in the maximum norm, "
        << (convergence.against_exact_solution ? "against the exact solution"
                                               : "estimated from the next finer run")
        << ":\n          step       error   order\n";
  for (const Convergence::Level& level : convergence.levels) {
    table << std::defaultfloat << std::setprecision(6) << std::setw(14) << level.step
          << std::scientific << std::setprecision(3) << std::setw(12) << level.error;
    if (std::isfinite(level.order)) {
      table << std::fixed << std::setprecision(2) << std::setw(8) << level.order;
    }
    table << '\n';
  }
  return table.str();
}

std::string convergence_table(const MeshStudy& study) {
  std::ostringstream table;
  for (const auto& [name, values, extrapolation] : study.measures) {
    table << '\n'
          << name << conclusion(extrapolation)
          << "\n       nodes             value   error in time   order\n";
    for (std::size_t k = 0; k < values.size(); ++k) {
      table << std::setw(12) << study.levels[k].nodes << std::defaultfloat << std::setprecision(10)
            << std::setw(18) << values[k].value << std::scientific << std::setprecision(1)
            << std::setw(16) << values[k].noise;
      if (std::isfinite(extrapolation.orders[k]))
        table << std::fixed << std::setprecision(2) << std::setw(8) << extrapolation.orders[k];
      table << '\n';
    }
  }
  return table.str();
}

}  // namespace ifrk
