#include "plugin/parameter_file.h"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include <boost/algorithm/string/replace.hpp>

#include "plugin/catalogue.h"
#include "support/errors.h"
#include "support/scratch.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

using boost::replace_all_copy;
using testing::AllOf;
using testing::HasSubstr;

Parameters parsed(const std::string& bytes) {
  return Parameters(std::make_shared<Settings>(parse_parameter_file(bytes, "/runs/a.prm")));
}

/// Of text in Latin-1.
std::string utf16(const std::string& text, bool big_endian) {
  std::string bytes;
  for (const char c : text) bytes += big_endian ? std::string{0, c} : std::string{c, 0};
  return bytes;
}

TEST(ParameterFile, EveryWayOfSavingGivesTheSameValues) {
  const std::string clean =
      "set Constants = k = -1e-4\n"
      "subsection Some part # comment\n"
      "  set Model = flory huggins\n"
      "  set Value = k^3\n"
      "  set Name = caf\u00e9 2.msh\n"
      "end\n";
  const std::string latin = replace_all_copy(clean, "\u00e9", "\xE9");
  const auto with = [&](const char* from, const char* to) {
    return replace_all_copy(clean, from, to);
  };
  const std::string forms[] = {clean,
                               "\xEF\xBB\xBF" + clean,
                               latin,
                               "\xFF\xFE" + utf16(latin, false),
                               "\xFE\xFF" + utf16(latin, true),
                               utf16(latin, false),
                               with("\n", "\r\n"),
                               with("\n", "\r"),
                               with("end\n", "END"),
                               with("set Model", "SET MODEL"),
                               with("Some part", "some_Part"),
                               with(" = ", "\t=\t"),
                               with(" = ", "\u00a0=\u00a0"),
                               with("set ", "set\u00a0"),
                               with("\n", "\u00a0\n"),
                               with("-", "\u2212"),
                               with("1e", "1d"),
                               with("^", "**"),
                               with("flory huggins", "Flory_Huggins"),
                               with("flory huggins", "flory-huggins"),
                               with("flory huggins", "\"flory huggins\""),
                               with("k^3", "k \\\n  ^3"),
                               with("caf\u00e9 2.msh", "\"caf\u00e9 2.msh\""),
                               with("caf\u00e9 2.msh", "'./caf\u00e9 2.msh'")};
  for (const std::string& form : forms) {
    SCOPED_TRACE(form);
    const Parameters part = parsed(form).section("Some part");
    EXPECT_EQ(part.choice("Model", {"cubic", "flory huggins"}, ""), "flory huggins");
    EXPECT_DOUBLE_EQ(part.number("Value", 0, {}, ""), -1e-12);
    EXPECT_EQ(part.path("Name", ""), "/runs/caf\u00e9 2.msh");
  }
}

TEST(ParameterFile, ErrorsNameTheLine) {
  const auto message = [](const std::string& text) { return message_of([&] { parsed(text); }); };
  EXPECT_THAT(message("set A = 1\n\nset a = 2"),
              AllOf(HasSubstr("a.prm:3"), HasSubstr("twice"), HasSubstr("a.prm:1")));
  EXPECT_THAT(message("\nsubsection A\n"), AllOf(HasSubstr("a.prm:2"), HasSubstr("never closed")));
  EXPECT_THAT(message("end"), HasSubstr("a.prm:1"));
  EXPECT_THAT(message("Step = 1"), HasSubstr("set Key = value"));
  EXPECT_THAT(message(std::string("ab\0\0cd", 6)), HasSubstr("not a text file"));
  EXPECT_THAT(message_of([] { read_parameter_file("/"); }), HasSubstr("folder"));
}

TEST(ParameterFile, IncludesStartFromTheIncludingFileAndMayBeOverridden) {
  const Scratch scratch;
  scratch.write("sub/base.prm", "set A = 1\nset Name = m.msh\n");
  const Parameters root(std::make_shared<Settings>(
      read_parameter_file(scratch.write("a.prm", "include sub/base.prm\nset A = 2\n"))));
  EXPECT_EQ(root.integer("A", 0, {}, ""), 2);
  EXPECT_EQ(root.path("Name", ""), scratch.path("sub/m.msh"));
}

