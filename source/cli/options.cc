#include "cli/options.h"

#include <algorithm>
#include <boost/program_options.hpp>
#include <filesystem>
#include <iomanip>
#include <map>

#include "plugin/parameter_file.h"
#include "text/text.h"

namespace ifrk {
namespace {

namespace po = boost::program_options;

constexpr const char* see_help = "`ifrk --help` shows the commands and options.";
constexpr unsigned most_threads = 1024;
constexpr unsigned most_levels = 20;
constexpr unsigned usual_halvings = 4;
/// The fewest that give two orders, of which one checks the other.
constexpr unsigned usual_refinements = 3;

struct CommandEntry {
  const char* name;
  Command command;
  bool needs_file;
  const char* help;
};

constexpr std::array<CommandEntry, 5> commands{{
    {"run", Command::run, true, "certify and run; also as `ifrk FILE.prm`, and under mpirun"},
    {"check", Command::check, true, "print the certificate and take no step"},
    {"converge", Command::converge, true, "halve the step or the cells; print errors and orders"},
    {"list", Command::list, false, "list every plug-in, with those that the file loads"},
    {"parameters", Command::parameters, false, "print a parameter file with every default"},
}};

po::options_description describe_options() {
  const auto value = [](const char* name) { return po::value<std::string>()->value_name(name); };
  po::options_description options("Options", 100);
  auto add = options.add_options();
  add("set", po::value<std::vector<std::string>>()->value_name("KEY=VALUE"),
      "override the file, as in --set \"Time/Step=0.01\"; repeatable");
  add("output,o", value("DIR"), "the output folder; with check, where to show offending nodes");
  add("threads", value("N"), "by default the cores that this process may use");
  add("resume", "continue from the last checkpoint, or start if there is none");
  add("overwrite", "start afresh in a folder that holds an unfinished run");
  add("levels", value("N"), "how often converge halves; by default 4, or 3 with --space");
  add("space", "let converge refine the mesh, and give each measure an error bar");
  add("json", "print the result of run, check or converge as JSON, and nothing else");
  add("markdown", "print the parameters as a reference page");
  add("quiet,q", "print only results, warnings and errors");
  add("help,h", "print this");
  add("version", "print the version");
  return options;
}

po::variables_map read_arguments(const std::vector<std::string>& arguments,
                                 std::vector<std::string>& words) {
  const po::options_description options = describe_options();
  // An abbreviation that works today could become ambiguous with the next option.
  constexpr int style =
      po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
  po::variables_map given;
  try {
    const auto parsed = po::command_line_parser(arguments).options(options).style(style).run();
    po::store(parsed, given);
    words = po::collect_unrecognized(parsed.options, po::include_positional);
  } catch (const po::unknown_option& error) {
    std::vector<std::string> known;
    for (const auto& option : options.options()) known.push_back("--" + option->long_name());
    const std::string name = error.get_option_name().substr(0, error.get_option_name().find('='));
    throw InputError("", "there is no option \"" + name + "\".", suggestion(name, known));
  } catch (const po::error& error) {
    throw InputError("", concat(error.what(), "."), see_help);
  }
  return given;
}

unsigned read_count(const po::variables_map& given, const std::string& option, unsigned most) {
  const auto& text = given[option].as<std::string>();
  const double count = parse_number(text).value_or(0);
  if (count < 1 || count > most || count != static_cast<unsigned>(count)) {
    throw InputError("--" + option, "\"" + text + "\" is not allowed.",
                     concat("Give a whole number from 1 to ", most, "."));
  }
  return static_cast<unsigned>(count);
}

/// Takes the command's name off `words`, unless they start with a file.
const CommandEntry& take_command(std::vector<std::string>& words) {
  if (words.empty()) throw InputError("", "no command is given.", "\n" + help_text());
  std::vector<std::string> known;
  for (const CommandEntry& entry : commands) {
    if (words.front() == entry.name) {
      words.erase(words.begin());
      return entry;
    }
    known.emplace_back(entry.name);
  }
  std::error_code ignored;
  if (words.front().find_first_of("./") == std::string::npos &&
      !std::filesystem::is_regular_file(words.front(), ignored)) {
    throw InputError("", "there is no command or file \"" + words.front() + "\".",
                     suggestion(words.front(), known));
  }
  return commands.front();
}

void reject_misplaced_options(const po::variables_map& given, const std::string& command) {
  const std::map<std::string, std::vector<std::string>> homes{
      {"levels", {"converge"}},
      {"space", {"converge"}},
      {"markdown", {"parameters"}},
      {"json", {"run", "check", "converge"}}};
  for (const auto& [option, home] : homes) {
    if (given.count(option) != 0 && std::count(home.begin(), home.end(), command) == 0) {
      throw InputError("--" + option, concat("this is no option of ", command, "."),
                       concat("It belongs to ", join(home, ", "), "."));
    }
  }
  if (given.count("resume") != 0 && given.count("overwrite") != 0) {
    throw InputError("", "--resume and --overwrite contradict each other.", "Give one of them.");
  }
}

std::vector<Assignment> read_overrides(const po::variables_map& given) {
  std::vector<Assignment> overrides;
  if (given.count("set") != 0) {
    for (const std::string& argument : given["set"].as<std::vector<std::string>>()) {
      overrides.push_back(parse_override(argument));
    }
  }
  if (given.count("output") != 0) {
    const auto& folder = given["output"].as<std::string>();
    if (folder.empty()) throw InputError("--output", "the name is empty.", "Name a folder.");
    overrides.push_back({"Output/Directory", folder, "--output", ""});
  }
  return overrides;
}

}  // namespace

Options parse_options(const std::vector<std::string>& arguments) {
  std::vector<std::string> words;
  const po::variables_map given = read_arguments(arguments, words);
  const auto has = [&](const char* option) { return given.count(option) != 0; };
  Options options;
  if (has("help") || words == std::vector<std::string>{"help"}) return options;
  if (has("version")) {
    options.command = Command::version;
    return options;
  }

  const CommandEntry& entry = take_command(words);
  if (words.size() > 1) {
    throw InputError("", "\"" + words[1] + "\" is one argument too many.",
                     "Give one parameter file, and put quotes around what has spaces in it.");
  }
  if (!words.empty()) options.file = words.front();
  if (entry.needs_file && options.file.empty()) {
    throw InputError(
        "", concat(entry.name, " needs a parameter file."),
        concat("Write `ifrk ", entry.name, " FILE.prm`; `ifrk parameters` prints one."));
  }
  reject_misplaced_options(given, entry.name);
  options.command = entry.command;
  options.overrides = read_overrides(given);
  options.output_is_given = has("output");
  if (has("threads")) options.threads = read_count(given, "threads", most_threads);
  options.space = has("space");
  options.levels = options.space ? usual_refinements : usual_halvings;
  if (has("levels")) options.levels = read_count(given, "levels", most_levels);
  if (options.space && options.levels < 2)
    throw InputError("--levels", "an order in space takes three meshes.", "Give 2 or more.");
  options.resume = has("resume");
  options.overwrite = has("overwrite");
  options.quiet = has("quiet");
  options.json = has("json");
  options.markdown = has("markdown");
  return options;
}

std::string help_text() {
  std::ostringstream text;
  text << "Integrates u' = Lu + f(u), with a certificate that u keeps its bounds.\n\nUsage:\n";
  for (const CommandEntry& entry : commands) {
    text << "  ifrk " << std::left << std::setw(23)
         << concat(entry.name, entry.needs_file ? " FILE.prm" : " [FILE.prm]") << entry.help
         << '\n';
  }
  text << '\n'
       << describe_options()
       << "\nExit status: 0 done, 2 bad input, 3 not certified, 4 the run failed, 130 or 143 "
          "stopped by a signal.\n";
  return text.str();
}

}  // namespace ifrk
