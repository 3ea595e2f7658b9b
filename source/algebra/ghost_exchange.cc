#include "algebra/ghost_exchange.h"

#include <numeric>

#include "algebra/mpi.h"

namespace ifrk {
namespace {

/// Messages between two ranks keep their order, and all ranks start their exchanges in one order,
/// so one tag serves any number of exchanges at once.
constexpr int tag = 7411;

/// A run of nodes in a buffer, which come from one rank or go to it.
struct Message {
  int rank;
  std::size_t first;
  std::size_t count;
};

std::vector<int> starts_of(const std::vector<int>& counts) {
  std::vector<int> starts(counts.size() + 1);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  return starts;
}

std::vector<Message> messages_of(const std::vector<int>& counts) {
  std::vector<Message> messages;
  for (std::size_t rank = 0, first = 0; rank < counts.size(); first += counts[rank++]) {
    const std::size_t count = counts[rank];
    if (count > 0) messages.push_back({static_cast<int>(rank), first, count});
  }
  return messages;
}

}  // namespace

struct GhostExchange::Channel {
  MPI_Comm ranks = MPI_COMM_NULL;
  std::vector<Message> receives;
  std::vector<Message> sends;
  std::vector<MPI_Request> requests;
  /// Node by node, with the columns of a node together.
  std::vector<double> incoming;
  std::vector<double> outgoing;
};

GhostExchange::GhostExchange() = default;
GhostExchange::GhostExchange(GhostExchange&&) noexcept = default;
GhostExchange& GhostExchange::operator=(GhostExchange&&) noexcept = default;
GhostExchange::~GhostExchange() = default;

GhostExchange::GhostExchange(const Communicator& ranks, const std::vector<Index>& ghosts,
                             const std::vector<int>& owners, std::size_t first_place,
                             const std::function<Index(Index)>& row_of)
    : first_place_(first_place), ghosts_(ghosts.size()) {
  if (ranks.size() == 1) return;
  channel_ = std::make_unique<Channel>();
  Channel& channel = *channel_;
  channel.ranks = raw(ranks);
  std::vector<int> wanted(ranks.size()), owed(ranks.size());
  for (const int owner : owners) ++wanted[owner];
  MPI_Alltoall(wanted.data(), 1, MPI_INT, owed.data(), 1, MPI_INT, channel.ranks);
  const std::vector<int> wanted_starts = starts_of(wanted), owed_starts = starts_of(owed);
  sent_rows_.resize(owed_starts.back());
  MPI_Alltoallv(ghosts.data(), wanted.data(), wanted_starts.data(), MPI_UINT32_T, sent_rows_.data(),
                owed.data(), owed_starts.data(), MPI_UINT32_T, channel.ranks);
  for (Index& node : sent_rows_) node = row_of(node);
  channel.receives = messages_of(wanted);
  channel.sends = messages_of(owed);
  channel.requests.resize(channel.receives.size() + channel.sends.size());
}

GhostExchange GhostExchange::twin() const {
  GhostExchange other;
  if (channel_) other.channel_ = std::make_unique<Channel>(*channel_);
  other.sent_rows_ = sent_rows_;
  other.first_place_ = first_place_;
  other.ghosts_ = ghosts_;
  return other;
}

template <class Real>
void GhostExchange::send(Span<Real* const> columns) const {
  if (!channel_) return;
  Channel& channel = *channel_;
  const std::size_t width = columns.size();
  MPI_Request* request = channel.requests.data();
  channel.incoming.resize(ghosts_ * width);
  for (const auto& [rank, first, count] : channel.receives) {
    MPI_Irecv(channel.incoming.data() + first * width, static_cast<int>(count * width), MPI_DOUBLE,
              rank, tag, channel.ranks, request++);
  }
  channel.outgoing.resize(sent_rows_.size() * width);
  for (std::size_t i = 0; i < sent_rows_.size(); ++i) {
    for (std::size_t j = 0; j < width; ++j)
      channel.outgoing[i * width + j] = columns[j][sent_rows_[i]];
  }
  for (const auto& [rank, first, count] : channel.sends) {
    MPI_Isend(channel.outgoing.data() + first * width, static_cast<int>(count * width), MPI_DOUBLE,
              rank, tag, channel.ranks, request++);
  }
}

template <class Real>
void GhostExchange::receive(Span<Real* const> columns) const {
  if (!channel_) return;
  MPI_Waitall(static_cast<int>(channel_->requests.size()), channel_->requests.data(),
              MPI_STATUSES_IGNORE);
  const std::size_t width = columns.size();
  for (std::size_t i = 0; i < ghosts_; ++i) {
    for (std::size_t j = 0; j < width; ++j)
      columns[j][first_place_ + i] = static_cast<Real>(channel_->incoming[i * width + j]);
  }
}

void GhostExchange::start(Columns columns) const { send(columns); }
void GhostExchange::finish(Columns columns) const { receive(columns); }
void GhostExchange::start(Span<float* const> columns) const { send(columns); }
void GhostExchange::finish(Span<float* const> columns) const { receive(columns); }

}  // namespace ifrk
