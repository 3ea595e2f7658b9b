#pragma once

#include <mpi.h>

#include "ifrk/algebra/communicator.h"

namespace ifrk {

/// Whether mpirun, srun or their like started this process.
bool launched_by_mpi();

/// Starts MPI unless it runs already, and ends it at exit. Without a launcher it is started so
/// that it forks no daemon and opens no socket.
void start_mpi();

/// All ranks under a launcher; else this process alone, without starting MPI.
Communicator world();

inline MPI_Comm raw(const Communicator& communicator) {
  const int handle = communicator.fortran_handle();
  return MPI_Comm_f2c(handle);
}

/// Throws an InputError if a launcher has started several tasks, and MPI sees only this one.
void require_launched_ranks(const Communicator& ranks);

}  // namespace ifrk
