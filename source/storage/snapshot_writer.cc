#include "storage/snapshot_writer.h"

#include "storage/drafts.h"

namespace ifrk {

std::vector<double> pointwise_norms(const Reaction& reaction, const Field& field) {
  if (field.size() == 1) return {};
  std::vector<const double*> columns;
  columns.reserve(field.size());
  for (const std::vector<double>& component : field) columns.push_back(component.data());
  std::vector<double> norms(field.front().size());
  reaction.norm(norms.size(), columns, norms.data());
  return norms;
}

SnapshotWriter::SnapshotWriter(std::vector<std::unique_ptr<Output>> outputs,
                               const OutputSetup& setup, std::shared_ptr<const Reaction> reaction,
                               OutputFolder& folder)
    : outputs_(std::move(outputs)),
      reaction_(std::move(reaction)),
      folder_(folder),
      ranks_(setup.domain.communicator) {
  for (const auto& output : outputs_) output->prepare(setup);
}

void SnapshotWriter::write(double time, Field field, bool is_steady) {
  wait();
  if (times_.empty() || times_.back() != time) times_.push_back(time);
  if (outputs_.empty()) return;
  Snapshot snapshot{times_, std::move(field), {}, is_steady};
  // Outputs communicate, and MPI is for one thread.
  if (ranks_.size() > 1) return write_files(std::move(snapshot));
  writing_ =
      std::async(std::launch::async, &SnapshotWriter::write_files, this, std::move(snapshot));
}

void SnapshotWriter::write_files(Snapshot snapshot) {
  if (reaction_) snapshot.norms = pointwise_norms(*reaction_, snapshot.field);
  Drafts drafts(folder_, ranks_);
  for (const auto& output : outputs_) output->write(snapshot, drafts);
  drafts.publish(snapshot.times.size() - 1);
}

void SnapshotWriter::wait() {
  if (writing_.valid()) writing_.get();
}

void SnapshotWriter::check() {
  if (writing_.valid() && writing_.wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
    writing_.get();
  }
}

}  // namespace ifrk
