#include <gmock/gmock.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <numeric>
#include <random>

#include "cli/program.h"
#include "support/paths.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::IsEmpty;

const Arguments resume{"--resume"};

/// Error-controlled, with several snapshots of every format.
Arguments run_into(const std::string& folder, const std::vector<std::string>& changes = {}) {
  return Arguments{"run", case_path("plate.prm"), "--output", folder} +
         set({"Time/Step=auto", "Time/Tolerance=1e-6", "Initial condition/Model=random",
              "Time/End=2", "Output/Interval=0.25", "Output/Formats=csv, vtu, png"}) +
         set(changes);
}

/// A run that only a signal ends.
Arguments endless(const std::string& folder) {
  return run_into(folder, {"Time/End=1e7", "Output/Interval=0", "Output/Times=0.25"});
}

void expect_each_row_once(const std::string& statistics) {
  ASSERT_EQ(statistics.back(), '\n');
  const std::vector<double> steps = column(statistics, "step");
  std::vector<double> counted(steps.size());
  std::iota(counted.begin(), counted.end(), 0);
  EXPECT_EQ(steps, counted);
}

/// Stops the program at a moment when a short-lived file exists, unless it ends first.
void freeze_while_there(Process& process, const Scratch& folder, const std::string& name) {
  while (process.wait_for_file(name)) {
    process.send(SIGSTOP);
    usleep(2000);
    if (fs::exists(folder.path(name))) return;
    process.send(SIGCONT);
  }
}

TEST(Resume, KilledRunsEndWithTheUnbrokenBytes) {
  const Scratch folder;
  const std::vector<std::string> often{"Checkpoint/Seconds=0"};
  ASSERT_EQ(ifrk(folder, run_into("whole", often)).status, 0);
  const auto whole = lasting_files(folder, "whole");

  std::mt19937 random(2010);
  int kills_in_a_checkpoint = 0;
  for (int round = 0; round < 2; ++round) {
    const std::string name = concat("killed", round);
    const std::string draft = name + "/.ifrk-draft-checkpoint.h5";
    for (const std::string& cue : {name + "/ifrk.manifest", draft, name + "/solution-00002.csv",
                                   draft, name + "/.ifrk-draft-solution-00005.vtu", draft}) {
      fs::remove(folder.path(draft));
      Process process(folder, run_into(name, often) + resume);
      if (cue == draft) {
        freeze_while_there(process, folder, draft);
      } else if (process.wait_for_file(cue)) {
        usleep(random() % 5000);
      }
      process.send(SIGKILL);
      process.wait();
      kills_in_a_checkpoint += fs::exists(folder.path(draft)) ? 1 : 0;
      for (const auto& [file, bytes] : lasting_files(folder, name)) {
        if (file.rfind("solution-", 0) == 0) {
          EXPECT_TRUE(bytes == whole.at(file)) << file;
        }
      }
    }
    const Result last = ifrk(folder, run_into(name, often) + resume);
    ASSERT_EQ(last.status, 0) << last.err;
    EXPECT_THAT(differences(lasting_files(folder, name), whole), IsEmpty());
  }
  EXPECT_GT(kills_in_a_checkpoint, 0);
}

TEST(Resume, SignalsStopARunAfterACheckpoint) {
  const Scratch folder;
  for (const int signal : {SIGINT, SIGTERM}) {
    const std::string name = concat("out", signal);
    Process process(folder, endless(name));
    ASSERT_TRUE(process.wait_for_file(name + "/solution-00001.csv"));
    const Result rival = ifrk(folder, endless(name) + Arguments{"--overwrite"});
    EXPECT_EQ(rival.status, 2);
    EXPECT_THAT(rival.err, HasSubstr("in use"));
    process.send(signal);
    EXPECT_EQ(process.wait().status, 128 + signal);
    const Json summary(folder.read(name + "/summary.json"));
    EXPECT_EQ(summary.text("/status"), "interrupted");

    const Result careless = ifrk(folder, endless(name));
    EXPECT_EQ(careless.status, 2);
    EXPECT_THAT(careless.err, HasSubstr("--resume"));
    const double end = summary.number("/result/time") + 1;
    const Result rest = ifrk(folder, endless(name) + set({"Time/End=" + exact(end)}) + resume);
    EXPECT_EQ(rest.status, 0);
    EXPECT_THAT(rest.out, HasSubstr(concat("step ", summary.text("/result/steps"), ".")));
    expect_each_row_once(folder.read(name + "/statistics.csv"));
  }
}

