#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <regex>

#include "support/paths.h"

namespace ifrk::test {

namespace {

namespace fs = std::filesystem;

/// The place of each folder in the table of the manual, which is thus the one list of them.
std::map<std::string, std::size_t> documented_order() {
  std::map<std::string, std::size_t> places;
  std::ifstream page(source_path("doc/architecture.md"));
  const std::regex row(R"(^\| `(\w+)` \|.*)");
  std::smatch match;
  for (std::string line; std::getline(page, line);) {
    if (std::regex_match(line, match, row)) places.emplace(match[1], places.size());
  }
  return places;
}

/// Three released headers keep their paths, though they belong further up.
std::string folder_of(std::string path) {
  if (path.rfind("ifrk/", 0) == 0) path.erase(0, 5);
  if (path == "plugin/types.h" || path == "plugin/error.h") return "text";
  if (path == "plugin/expression.h") return "formula";
  return path.substr(0, path.find('/'));
}

TEST(Layout, AFolderIncludesOnlyFromThoseAboveIt) {
  const auto places = documented_order();
  const std::string directive = "#include \"";
  std::size_t includes = 0;
  for (const std::string top : {"source", "include"}) {
    for (const auto& entry : fs::recursive_directory_iterator(source_path(top))) {
      if (entry.path().extension() != ".cc" && entry.path().extension() != ".h") continue;
      const std::string file = fs::relative(entry.path(), source_path(top));
      ASSERT_EQ(places.count(folder_of(file)), 1U) << file;
      std::ifstream stream(entry.path());
      for (std::string line; std::getline(stream, line);) {
        if (line.rfind(directive, 0) != 0) continue;
        const std::string header = line.substr(directive.size());
        EXPECT_LE(places.at(folder_of(header.substr(0, header.find('"')))),
                  places.at(folder_of(file)))
            << file << ": " << line;
        ++includes;
      }
    }
  }
  EXPECT_GT(includes, 500U);
}

TEST(Layout, PluginsStandAloneAtTheTopOfTheirFolders) {
  for (const std::string kind :
       {"mesh", "data", "operator", "reaction", "initial", "scheme", "exponential", "output"}) {
    for (const auto& entry : fs::directory_iterator(source_path("source/" + kind))) {
      if (entry.is_directory()) continue;
      std::ifstream stream(entry.path());
      const std::string text(std::istreambuf_iterator<char>(stream), {});
      EXPECT_NE(text.find("IFRK_REGISTER("), std::string::npos) << entry.path();
    }
  }
}

TEST(Layout, PagesHaveNoDeadLinkAndNoMarkOfAMerge) {
  std::vector<fs::path> pages{source_path("README.md")};
  for (const auto& entry : fs::directory_iterator(source_path("doc"))) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  const std::regex link_to_file(R"(\]\(([^)#: ]+)[)#])");
  const std::regex mark("(<{7}|={7}|>{7})( .*)?");
  std::size_t links = 0;
  for (const fs::path& page : pages) {
    std::ifstream stream(page);
    for (std::string line; std::getline(stream, line);) {
      EXPECT_FALSE(std::regex_match(line, mark)) << page << ": " << line;
      const std::sregex_iterator end;
      for (std::sregex_iterator link(line.begin(), line.end(), link_to_file); link != end; ++link) {
        EXPECT_TRUE(fs::exists(page.parent_path() / link->str(1))) << page << ": " << link->str(1);
        ++links;
      }
    }
  }
  EXPECT_GT(links, 100U);
}

}  // namespace

}  // namespace ifrk::test
