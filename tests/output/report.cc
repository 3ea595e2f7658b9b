#include "output/report/report.h"

#include <gmock/gmock.h>
#include <unistd.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "output/files/snapshot_name.h"
#include "output/writing.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

using testing::HasSubstr;
using testing::Not;

const std::string markup = "</pre></title><img src=x onerror=\"document.title='run'\"> & u<1";

RunDescription describing(const Scratch& folder, std::vector<double> times) {
  RunDescription run;
  run.certificate.certified = true;
  run.certificate.bounds = {-1, 1};
  run.end_time = 1;
  run.snapshot_times = std::move(times);
  run.folder = folder.path();
  return run;
}

RunDescription with_markup(RunDescription run) {
  run.title = run.failure = run.mesh = run.exponential = run.parameters = markup;
  run.certificate.operator_name = run.certificate.scheme = markup;
  run.warnings = run.certificate.reasons = run.certificate.notes = {markup};
  return run;
}

std::string page_of(const Report& report, const RunDescription& run) {
  std::ostringstream page;
  report.write(run, page);
  return page.str();
}

TEST(History, EachStretchHasTheExtremesOfItsSteps) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(0, 1);
  std::vector<Statistics> rows;
  History history;
  for (std::uint64_t step = 0; step < 50000; ++step) {
    // Steps that grow a millionfold.
    const double size = step == 0 ? 0 : uniform(random) * std::pow(1e6, step / 5e4);
    rows.push_back({step, history.last().time + size, size, -uniform(random), uniform(random)});
    history.add(rows.back());
    ASSERT_LE(history.stretches().size(), History::capacity);
  }
  EXPECT_GE(history.stretches().size(), History::capacity / 4);
  auto row = rows.begin();
  for (const History::Stretch& stretch : history.stretches()) {
    Interval values{infinity, -infinity};
    for (; row != rows.end() && row->time <= stretch.time; ++row) {
      values = {std::min(values.lower, row->min), std::max(values.upper, row->max)};
    }
    ASSERT_EQ(stretch.values.lower, values.lower);
    ASSERT_EQ(stretch.values.upper, values.upper);
  }
  EXPECT_TRUE(row == rows.end());
}

TEST(Report, StaysSmallForAMillionStepsAndKeepsASpike) {
  Report report;
  for (std::uint64_t step = 0; step <= 1000000; ++step) {
    const bool spike = step == 777777;
    report.add({step, step * 1e-6, 1e-6, -0.5, spike ? 0.987 : 0.5, 0, spike ? 0.25 : 0});
  }
  const std::string page = page_of(report, describing(Scratch(), {}));
  EXPECT_LT(page.size(), 150000U);
  EXPECT_THAT(page, HasSubstr("All values lay between -0.5 and 0.987."));
  EXPECT_THAT(page, HasSubstr("added to it was 0.25."));
}

TEST(Report, StaysSmallForThousandsOfSnapshotsAndKeepsTheEnds) {
  const Scratch folder;
  folder.write("picture", std::string(200000, 'x'));
  std::vector<double> times;
  for (int number = 0; number < 3000; ++number) {
    times.push_back(number);
    std::filesystem::create_symlink("picture", folder.path(snapshot_name(number) + ".png"));
  }
  const std::string page = page_of({}, describing(folder, times));
  EXPECT_LT(page.size(), 4200000U);
  for (const char* part : {"'t = 0'", "'t = 2999'", "15 of 3000 pictures"}) {
    EXPECT_NE(page.find(part), std::string::npos) << part;
  }
}

TEST(Report, EncodesPicturesOfAnyLength) {
  // The examples of RFC 4648.
  const Scratch folder;
  folder.write("solution-00000.png", "foob");
  folder.write("solution-00001.png", "fooba");
  folder.write("solution-00003.png", "foobar");
  const std::string page = page_of({}, describing(folder, {0, 1, 2, 3}));
  for (const char* text : {",Zm9vYg==\"", ",Zm9vYmE=\"", ",Zm9vYmFy\""}) {
    EXPECT_THAT(page, HasSubstr(text));
  }
  EXPECT_THAT(page, Not(HasSubstr("t = 2")));
}

TEST(Report, PromisesNothingWithoutACertificate) {
  RunDescription run = describing(Scratch(), {});
  run.certificate = {};
  run.certificate.reasons = {"The step is too long."};
  Report report;
  report.add({0, 0, 0, 1, 1, 1, std::nan("")});
  const std::string page = page_of(report, run);
  EXPECT_THAT(page, HasSubstr("The step is too long."));
  for (const char* absent : {"Certified", "Energy", "nan,", ",nan", "slider"}) {
    EXPECT_THAT(page, Not(HasSubstr(absent)));
  }
}

TEST(Report, TextStaysText) {
  for (const bool certified : {false, true}) {
    RunDescription run = with_markup(describing(Scratch(), {}));
    run.certificate.certified = certified;
    EXPECT_THAT(page_of({}, run), Not(HasSubstr("<img")));
  }
}

TEST(Report, WorksAloneInABrowser) {
  if (std::system("command -v chromium > /dev/null") != 0) GTEST_SKIP() << "no chromium on PATH";
  const Scratch folder;
  std::vector<double> times;
  Report report;
  for (const double time : {0.0, 0.5, 1.0}) {
    report.add({times.size(), time, 0.5, -0.5, 0.5, 0, -time});
    times.push_back(time);
    write_sample("png", Domain(Mesh(Box{2})), {{[](const Point&) { return 0; }}, {}, {}, times},
                 folder.path());
  }
  // Moves the slider as a user would, and tells what is then seen.
  const std::string probe = R"(<script>addEventListener('load', () => {
    const seen = () => [...document.images].filter(i => i.offsetWidth > 0 && i.naturalWidth > 0)
                                           .map(i => i.alt) + ' as ' + document.querySelector('output').value;
    const first = seen();
    const range = document.querySelector('input');
    range.value = 1;
    range.dispatchEvent(new Event('input'));
    const heading = document.querySelector('h1').textContent;
    const drawn = [...document.querySelectorAll('polygon')].filter(p => p.getBBox().width > 100);
    document.body.textContent = [first, seen(), document.images.length + ' images',
                                 drawn.length + ' bands', heading.length].join('; ');
  });</script>)";
  const Scratch elsewhere;
  elsewhere.write("report.html", page_of(report, with_markup(describing(folder, times))) + probe);
  const std::string command =
      concat("cd '", elsewhere.path(),
             "' && timeout 120 chromium --headless --disable-gpu --disable-quic --no-first-run "
             "--disable-background-networking --disable-component-update --disable-sync "
             "--user-data-dir=profile ",
             geteuid() == 0 ? "--no-sandbox " : "", "--dump-dom report.html > dom 2> log");
  ASSERT_EQ(std::system(command.c_str()), 0) << elsewhere.read("log");
  EXPECT_THAT(elsewhere.read("dom"),
              HasSubstr(concat("t = 1 as t = 1; t = 0.5 as t = 0.5; 3 images; 4 bands; ",
                               markup.size(), "<")));
}

}  // namespace
}  // namespace ifrk::test