TEST(ParameterFile, IncludesAreLimited) {
  const Scratch scratch;
  const auto message = [&](const char* name) {
    return message_of([&] { read_parameter_file(scratch.path(name)); });
  };
  scratch.write("a.prm", "include b.prm");
  scratch.write("b.prm", "include ./a.prm");
  EXPECT_THAT(message("a.prm"), HasSubstr("includes itself"));
  for (std::size_t i = 0; i <= limits::include_depth; ++i) {
    scratch.write(concat("deep", i), concat("include deep", i + 1));
    scratch.write(concat("wide", i),
                  i == 12 ? "" : concat("include wide", i + 1, "\ninclude wide", i + 1));
  }
  EXPECT_THAT(message("deep0"), HasSubstr("limit"));
  EXPECT_THAT(message("wide0"), HasSubstr("limit"));
}

RC_GTEST_PROP(ParameterFile, WhatIsWrittenIsReadBack, ()) {
  const auto text = rc::gen::container<std::string>(rc::gen::elementOf(std::string("a1 #\"=;/,(")));
  const std::string value(trimmed(*text));
  const auto read = parse_parameter_file(
      format_parameter_file({{"One/Two/Key", "", *text, value}}, *rc::gen::arbitrary<bool>()), "a");
  RC_ASSERT(read.size() == 1U);
  RC_ASSERT(read[0].key == "One/Two/Key");
  RC_ASSERT(read[0].value == value);
}

RC_GTEST_PROP(Numbers, ExactTextIsReadBack, (double value)) {
  RC_ASSERT(parse_number(exact(value)).value() == value);
}

TEST(Parameters, BadValuesNameThePlaceAndTheRemedy) {
  const Parameters root = parsed("set A = 1.5\nset B = cubci\nset C = 1/0\nset D = 0,05\n");
  EXPECT_THAT(message_of([&] { root.integer("A", 0, {}, ""); }),
              AllOf(HasSubstr("a.prm:1: A"), HasSubstr("whole")));
  EXPECT_THAT(message_of([&] { root.number("A", 0, {0, 1}, ""); }), HasSubstr("from 0 to 1"));
  EXPECT_THAT(message_of([&] {
                root.choice("B", {"none", "cubic"}, "");
              }),
              HasSubstr("Did you mean \"cubic\"?"));
  EXPECT_THAT(message_of([&] { root.flag("B", true, ""); }), HasSubstr("true"));
  EXPECT_THAT(message_of([&] { root.number("C", 0, {}, ""); }), HasSubstr("finite"));
  EXPECT_THAT(message_of([&] { root.numbers("D", "", ""); }), HasSubstr("decimal point"));
}

TEST(Settings, UnknownKeysGetASuggestion) {
  Settings schema;
  schema.read("Time/Step", "", "");
  schema.read("Time/End", "", "");
  const auto message = [&](const char* key) {
    return message_of([&] { Settings({{key, "1", "a.prm:7", ""}}).reject_unknown_keys(schema); });
  };
  EXPECT_EQ(message("time/STEP"), "no error");
  EXPECT_THAT(message("Time/Stpe"),
              AllOf(HasSubstr("a.prm:7"), HasSubstr("Did you mean \"Step\"?")));
  EXPECT_THAT(message("Tiem/Step"), HasSubstr("Did you mean \"Time\"?"));
  EXPECT_THAT(message("Step"), HasSubstr("Did you mean \"Time/Step\"?"));
  EXPECT_THAT(message("Time/Colour"), HasSubstr("Step, End"));
}

struct Widget : Plugin {
  static constexpr const char* kind = "widget";
  static constexpr const char* section = "Widgets";
  explicit Widget(Parameters& parameters) : size(parameters.number("Size", 1, {}, "")) {}
  double size;
};
IFRK_REGISTER(Widget, "big widget", "for a test");

TEST(Registry, APluginReadsTheSubsectionOfItsName) {
  EXPECT_EQ(create<Widget>("Big-Widget", {{"Widgets/Big widget/Size", "7"}})->size, 7);
  EXPECT_THAT(message_of([] { create<Widget>("big wigdet", {}); }), HasSubstr("Did you mean"));
}

}  // namespace
}  // namespace ifrk::test
