#include "cli/commands.h"

#include <iostream>

#include "algebra/mpi.h"
#include "algebra/ranks.h"
#include "algebra/threads.h"
#include "cli/console.h"
#include "cli/listings.h"
#include "cli/options.h"
#include "cli/signals.h"
#include "plugin/parameter_file.h"
#include "simulation/json.h"
#include "simulation/offending_nodes.h"
#include "simulation/preparation.h"
#include "simulation/run.h"
#include "text/text.h"

namespace ifrk {
namespace {

Console::Voice voice_for(const Options& options, const Communicator& ranks) {
  if (ranks.rank() != 0) return Console::Voice::silent;
  return options.quiet || options.json ? Console::Voice::warnings_only : Console::Voice::full;
}

class Program {
 public:
  Program(Options options, const Communicator& ranks)
      : options_(std::move(options)), ranks_(ranks), console_(voice_for(options_, ranks)) {}

  int execute() {
    choose_threads();
    switch (options_.command) {
      case Command::run:
        return run();
      case Command::check:
        check();
        break;
      case Command::converge:
        converge();
        break;
      case Command::list:
        read_input();
        print(plugin_listing());
        break;
      case Command::parameters:
        read_input();
        print(options_.markdown ? parameter_reference(schema()->declarations())
                                : format_parameter_file(schema()->declarations(), true));
        break;
      case Command::help:
        print(help_text());
        break;
      case Command::version:
        print("ifrk " IFRK_VERSION "\n");
        break;
    }
    return 0;
  }

 private:
  Input read_input() const { return {options_.file, options_.overrides}; }

  void print(const std::string& result) const {
    if (ranks_.rank() == 0 && !(std::cout << result << std::flush)) {
      throw RunError("cannot write to the standard output.", "");
    }
  }

  void choose_threads() {
    const unsigned cores = cores_for_this_rank(ranks_);
    unsigned threads = options_.threads.value_or(cores);
    if (ranks_.size() > 1 && threads > cores) {
      console_.warn(concat("--threads ", threads, " would oversubscribe the ranks' cores; using ",
                           cores, "."));
      threads = cores;
    }
    set_thread_count(threads);
  }

  int run() {
    const Start start = options_.resume      ? Start::resume
                        : options_.overwrite ? Start::overwrite
                                             : Start::afresh;
    const Outcome outcome = run_simulation(read_input(), start, ranks_, console_);
    if (options_.json) print(summary_json(outcome.summary));
    return outcome.signal == 0 ? 0 : exit_status_after(outcome.signal);
  }

  void check() {
    const Input input = read_input();
    const RunSettings settings(input.root(), input.file());
    const Problem problem(input.root(), ranks_, true);
    const auto evolution = certify_aloud(input, problem, settings, console_);
    if (options_.output_is_given) write_offending_nodes(problem, settings.directory, console_);
    if (options_.json) print(check_json(problem.mesh, evolution->certificate()));
    evolution->require_certificate();
  }

  template <class Study>
  void print_study(const Study& study) const {
    print(options_.json ? convergence_json(study) : convergence_table(study));
  }

  void converge() {
    const Input input = read_input();
    options_.space ? print_study(study_meshes(input, options_.levels, ranks_, console_))
                   : print_study(study_convergence(input, options_.levels, ranks_, console_));
  }

  Options options_;
  Communicator ranks_;
  Console console_;
};

}  // namespace

int run_command_line(const std::vector<std::string>& arguments) {
  const Communicator ranks = world();
  handle_signals();
  return run_to_common_end(ranks, [&] {
    require_launched_ranks(ranks);
    return Program(parse_options(arguments), ranks).execute();
  });
}

}  // namespace ifrk

int ifrk_main(int argc, char** argv) { return ifrk::run_command_line({argv + 1, argv + argc}); }
