#include <gmock/gmock.h>

#include <cmath>
#include <cstring>
#include <numeric>
#include <random>

#include "cli/console.h"
#include "simulation/problem.h"
#include "simulation/schedule.h"
#include "storage/checkpoint.h"
#include "storage/hdf5_file.h"
#include "storage/manifest.h"
#include "storage/step_table.h"
#include "support/errors.h"
#include "support/scratch.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<double> times_of(const Parameters& root, double end) {
  const Schedule schedule(root, end);
  std::vector<double> times{schedule.after(0)};
  while (times.back() < end) times.push_back(schedule.after(times.back()));
  return times;
}

TEST(Schedule, HasTheTimesThatTheUserMeans) {
  EXPECT_THAT(times_of({}, 2), ElementsAre(2));
  EXPECT_THAT(times_of({{"Output/Interval", "0.1"}}, 0.45), ElementsAre(0.1, 0.2, 0.3, 0.4, 0.45));
  EXPECT_THAT(times_of({{"Output/Interval", "1/3"}}, 1), ElementsAre(1.0 / 3, 2.0 / 3, 1));
  EXPECT_THAT(times_of({{"Output/Interval", "0.7"}, {"Output/Times", "9, 1, 0, 1.4, 1"}}, 2.1),
              ElementsAre(0.7, 1, 1.4, 2.1));
}

TEST(Schedule, NeverLeavesASliverBeforeTheEnd) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    const std::size_t count = 1 + random() % 200;
    const double end = static_cast<double>(1 + random() % 9999) / 100;
    EXPECT_EQ(times_of({{"Output/Interval", concat(end, "/", count)}}, end).size(), count) << end;
  }
}

TEST(Problem, ReadsAllParametersBeforeTheMesh) {
  const Parameters root{
      {"Mesh/Model", "file"}, {"Mesh/File/Name", "absent.msh"}, {"Time/End", "-1"}};
  EXPECT_THAT(message_of([&] { const Problem problem(root); }), HasSubstr("Time/End"));
}

TEST(Problem, FixedValuesReplaceTheInitialOnes) {
  const Problem problem({{"Mesh/Box/Cells", "2"},
                         {"Initial condition/Expression/Value", "x"},
                         {"Boundary/Fixed values", "xmax: -1"}});
  EXPECT_THAT(problem.initial.at(0), ElementsAre(0, 0.5, -1));
  EXPECT_THAT(by_node(problem.system.op(), problem.system.op().weights()),
              ElementsAre(0.25, 0.5, 0.25));
}

Share whole_share(std::size_t nodes) {
  Share share{{}, std::vector<Index>(nodes), nodes};
  std::iota(share.owned.begin(), share.owned.end(), 0);
  return share;
}

