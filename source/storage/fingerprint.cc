#include "storage/fingerprint.h"

#include <algorithm>
#include <fstream>
#include <sstream>

#include "algebra/ranks.h"
#include "mesh/distribution/piece.h"
#include "storage/checksum.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr std::string_view equals = " = ";

bool may_change(const std::string& key) {
  return key == "Time/End" || key == "Time/Stop when" || key == "Plugins" ||
         key.find("/Output/") != std::string::npos || key.rfind("Output/", 0) == 0 ||
         key.rfind("Checkpoint/", 0) == 0;
}

std::string describe_file(const std::string& path) {
  std::ifstream stream(path, std::ios::binary);
  std::vector<char> buffer(1 << 16);
  Checksum checksum;
  while (stream.read(buffer.data(), static_cast<std::streamsize>(buffer.size())).gcount() > 0) {
    checksum.add(Span<const char>(buffer.data(), stream.gcount()));
  }
  return concat("a file with checksum ", std::hex, checksum.value());
}

/// On rank 0, that of the whole mesh. The cells pass through it in runs.
void add_cells(const Mesh& mesh, const MeshPiece& piece, Checksum& checksum) {
  constexpr Index run = 1 << 16;
  std::vector<const Index*> starts;
  for (Index first = 0, i = 0; first < piece.whole.n_cells; first += run) {
    std::vector<Index> mine;
    for (; i < mesh.n_cells() && piece.cells[i] < first + run; ++i) {
      const Cell cell = mesh.cell(i);
      if (!owns_cell(mesh, cell)) continue;
      mine.insert(mine.end(), {piece.cells[i] - first, corners_of(cell.type)});
      for (const Index vertex : cell) mine.push_back(piece.vertices[vertex]);
    }
    const std::vector<Index> all = gather<Index>(piece.ranks, mine);
    starts.assign(all.empty() ? 0 : std::min(run, piece.whole.n_cells - first), nullptr);
    for (std::size_t k = 0; k < all.size(); k += 2 + all[k + 1]) starts[all[k]] = &all[k + 1];
    for (const Index* start : starts) checksum.add(Span<const Index>(start + 1, *start));
  }
}

std::string describe_mesh(const Mesh& mesh) {
  std::string text = concat(whole_node_count(mesh), " nodes");
  if (mesh.box() || mesh.n_cells() == 0) return text;
  // The cells fix the numbering of the nodes. Positions may differ in their last bit by machine.
  Checksum checksum;
  if (mesh.piece() != nullptr) add_cells(mesh, *mesh.piece(), checksum);
  for (Index i = 0; mesh.piece() == nullptr && i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    checksum.add(Span<const Index>(cell.begin(), corners_of(cell.type)));
  }
  return concat(text, " in cells with checksum ", std::hex, checksum.value());
}

std::vector<std::pair<std::string, std::string>> entries_of(const std::string& text) {
  std::vector<std::pair<std::string, std::string>> entries;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t middle = line.find(equals);
    if (middle == std::string::npos) continue;
    entries.emplace_back(line.substr(0, middle), line.substr(middle + equals.size()));
  }
  return entries;
}

/// Blanks, letter case and the way a number is written make no difference.
bool same_value(const std::string& a, const std::string& b) {
  if (parse_number(a) && parse_number(b)) return parse_number(a) == parse_number(b);
  const auto squeezed = [](const std::string& value) {
    std::string text = lower_case(value);
    text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
    return text;
  };
  return squeezed(a) == squeezed(b);
}

/// Whether a key is left to its default, which was another in the release that saved it.
bool is_former_default(const std::pair<std::string, std::string>& saved, const Parameters& root) {
  const std::pair<const char*, const char*> former[] = {{"Exponential/Tolerance", "1e-10"}};
  return !root.is_set(saved.first) &&
         std::any_of(std::begin(former), std::end(former), [&](const auto& entry) {
           return saved.first == entry.first && same_value(saved.second, entry.second);
         });
}

}  // namespace

std::string fingerprint(const Settings& settings, const Mesh& mesh, const Communicator& ranks) {
  const std::string cells = describe_mesh(mesh);
  if (ranks.rank() != 0) return "";
  std::ostringstream text;
  for (const Declaration& declaration : settings.declarations()) {
    if (may_change(declaration.key)) continue;
    const bool is_file = declaration.is_path && !declaration.value.empty();
    text << declaration.key << equals
         << (is_file ? describe_file(unquoted(declaration.value)) : declaration.value) << '\n';
  }
  text << "Mesh" << equals << cells << '\n';
  return text.str();
}

void require_same_model(const std::string& saved, const std::string& now, const Parameters& root,
                        const std::string& checkpoint) {
  const auto saved_entries = entries_of(saved);
  for (const auto& entry : entries_of(now)) {
    // A key that only one side has belongs to a model that differs too, or to a later version.
    const auto before = std::find_if(saved_entries.begin(), saved_entries.end(),
                                     [&](const auto& other) { return other.first == entry.first; });
    if (before != saved_entries.end() && !same_value(before->second, entry.second) &&
        !is_former_default(*before, root)) {
      root.fail(entry.first,
                concat("this is now \"", entry.second, "\", but was \"", before->second,
                       "\" in the run that wrote ", checkpoint, "."),
                "Put it back to resume, or start afresh with --overwrite or another --output. Only "
                "Time/End, Time/Stop when, Output and Checkpoint may change.");
    }
  }
}

}  // namespace ifrk
