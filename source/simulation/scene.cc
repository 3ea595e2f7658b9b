#include "simulation/scene.h"

#include <sstream>

#include "plugin/catalogue.h"
#include "storage/snapshot_writer.h"

namespace ifrk {
namespace {

/// Keeps the last file that it is given.
struct Clipboard : Folder {
  void write(const std::string& /*name*/,
             const std::function<void(std::ostream&)>& content) override {
    std::ostringstream file;
    content(file);
    bytes = file.str();
  }
  bool holds(const std::string& /*name*/) const override { return false; }

  std::string bytes;
};

}  // namespace

Scene::Scene(Problem& problem, const Certificate& certificate, Parameters root)
    : domain_(std::move(problem.domain.value())),
      weights_(by_node(problem.system.op(), problem.system.volumes())),
      setup_{domain_,
             weights_,
             static_cast<unsigned>(problem.system.width()),
             certificate.bounds,
             certificate.species,
             own_weights(problem.system)},
      ball_(problem.system.ball),
      root_(std::move(root)) {}

std::string Scene::picture(double time, Field field) const {
  Snapshot snapshot{{time}, std::move(field), {}};
  if (ball_) snapshot.norms = pointwise_norms(*ball_, snapshot.field);
  const std::unique_ptr<Output> output = create<Output>("png", root_);
  output->prepare(setup_);
  Clipboard clipboard;
  output->write(snapshot, clipboard);
  return clipboard.bytes;
}

}  // namespace ifrk
