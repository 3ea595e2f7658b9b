#include "plugin/parameter_file.h"

#include <algorithm>
#include <filesystem>
#include <sstream>

#include "text/input_file.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

namespace fs = std::filesystem;

/// Without its comment, and without blanks of any kind at its ends. A # is kept in double quotes
/// and after a backslash.
std::string content_of(std::string_view line) {
  std::string content;
  bool quoted = false;
  for (std::size_t i = 0; i < line.size() && (quoted || line[i] != '#'); ++i) {
    if (line.substr(i, 2) == "\\#") ++i;
    if (line[i] == '"') quoted = !quoted && line.find('"', i + 1) != std::string_view::npos;
    content += line[i];
  }
  return std::string(trimmed(content));
}

/// File names keep their typography, so only the ends of a value lose non-breaking spaces.
std::string trimmed_value(std::string_view value) {
  constexpr std::string_view blanks[] = {"\u00a0", "\u202f", "\u200b"};
  for (std::size_t size = 0; size != value.size();) {
    size = value.size();
    value = trimmed(value);
    for (const std::string_view blank : blanks) {
      if (value.substr(0, blank.size()) == blank) value.remove_prefix(blank.size());
      if (value.size() >= blank.size() && value.substr(value.size() - blank.size()) == blank) {
        value.remove_suffix(blank.size());
      }
    }
  }
  return std::string(value);
}

class Reader {
 public:
  std::vector<Assignment> read(std::string_view bytes, const std::string& path) && {
    read_file(bytes, path);
    return std::move(assignments_);
  }

 private:
  struct Section {
    std::string name;
    std::string origin;
  };
  struct File {
    std::string path;
    std::size_t outer_sections;
    /// Where each key was set, by its canonical form.
    std::map<std::string, std::string> origins;
  };

  void read_file(std::string_view bytes, const std::string& path) {
    files_.push_back({path, sections_.size(), {}});
    std::istringstream text(decode_text(bytes, path));
    std::size_t number = 0;
    for (std::string line; std::getline(text, line);) {
      const std::string origin = concat(path, ":", ++number);
      std::string statement = content_of(line);
      while (!statement.empty() && statement.back() == '\\' && std::getline(text, line)) {
        statement.pop_back();
        statement += content_of(line);
        ++number;
      }
      read_statement(trimmed_value(statement), origin);
    }
    if (sections_.size() > files_.back().outer_sections) {
      throw InputError(sections_.back().origin,
                       "the subsection \"" + sections_.back().name + "\" is never closed.",
                       "Add a line \"end\".");
    }
    files_.pop_back();
  }

  void read_statement(const std::string& statement, const std::string& origin) {
    const std::string plain(trimmed(plain_typography(statement)));
    if (plain.empty()) return;
    const std::string word = plain.substr(0, plain.find_first_of(" \t"));
    const std::string keyword = lower_case(word);
    const std::string rest(trimmed(plain.substr(word.size())));
    if (keyword == "subsection" && !rest.empty()) {
      open_section(rest, origin);
    } else if (keyword == "end" && rest.empty()) {
      if (sections_.size() == files_.back().outer_sections) {
        throw InputError(origin, "this \"end\" closes no subsection.", "Remove it.");
      }
      sections_.pop_back();
    } else if (keyword == "set" && rest.find('=') != std::string::npos) {
      set(rest.substr(0, rest.find('=')), statement.substr(statement.find('=') + 1), origin);
    } else if (keyword == "include" && !rest.empty()) {
      include(unquoted(trimmed_value(statement.substr(word.size()))), origin);
    } else {
      constexpr std::size_t shown = 60;
      throw InputError(origin, "cannot read \"" + plain.substr(0, shown) + "\".",
                       "A line is \"set Key = value\", \"subsection Name\", \"end\" or "
                       "\"include FILE\"; a comment starts with #.");
    }
  }

  void open_section(const std::string& name, const std::string& origin) {
    if (sections_.size() == limits::subsection_depth) {
      throw InputError(origin,
                       concat("subsections nest past the limit of ", limits::subsection_depth, "."),
                       "Close each with \"end\".");
    }
    sections_.push_back({name, origin});
  }

