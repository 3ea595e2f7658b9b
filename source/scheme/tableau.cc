#include "ifrk/scheme/scheme.h"
#include "scheme/method/method.h"
#include "text/text.h"

namespace ifrk {
namespace {

class UserTableau : public Scheme {
 public:
  explicit UserTableau(Parameters& parameters) {
    const std::string text =
        parameters.text("Rows", "1/2; 0, 1/2; 0, 0, 1; 1/6, 1/3, 1/3, 1/6",
                        "The Butcher rows after the first, then b, with a semicolon between rows.");
    std::vector<std::string> rows = split(text, ';');
    if (!rows.empty() && rows.back().empty()) rows.pop_back();
    require_stage_count(rows.size(), parameters.place("Rows"));
    for (const std::string& row : rows) {
      std::vector<double>& entries = tableau_.emplace_back();
      for (const std::string& entry : split(row, ',')) {
        entries.push_back(parameters.evaluate("Rows", entry));
      }
    }
    require_consistent(tableau_, parameters.place("Rows"));
  }

  Tableau tableau() const override { return tableau_; }

 private:
  Tableau tableau_;
};

IFRK_REGISTER(UserTableau, "tableau", "your own explicit Runge-Kutta method");

}  // namespace
}  // namespace ifrk
