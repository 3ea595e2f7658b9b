#include "simulation/json.h"

#include <nlohmann/json.hpp>

namespace ifrk {
namespace {

// It writes null for a number that is not finite.
using Json = nlohmann::ordered_json;

constexpr int format = 1;

Json json_of(const MeshSummary& mesh) {
  return {{"dimension", mesh.dimension},
          {"space_dimension", mesh.space_dimension},
          {"cells", mesh.cells},
          {"nodes", mesh.nodes},
          {"measure", mesh.measure}};
}

Json json_of(const Certificate& certificate) {
  Json json{{"certified", certificate.certified},
            {"reasons", certificate.reasons},
            {"notes", certificate.notes},
            {"operator", certificate.operator_name},
            {"log_norm", certificate.log_norm},
            {"norm", certificate.norm},
            {"violating_rows", certificate.violating_rows},
            {"bounds", {certificate.bounds.lower, certificate.bounds.upper}},
            {"omega_plus", certificate.omega_plus},
            {"omega_minus", certificate.omega_minus},
            {"scheme", certificate.scheme},
            {"order", certificate.order},
            {"step_limit", certificate.step_limit},
            {"kept_by", certificate.kept_by == KeptBy::construction ? "construction" : "trimming"}};
  json["watched"] = Json::array();
  for (const WatchedSide& side : certificate.watched) json["watched"].push_back(side.name);
  for (const auto& [name, bounds] : certificate.species)
    json["species"][name]["bounds"] = {bounds.lower, bounds.upper};
  return json;
}

std::string text_of(const Json& document) {
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

std::string summary_json(const Summary& summary) {
  const Statistics& last = summary.last;
  Json result{{"time", last.time},
              {"steps", last.step},
              {"min", last.min},
              {"max", last.max},
              {"mean", last.mean},
              {"energy", last.energy},
              {"exponential", summary.exponential},
              {"matvecs", last.matvecs},
              {"trimmed", last.trimmed},
              {"largest_trim", last.largest_trim},
              {"rejected", last.rejected},
              {"factorisations", last.factorisations},
              {"solves", last.solves}};
  for (std::size_t k = 0; k < last.species.size(); ++k) {
    const SpeciesStatistics& own = last.species[k];
    result["species"][summary.certificate.species.at(k).name] = {
        {"min", own.min}, {"max", own.max}, {"mean", own.mean}};
  }
  for (const auto& [name, value] : summary.measures) result["measures"][name] = value;
  if (summary.error) {
    result["error_max"] = summary.error->max;
    result["error_l2"] = summary.error->l2;
  }
  Json document{{"format", format}, {"status", summary.status}};
  if (!summary.message.empty()) document["message"] = summary.message;
  document["mesh"] = json_of(summary.mesh);
  document["certificate"] = json_of(summary.certificate);
  document["result"] = result;
  document["seconds"] = {{"setup", summary.seconds.setup},
                         {"stepping", summary.seconds.stepping},
                         {"output", summary.seconds.output}};
  return text_of(document);
}

std::string check_json(const MeshSummary& mesh, const Certificate& certificate) {
  return text_of(
      {{"format", format}, {"mesh", json_of(mesh)}, {"certificate", json_of(certificate)}});
}

std::string convergence_json(const Convergence& convergence) {
  Json levels = Json::array();
  for (const Convergence::Level& level : convergence.levels) {
    levels.push_back({{"step", level.step}, {"error", level.error}, {"order", level.order}});
  }
  return text_of({{"levels", levels}});
}

std::string convergence_json(const MeshStudy& study) {
  constexpr std::array verdicts{"converges", "settled", "erratic"};
  Json document{{"levels", Json::array()}, {"measures", Json::object()}};
  for (const MeshStudy::Level& level : study.levels) {
    document["levels"].push_back({{"refinements", level.refinements},
                                  {"nodes", level.nodes},
                                  {"tolerance", level.tolerance}});
  }
  for (const auto& [name, values, extrapolation] : study.measures) {
    Json& json = document["measures"][name];
    for (const MeshValue& one : values) {
      json["values"].push_back(one.value);
      json["time_errors"].push_back(one.noise);
    }
    json["orders"] = extrapolation.orders;
    json["verdict"] = verdicts.at(static_cast<std::size_t>(extrapolation.verdict));
    json["extrapolated"] = extrapolation.limit;
    json["error_bar"] = extrapolation.bar;
  }
  return text_of(document);
}

}  // namespace ifrk