  void set(const std::string& name, const std::string& value, const std::string& origin) {
    std::string key;
    for (const Section& section : sections_) key += section.name + "/";
    key += trimmed(name);
    const auto [first, is_new] = files_.back().origins.try_emplace(canonical(key), origin);
    if (!is_new) {
      throw InputError(origin, key + " is set twice: here and at " + first->second + ".",
                       "Keep one of the two.");
    }
    assignments_.push_back({key, trimmed_value(value), origin, folder()});
  }

  void include(const std::string& name, const std::string& origin) {
    const std::string path = fs::path(folder()) / name;
    for (const File& file : files_) {
      if (std::error_code ignored; fs::equivalent(file.path, path, ignored)) {
        throw InputError(origin, "\"" + name + "\" includes itself.", "Break the cycle.");
      }
    }
    if (files_.size() > limits::include_depth || ++includes_ > limits::includes) {
      throw InputError(origin,
                       concat("includes pass the limit of depth ", limits::include_depth, " or of ",
                              limits::includes, " in all."),
                       "Merge some of the files.");
    }
    read_file(read_bytes(path, origin), path);
  }

  std::string folder() const { return fs::path(files_.back().path).parent_path(); }

  std::vector<Assignment> assignments_;
  std::vector<Section> sections_;
  std::vector<File> files_;
  std::size_t includes_ = 0;
};

void write_comment(std::ostream& out, const std::string& indent, const std::string& text) {
  constexpr std::size_t width = 96;
  std::istringstream words(text);
  std::string line;
  for (std::string word; words >> word; line += " " + word) {
    if (!line.empty() && indent.size() + line.size() + word.size() > width) {
      out << indent << '#' << std::exchange(line, {}) << '\n';
    }
  }
  if (!line.empty()) out << indent << '#' << line << '\n';
}

std::string escaped(const std::string& value) {
  std::string text;
  for (const char c : value) text += c == '#' ? "\\#" : std::string(1, c == '\n' ? ' ' : c);
  return text;
}

/// Writes the keys directly under `prefix`, and then its subsections.
void write_section(std::ostream& out, const std::vector<Declaration>& declarations,
                   const std::string& prefix, const std::string& indent, bool commented) {
  std::vector<std::string> subsections;
  const char* gap = "";
  for (const Declaration& declaration : declarations) {
    if (declaration.key.rfind(prefix, 0) != 0) continue;
    const std::string rest = declaration.key.substr(prefix.size());
    const std::string name = rest.substr(0, rest.find('/'));
    if (name == rest) {
      if (commented) write_comment(out << gap, indent, declaration.help);
      out << indent << "set " << name << (declaration.value.empty() ? " =" : " = ")
          << escaped(declaration.value) << '\n';
      gap = "\n";
    } else if (std::find(subsections.begin(), subsections.end(), name) == subsections.end()) {
      subsections.push_back(name);
    }
  }
  for (const std::string& name : subsections) {
    out << std::exchange(gap, "\n") << indent << "subsection " << name << '\n';
    write_section(out, declarations, concat(prefix, name, "/"), indent + "  ", commented);
    out << indent << "end\n";
  }
}

}  // namespace

std::vector<Assignment> read_parameter_file(const std::string& path) {
  return parse_parameter_file(read_bytes(path, ""), path);
}

std::vector<Assignment> parse_parameter_file(std::string_view bytes, const std::string& path) {
  return Reader().read(bytes, path);
}

Assignment parse_override(const std::string& argument) {
  const std::size_t equals = argument.find('=');
  if (equals == std::string::npos) {
    throw InputError("--set", "\"" + argument + "\" has no value.",
                     "Write, for instance, --set \"Time/Step=0.01\".");
  }
  return {std::string(trimmed(plain_typography(argument.substr(0, equals)))),
          trimmed_value(argument.substr(equals + 1)), "--set", ""};
}

std::string format_parameter_file(const std::vector<Declaration>& declarations, bool commented) {
  std::ostringstream out;
  write_section(out, declarations, "", "", commented);
  return out.str();
}

}  // namespace ifrk