TEST(Resume, ALaterEndGivesTheLongerRun) {
  const Scratch folder;
  ASSERT_EQ(ifrk(folder, run_into("whole")).status, 0);
  ASSERT_EQ(ifrk(folder, run_into("parts", {"Time/End=0.75"})).status, 0);
  for (int twice = 0; twice < 2; ++twice) {
    ASSERT_EQ(ifrk(folder, run_into("parts") + resume).status, 0);
    EXPECT_THAT(differences(lasting_files(folder, "parts"), lasting_files(folder, "whole")),
                IsEmpty());
  }
  EXPECT_THAT(ifrk(folder, run_into("parts", {"Time/End=1"}) + resume).err, HasSubstr("Time/End"));
}

TEST(Resume, AnEndBetweenSnapshotsKeepsItsOwn) {
  const Scratch folder;
  const Arguments run = Arguments{case_path("periodic.prm")} + set({"Output/Formats=csv"});
  ASSERT_EQ(ifrk(folder, run + Arguments{"--output", "whole"}).status, 0);
  ASSERT_EQ(ifrk(folder, run + Arguments{"--output", "parts"} + set({"Time/End=0.7"})).status, 0);
  ASSERT_EQ(ifrk(folder, run + Arguments{"--output", "parts"} + resume).status, 0);
  EXPECT_TRUE(folder.read("parts/solution-00002.csv") == folder.read("whole/solution-00001.csv"));
  expect_each_row_once(folder.read("parts/statistics.csv"));
}

TEST(Resume, ADamagedCheckpointFallsBackAndATornRowGoes) {
  const Scratch folder;
  ASSERT_EQ(ifrk(folder, run_into("whole")).status, 0);
  ASSERT_EQ(ifrk(folder, run_into("out", {"Time/End=0.5"})).status, 0);
  ASSERT_EQ(ifrk(folder, run_into("out", {"Time/End=1"}) + resume).status, 0);
  const std::string previous = folder.read("out/checkpoint-previous.h5");
  std::string bytes = folder.read("out/checkpoint.h5");
  bytes[bytes.size() / 2] ^= 1;
  folder.write("out/checkpoint.h5", bytes);
  folder.write("out/statistics.csv", folder.read("out/statistics.csv") + "99,0.");

  const Result result = ifrk(folder, run_into("out") + resume);
  EXPECT_THAT(result.err, HasSubstr("is damaged"));
  EXPECT_THAT(result.out, HasSubstr("Resuming at t = 0.5"));
  EXPECT_THAT(differences(lasting_files(folder, "out"), lasting_files(folder, "whole")), IsEmpty());
  EXPECT_TRUE(folder.read("out/checkpoint-previous.h5") == previous);

  folder.write("out/checkpoint.h5", "");
  folder.write("out/checkpoint-previous.h5", previous.substr(0, 5000));
  const auto before = lasting_files(folder, "out");
  EXPECT_EQ(ifrk(folder, run_into("out") + resume).status, 2);
  EXPECT_THAT(differences(lasting_files(folder, "out"), before), IsEmpty());
}