Checkpoint sample_checkpoint(std::size_t nodes) {
  Checkpoint checkpoint{"Mesh = any\n",
                        {{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, 11, 12, 13},
                        {0, 0.5},
                        Field(2, std::vector<double>(nodes))};
  std::mt19937 random(2);
  for (std::vector<double>& component : checkpoint.field) {
    for (double& value : component) value = std::normal_distribution<>()(random);
  }
  return checkpoint;
}

bool same(const Checkpoint& a, const Checkpoint& b) {
  // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): the bits are what must survive
  return std::memcmp(&a.progress, &b.progress, sizeof(Progress)) == 0 && a.field == b.field &&
         a.fingerprint == b.fingerprint && a.snapshot_times == b.snapshot_times;
}

Checkpoint read_any(const std::string& path, std::size_t nodes) {
  return read_checkpoint(path, whole_share(nodes), [](const std::string&) {});
}

TEST(Checkpoint, ComesBackWholeThroughSeveralPieces) {
  constexpr std::size_t nodes = 300001;
  const Scratch folder;
  const Checkpoint saved = sample_checkpoint(nodes);
  write_checkpoint(folder.path("c.h5"), saved, whole_share(nodes));
  EXPECT_TRUE(same(read_any(folder.path("c.h5"), nodes), saved));
}

TEST(Checkpoint, DamageIsNoticedOrHarmless) {
  constexpr std::size_t nodes = 100;
  const Scratch folder;
  const Checkpoint saved = sample_checkpoint(nodes);
  write_checkpoint(folder.path("c.h5"), saved, whole_share(nodes));
  const std::string sound = folder.read("c.h5");
  std::mt19937 random(3);
  int noticed = 0;
  for (int trial = 0; trial < 900; ++trial) {
    std::string bytes = sound;
    const std::size_t place = random() % bytes.size();
    if (trial % 3 == 0) bytes[place] = static_cast<char>(bytes[place] ^ (1 << random() % 8));
    if (trial % 3 == 1)
      std::fill_n(&bytes[place], std::min<std::size_t>(512, bytes.size() - place), 0);
    if (trial % 3 == 2) bytes.resize(place);
    try {
      EXPECT_TRUE(same(read_any(folder.write(concat(trial, ".h5"), bytes), nodes), saved)) << trial;
    } catch (const DamagedCheckpoint&) {
      ++noticed;
    }
  }
  EXPECT_GT(noticed, 450);
}

TEST(Checkpoint, ALaterFormatIsNotTakenForDamage) {
  const Scratch folder;
  Hdf5File(folder.path("c.h5"), Hdf5File::Mode::create)
      .set_attribute("format", Checkpoint::format + 1);
  EXPECT_THAT(message_of([&] { read_any(folder.path("c.h5"), 1); }), HasSubstr("has format 4"));
}

TEST(StepTable, CutAnywhereItKeepsExactlyTheWholeRows) {
  const Scratch folder;
  const auto ignore = [](const StepTable::Row&) {};
  const std::vector<std::string> columns{"step", "time", "size",   "min",
                                         "max",  "mean", "energy", "matvecs"};
  {
    StepTable file(folder.path("whole.csv"), columns, {0, 7});
    file.keep_rows_before(0, ignore);
    for (const double step : {0, 1, 2}) file.add({step, 0.1, 1e-7, -1, 1, 0, -std::nan(""), 25});
    file.flush();
  }
  const std::string whole = folder.read("whole.csv");
  EXPECT_THAT(whole, testing::EndsWith("matvecs\n0,0.1,1e-07,-1,1,0,nan,25\n1,0.1,1e-07,-1,1,0,nan,"
                                       "25\n2,0.1,1e-07,-1,1,0,nan,25\n"));
  const std::size_t two_rows = whole.rfind("2,0.1");
  for (std::size_t size = whole.find('\n') + 1; size <= whole.size(); ++size) {
    const std::string cut = whole.substr(0, size);
    EXPECT_EQ(StepTable(folder.write("cut.csv", cut), columns).keep_rows_before(2, ignore) == 2,
              size >= two_rows);
    EXPECT_EQ(folder.read("cut.csv"), cut.substr(0, std::min(two_rows, cut.rfind('\n') + 1)));
  }
}

TEST(Manifest, ListsOnlyPlainNamesWhateverItHolds) {
  const Scratch folder;
  const std::vector<std::string> parts{
      "file ", "snapshot 3 ",        "removed ",         "\n", "\n", "/", ".", "a",
      " ",     std::string(1, '\0'), Manifest::file_name};
  std::mt19937 random(4);
  std::size_t listed = 0;
  for (int trial = 0; trial < 300; ++trial) {
    std::string text;
    for (int i = 0; i < 60; ++i) text += parts[random() % parts.size()];
    folder.write(Manifest::file_name, text);
    const Manifest manifest(folder.path());
    for (const auto& file : manifest.files()) {
      EXPECT_EQ(std::filesystem::path(file.first).filename().c_str(), file.first);
      EXPECT_THAT(file.first, testing::Not(testing::AnyOf(".", "..", Manifest::file_name)));
      ++listed;
    }
  }
  EXPECT_GT(listed, 50U);
}

TEST(Text, DescribesDurations) {
  EXPECT_EQ(describe_duration(0.256), "0.26 s");
  EXPECT_EQ(describe_duration(59.7), "1 min 0 s");
  EXPECT_EQ(describe_duration(7800), "2 h 10 min");
}

}  // namespace
}  // namespace ifrk::test
