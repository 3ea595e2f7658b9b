#include "cli/program.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "algebra/stopwatch.h"
#include "cli/commands.h"
#include "plugin/deal_library.h"
#include "support/paths.h"
#include "text/text.h"

namespace ifrk::test {

Arguments operator+(Arguments first, const Arguments& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Arguments set(const std::vector<std::string>& assignments) {
  Arguments arguments;
  for (const std::string& assignment : assignments) {
    arguments.insert(arguments.end(), {"--set", assignment});
  }
  return arguments;
}

std::string case_path(const std::string& name) { return source_path("tests/cases/" + name); }

namespace {

[[noreturn]] void become_program(const Arguments& arguments, const Launch& launch) {
  for (const auto& [resource, bytes] : launch.limits) {
    const rlimit limit{bytes, bytes};
    setrlimit(resource, &limit);
  }
  if (launch.launcher.empty()) std::exit(run_command_line(arguments));
  Arguments words = launch.launcher + Arguments{build_path("ifrk")} + arguments;
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  execvp(argv[0], argv.data());
  std::perror(argv[0]);
  _exit(127);
}

}  // namespace

Process::Process(const Scratch& folder, const Arguments& arguments, const Launch& launch)
    : folder_(folder) {
  const std::array<std::string, 3> streams{streams_.write("in", ""), streams_.write("out", ""),
                                           streams_.write("err", "")};
  // Once for all forks.
  deal_library();
  std::fflush(nullptr);
  pid_ = fork();
  if (pid_ < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (pid_ > 0) return;
  for (int stream = 0; stream < 3; ++stream) dup2(open(streams[stream].c_str(), O_RDWR), stream);
  std::filesystem::current_path(folder.path());
  become_program(arguments, launch);
}

Process::~Process() {
  // mpirun passes SIGTERM on to its ranks, and needs a moment for it.
  send(SIGTERM);
  for (const Stopwatch watch; !has_ended(); usleep(1000)) {
    if (watch.seconds() > 5) send(SIGKILL);
  }
}

void Process::send(int signal) const {
  if (!ended_) kill(pid_, signal);
}

bool Process::has_ended() {
  if (!ended_) ended_ = waitpid(pid_, &status_, WNOHANG) != 0;
  return ended_;
}

bool Process::wait_for_file(const std::string& name) {
  const std::string path = folder_.path(name);
  while (access(path.c_str(), F_OK) != 0) {
    if (has_ended()) return false;
    usleep(20);
  }
  return true;
}

Result Process::wait() {
  for (const Stopwatch watch; !has_ended(); usleep(1000)) {
    if (watch.seconds() > 120) send(watch.seconds() > 125 ? SIGKILL : SIGTERM);
  }
  return {WIFEXITED(status_) ? WEXITSTATUS(status_) : -WTERMSIG(status_), streams_.read("out"),
          streams_.read("err")};
}

Result ifrk(const Scratch& folder, const Arguments& arguments, const Launch& launch) {
  return Process(folder, arguments, launch).wait();
}

Launch mpirun(int ranks, const std::string& script) {
  // Shared memory only, and nothing that reaches for a network or for ssh.
  Arguments words = split(
      "mpirun --oversubscribe --mca btl self,vader --mca pml ob1 --mca plm isolated "
      "--mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 -n " +
          std::to_string(ranks),
      ' ');
  if (geteuid() == 0) words.emplace_back("--allow-run-as-root");
  if (script.empty()) return {words};
  return {words + Arguments{"bash", "-c", script + "\nexec \"$@\"", "bash"}};
}

Json::Json(const std::string& text) {
  const nlohmann::json flat = nlohmann::json::parse(text).flatten();
  for (const auto& item : flat.items()) {
    values_[item.key()] =
        item.value().is_string() ? item.value().get<std::string>() : item.value().dump();
  }
}

double Json::number(const std::string& path) const { return parse_number(text(path)).value(); }

std::vector<double> column(const std::string& csv, const std::string& header) {
  std::istringstream lines(csv);
  std::string line;
  std::getline(lines, line);
  const std::vector<std::string> headers = split(line, ',');
  const auto place = std::find(headers.begin(), headers.end(), header) - headers.begin();
  std::vector<double> values;
  while (std::getline(lines, line)) {
    values.push_back(std::strtod(split(line, ',').at(place).c_str(), nullptr));
  }
  return values;
}

std::map<std::string, std::string> lasting_files(const Scratch& folder, const std::string& run) {
  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder.path(run))) {
    const std::string name = entry.path().filename();
    files[name] = folder.read(concat(run, "/", name));
  }
  files.erase("checkpoint-previous.h5");
  files.erase("ifrk.manifest");
  if (const auto summary = files.find("summary.json"); summary != files.end()) {
    summary->second.resize(summary->second.find("\"seconds\""));
  }
  return files;
}

std::vector<std::string> differences(const std::map<std::string, std::string>& a,
                                     const std::map<std::string, std::string>& b) {
  std::vector<std::pair<std::string, std::string>> unmatched;
  std::set_symmetric_difference(a.begin(), a.end(), b.begin(), b.end(),
                                std::back_inserter(unmatched));
  std::set<std::string> names;
  for (const auto& file : unmatched) names.insert(file.first);
  return {names.begin(), names.end()};
}

}  // namespace ifrk::test
