#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "ifrk/algebra/communicator.h"

namespace ifrk {

/// Fills the ghost entries of columns from the ranks that own them. A rank waits only for its
/// neighbours. All ranks make the same calls. On one rank it does nothing.
class GhostExchange {
 public:
  GhostExchange();
  /// `ghosts` are node numbers, sorted by their `owners`; they get the places from `first_place`
  /// on. `row_of` gives the place of an owned node.
  GhostExchange(const Communicator& ranks, const std::vector<Index>& ghosts,
                const std::vector<int>& owners, std::size_t first_place,
                const std::function<Index(Index)>& row_of);
  GhostExchange(GhostExchange&& other) noexcept;
  GhostExchange& operator=(GhostExchange&& other) noexcept;
  ~GhostExchange();
  /// Another for the same ghosts, with buffers of its own.
  GhostExchange twin() const;

  std::size_t ghosts() const { return ghosts_; }
  /// The owned rows that other ranks read.
  const std::vector<Index>& sent_rows() const { return sent_rows_; }

  /// Between the two calls the owned entries may be read, and the ghosts may not.
  void start(Columns columns) const;
  void finish(Columns columns) const;
  void start(Span<float* const> columns) const;
  void finish(Span<float* const> columns) const;

 private:
  struct Channel;

  template <class Real>
  void send(Span<Real* const> columns) const;
  template <class Real>
  void receive(Span<Real* const> columns) const;

  std::unique_ptr<Channel> channel_;
  std::vector<Index> sent_rows_;
  std::size_t first_place_ = 0;
  std::size_t ghosts_ = 0;
};

}  // namespace ifrk
