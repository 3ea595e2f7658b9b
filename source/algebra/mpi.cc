#include "algebra/mpi.h"

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "ifrk/plugin/error.h"
#include "text/text.h"

namespace ifrk {

bool launched_by_mpi() {
  static const bool launched = std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr ||
                               std::getenv("PMIX_RANK") != nullptr ||
                               std::getenv("PMI_RANK") != nullptr;
  return launched;
}

void start_mpi() {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) return;
  if (!launched_by_mpi()) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self,vader", 0);
  }
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  std::atexit([] {
    int ended = 0;
    MPI_Finalized(&ended);
    if (ended == 0) MPI_Finalize();
  });
}

Communicator world() {
  if (!launched_by_mpi()) return {};
  start_mpi();
  return Communicator(MPI_Comm_c2f(MPI_COMM_WORLD));
}

void require_launched_ranks(const Communicator& ranks) {
  const auto number = [](const char* variable) {
    const char* const text = std::getenv(variable);
    return text != nullptr ? parse_number(text).value_or(0) : 0;
  };
  std::vector<const char*> sizes{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"};
  // Of the tasks of srun --pty, only the first has the terminal, and runs what is typed there.
  const bool is_typed = std::getenv("SLURM_PTY_PORT") != nullptr && number("SLURM_PROCID") == 0;
  if (!is_typed) sizes.push_back("SLURM_STEP_NUM_TASKS");
  // A batch script has this one too, though it runs once. mpirun within a job has the last word.
  if (number("SLURM_PROCID") > 0 || (!is_typed && std::getenv("SLURM_STEP_ID") != nullptr))
    sizes.push_back("SLURM_NTASKS");
  const auto given = std::find_if(sizes.begin(), sizes.end(),
                                  [&](const char* variable) { return number(variable) > 0; });
  if (ranks.size() > 1 || given == sizes.end() || number(*given) == 1) return;
  throw InputError("",
                   concat("The launcher has started ", number(*given), " tasks (", *given,
                          "), but MPI sees one, so each would run the whole problem alone."),
                   "Use the mpirun of the MPI that ifrk was built with, or srun --mpi=pmix. For "
                   "separate runs, unset that variable.");
}

}  // namespace ifrk