TEST(Resume, AChangedMeshOrModelIsRefusedByName) {
  const Scratch folder;
  std::string mesh = read_bytes(case_path("plate.msh"), "");
  folder.write("copy.msh", mesh);
  folder.write("other.msh", mesh.replace(mesh.find("\n0 0 0\n"), 7, "\n-1e-3 0 0\n"));
  ASSERT_EQ(ifrk(folder, run_into("out", {"Time/End=0.25"})).status, 0);
  const auto before = lasting_files(folder, "out");
  for (const std::string change :
       {"Mesh/File/Name=other.msh", "Boundary/Fixed values=left: 1", "Reaction/Model=none",
        "Operator/Diffusivity=2e-3", "Time/Scheme=ifrk3"}) {
    const Result result = ifrk(folder, run_into("out", {change}) + resume);
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.err, HasSubstr(change.substr(0, change.find('=')) + ": this is now"));
  }
  EXPECT_THAT(differences(lasting_files(folder, "out"), before), IsEmpty());
  const Arguments same = run_into("out", {"Mesh/File/Name=copy.msh", "Operator/Diffusivity=0.001"});
  EXPECT_EQ(ifrk(folder, same + resume).status, 0);
}

TEST(Folder, ARerunRemovesOurFilesAndNoOthers) {
  const Scratch folder;
  const std::vector<std::string> theirs{"outside", "out/notes.txt", "out/solution-00042.csv",
                                        "out/solution"};
  for (const std::string& name : theirs) folder.write(name, "mine");
  folder.write("out/solution-00003.csv", "in the way");
  EXPECT_THAT(ifrk(folder, run_into("out")).err, HasSubstr("solution-00003.csv.kept"));
  folder.write("out/ifrk.manifest", folder.read("out/ifrk.manifest") + "file ../outside\nfile " +
                                        folder.path("outside") + "\nfile .\nfile solution");
  ASSERT_EQ(ifrk(folder, run_into("out", {"Output/Interval=0"})).status, 0);
  EXPECT_FALSE(fs::exists(folder.path("out/solution-00002.csv")));
  EXPECT_EQ(folder.read("out/solution-00003.csv.kept"), "in the way");
  for (const std::string& name : theirs) EXPECT_EQ(folder.read(name), "mine");
}

TEST(Folder, InputsAreNeverReplaced) {
  const Scratch folder;
  folder.write("parameters.prm", "set Mesh/Box/Cells = 4\n");
  EXPECT_THAT(ifrk(folder, {"parameters.prm", "--output", "."}).err, HasSubstr("in the way"));
  EXPECT_EQ(folder.read("parameters.prm"), "set Mesh/Box/Cells = 4\n");

  ASSERT_EQ(ifrk(folder, run_into("out")).status, 0);
  const Result result =
      ifrk(folder, run_into("out", {"Initial condition/Model=file",
                                    "Initial condition/File/Name=out/solution-00008.csv"}));
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, HasSubstr("would replace"));
}

TEST(Folder, AFullDiskLeavesWholeFilesAndARunToResume) {
  // A limit on the size of files fails a write as a full disk does, and needs no privilege.
  const std::map<std::string, std::vector<std::string>> first_to_overflow{
      {"solution-00000.csv", {"Mesh/Box/Cells=200, 200", "Output/Formats=csv"}},
      {"checkpoint.h5", {"Mesh/Box/Cells=200, 200", "Output/Formats="}},
      {"statistics.csv", {"Mesh/Box/Cells=4, 4", "Output/Formats=csv", "Time/Step=4e-4"}}};
  for (const auto& [file, changes] : first_to_overflow) {
    const Scratch folder;
    const Arguments run = Arguments{case_path("periodic.prm")} + set(changes);
    ASSERT_EQ(ifrk(folder, run + Arguments{"--output", "whole"}).status, 0);
    const Result full =
        ifrk(folder, run + Arguments{"--output", "out"}, {{}, {{RLIMIT_FSIZE, 300000}}});
    EXPECT_EQ(full.status, 4);
    EXPECT_THAT(full.err, HasSubstr(file + ": File too large"));
    EXPECT_EQ(Json(folder.read("out/summary.json")).text("/status"), "failed");
    expect_each_row_once(folder.read("out/statistics.csv"));
    for (const auto& left : lasting_files(folder, "out")) EXPECT_NE(left.first.front(), '.');
    ASSERT_EQ(ifrk(folder, run + Arguments{"--output", "out"} + resume).status, 0);
    EXPECT_THAT(differences(lasting_files(folder, "out"), lasting_files(folder, "whole")),
                IsEmpty());
  }
}

}  // namespace
}  // namespace ifrk::test
