// The MSH formats 1, 2 and 4.1, after the chapter "Gmsh file formats" of Gmsh's reference manual.

#include <map>

#include "mesh/formats/formats.h"
#include "mesh/formats/gmsh_elements.h"
#include "mesh/formats/gmsh_scheme.h"
#include "mesh/formats/mesh_builder.h"
#include "mesh/formats/periodic_link.h"
#include "mesh/formats/tag_map.h"
#include "text/numbers.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

class GmshReader {
 public:
  GmshReader(std::string_view bytes, const std::string& path, ArrayChoice* arrays)
      : in_(bytes, path),
        arrays_(arrays),
        mesh_(path, [this](std::size_t offset) { return in_.place(offset); }) {}

  Mesh read() && {
    while (!in_.at_end()) {
      const std::string_view opening = in_.word("a section");
      if (opening[0] != '$') in_.unexpected(opening, "a section such as $Nodes");
      in_.end_line();
      const std::string name(opening.substr(1));
      const std::string closing = "$End" + name;
      if (!read_section(lower_case(name))) {
        while (!in_.at_end() && in_.peek() != closing) in_.line();
      }
      in_.expect(closing);
    }
    if (!has_elements_) in_.unexpected("", "the section $Elements");
    if (!has_faces_) {
      mesh_.note("the cells are lines. For a surface or a solid, put it in a physical group too.");
    }
    return std::move(mesh_).finish(arrays_, [&](std::size_t origin) {
      return std::lower_bound(origins_.begin(), origins_.end(), origin) - origins_.begin();
    });
  }

 private:
  /// A dimension and a tag.
  using Key = std::pair<std::int64_t, std::int64_t>;
  using Site = ArrayChoice::Site;

  bool read_section(const std::string& name) {
    if (name == "meshformat") {
      read_format();
    } else if (name == "physicalnames") {
      read_names();
    } else if (version_ == 4 && (name == "entities" || name == "partitionedentities")) {
      read_entities(name != "entities");
    } else if (name == "nodes" || name == "nod" || name == "parametricnodes") {
      version_ == 4 ? read_node_blocks() : read_node_list(name == "parametricnodes");
    } else if (name == "elements" || name == "elm") {
      version_ == 4 ? read_element_blocks() : read_element_list();
      has_elements_ = true;
    } else if (arrays_ != nullptr && (name == "nodedata" || name == "elementdata")) {
      read_view(name == "nodedata" ? Site::points : Site::cells);
    } else if (arrays_ != nullptr && name == "elementnodedata") {
      read_view(Site::corners);
    } else if (arrays_ != nullptr && name == "interpolationscheme") {
      const std::string scheme = unquoted(in_.line());
      is_nodal_[scheme] = read_scheme_is_nodal(in_);
    } else if (name == "periodic") {
      // Before version 4 this section is text in a binary file too.
      const bool binary = std::exchange(binary_, binary_ && version_ == 4);
      read_periodic_pairs();
      binary_ = binary;
    } else {
      return false;
    }
    return true;
  }

  std::int64_t integer(const char* what) {
    return binary_ ? in_.binary<std::int32_t>(big_endian_, what) : in_.integer(what);
  }
  /// What version 4 stores as a size_t, and earlier ones as an int.
  std::int64_t wide(const char* what) {
    return binary_ && has_wide_tags_ ? in_.binary<std::int64_t>(big_endian_, what) : integer(what);
  }
  std::size_t count(const char* things) { return in_.count(wide("a count"), 2, things); }
  double real(const char* what) {
    return binary_ ? in_.binary<double>(big_endian_, what) : in_.number(what);
  }
  void skip_reals(std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
      binary_ ? in_.bytes(sizeof(double), "a number") : in_.word("a number");
    }
  }
  void end_record() {
    if (!binary_) in_.end_line();
  }

  void read_format() {
    const double version = in_.number("the version");
    if (version < 2 || (version >= 3 && version != 4.1)) {
      in_.fail(concat("version ", version, " of the MSH format is not read."),
               "Convert the file: gmsh FILE -save -format msh41 -o NEW.msh");
    }
    version_ = static_cast<int>(version);
    binary_ = in_.integer("0 for text or 1 for binary") != 0;
    has_wide_tags_ = in_.integer("the size of a number") == 8 && version_ == 4;
    in_.end_line();
    if (!binary_) return;
    const char* const one = in_.bytes(4, "the number 1").data();
    big_endian_ = from_bytes<std::int32_t>(one, true) == 1;
    if (from_bytes<std::int32_t>(one, big_endian_) != 1)
      in_.damaged("the byte order is unreadable.");
  }

  ElementSet& physical_group(std::int64_t dimension, std::int64_t tag) {
    if (tag < -std::numeric_limits<int>::max()) in_.damaged("this tag is out of range.");
    // A negative tag only reverses the orientation.
    ElementSet*& set = groups_[{dimension, std::abs(tag)}];
    if (set == nullptr) set = &mesh_.add_set("", std::abs(tag));
    return *set;
  }

  void read_names() {
    for (auto n = in_.count(in_.integer("a count"), 4, "names"); n > 0; --n) {
      const std::int64_t dimension = in_.integer("a dimension");
      ElementSet& set = physical_group(dimension, in_.integer("a physical tag"));
      set.name = unquoted(in_.line());
    }
  }

  std::vector<std::int64_t> tags(const char* things) {
    std::vector<std::int64_t> list(count(things));
    for (std::int64_t& tag : list) tag = integer("a tag");
    return list;
  }

  void read_entities(bool partitioned) {
    if (partitioned) {
      wide("the number of partitions");
      for (auto n = 2 * count("ghost entities"); n > 0; --n) integer("a tag");
    }
    std::array<std::size_t, 4> counts{};
    for (std::size_t& n : counts) n = count("entities");
    for (unsigned dimension = 0; dimension < 4; ++dimension) {
      for (auto n = counts[dimension]; n > 0; --n) read_entity(dimension, partitioned);
    }
  }

  void read_entity(unsigned dimension, bool partitioned) {
    std::vector<ElementSet*>& sets = entities_[{dimension, integer("an entity tag")}];
    bool is_seam = false;
    if (partitioned) {
      is_seam = integer("a dimension") != dimension;
      integer("an entity tag");
      tags("partitions");
    }
    skip_reals(dimension == 0 ? 3 : 6);
    for (const std::int64_t tag : tags("physical tags")) {
      if (!is_seam) sets.push_back(&physical_group(dimension, tag));
    }
    if (dimension > 0) tags("bounding entities");
  }

  void read_node_tag(Index vertex) {
    const std::int64_t tag = wide("a node tag");
    if (!nodes_.insert(tag, vertex)) in_.damaged(concat("node ", tag, " is defined twice."));
  }
  void read_position() {
    mesh_.add_vertex({real("a coordinate"), real("a coordinate"), real("a coordinate")});
  }
  std::size_t text_count(const char* things) {
    const std::size_t n = in_.count(in_.integer("a count"), 8, things);
    in_.end_line();
    return n;
  }

  void read_node_list(bool parametric) {
    for (auto n = text_count("nodes"); n > 0; --n) {
      read_node_tag(mesh_.n_vertices());
      read_position();
      if (parametric) {
        const std::int64_t dimension = integer("a dimension");
        integer("an entity tag");
        skip_reals(dimension == 1 || dimension == 2 ? dimension : 0);
      }
      end_record();
    }
  }

  /// Reads the head of a section of blocks, and has `read_block` return the size of each.
  template <class ReadBlock>
  void read_blocks(const char* things, const ReadBlock& read_block) {
    const std::size_t blocks = count("blocks");
    const std::size_t total = count(things);
    wide("the least tag");
    wide("the greatest tag");
    std::size_t found = 0;
    for (std::size_t block = 0; block < blocks; ++block) {
      found += read_block(Key{integer("a dimension"), integer("an entity tag")});
    }
    if (found != total)
      in_.damaged(concat("the section has ", found, " of its ", total, " ", things, "."));
  }

  void read_node_blocks() {
    read_blocks("nodes", [&](const Key& entity) {
      const bool parametric = integer("0 or 1") != 0;
      const std::size_t size = count("nodes");
      mesh_.expect_vertices(size);
      for (std::size_t i = 0; i < size; ++i) {
        read_node_tag(mesh_.n_vertices() + i);
        if (entity.first < 3) inner_vertices_[entity].push_back(mesh_.n_vertices() + i);
      }
      for (std::size_t i = 0; i < size; ++i) {
        read_position();
        if (parametric) skip_reals(entity.first);
        end_record();
      }
      return size;
    });
  }

  GmshElementType element_type() {
    const std::int64_t number = integer("an element type");
    if (const auto type = gmsh_element_type(number)) return *type;
    in_.fail(concat("elements of type ", number, " are not read."),
             "Mesh with first-order elements: gmsh -order 1.");
  }

  Element read_element(const GmshElementType& type, std::int64_t number) {
    const std::size_t origin = in_.last();
    if (arrays_ != nullptr) {
      elements_.insert(number, origins_.size());
      origins_.push_back(origin);
      node_counts_.push_back(type.nodes);
    }
    corners_.clear();
    for (unsigned k = 0; k < type.nodes; ++k) {
      if (!binary_ && in_.at_line_end() && in_.remaining() > 0) {
        in_.damaged(concat("this element has ", k, " of its ", type.nodes, " nodes."));
      }
      const std::int64_t tag = wide("a node tag");
      const std::optional<Index> vertex = nodes_.find(tag);
      if (!vertex) in_.damaged(concat("this element uses node ", tag, ", which is not defined."));
      corners_.push_back(*vertex);
    }
    end_record();
    if (!type.shape) return {0, corners_[0]};
    has_faces_ = has_faces_ || type.shape != CellType::line;
    return mesh_.add_cell(*type.shape, corners_, origin);
  }

  /// The first tag is the physical group, or 0.
  void read_tagged_element(const GmshElementType& type, std::int64_t number, std::size_t n_tags) {
    const std::int64_t physical = n_tags > 0 ? integer("a physical tag") : 0;
    for (std::size_t k = 1; k < n_tags; ++k) integer("a tag");
    const Element element = read_element(type, number);
    if (physical != 0) physical_group(element.dimension, physical).add(element);
  }

  void read_element_list() {
    for (auto left = text_count("elements"); left > 0;) {
      const std::int64_t number = binary_ ? 0 : integer("an element tag");
      const GmshElementType type = element_type();
      const std::size_t run = binary_ ? count("elements") : 1;
      if (run > left) in_.damaged("there are more elements than the section claims.");
      // Version 1 always has the physical tag, the entity's and the number of nodes.
      const std::size_t n_tags = version_ == 1 ? 3 : count("tags");
      for (std::size_t i = 0; i < run; ++i, --left) {
        read_tagged_element(type, binary_ ? integer("an element tag") : number, n_tags);
      }
    }
  }

  void read_element_blocks() {
    read_blocks("elements", [&](const Key& entity) {
      const std::vector<ElementSet*>& sets = entities_[entity];
      const GmshElementType type = element_type();
      const std::size_t size = count("elements");
      if (type.shape) mesh_.expect_cells(dimension_of(*type.shape), size);
      for (std::size_t i = 0; i < size; ++i) {
        const Element element = read_element(type, wide("an element tag"));
        for (ElementSet* set : sets) set->add(element);
      }
      return size;
    });
  }

  void read_periodic_pairs() {
    for (auto links = count("periodic links"); links > 0; --links) {
      const std::int64_t dimension = integer("a dimension");
      integer("an entity tag");
      const auto inner = inner_vertices_.find({dimension, integer("an entity tag")});
      PeriodicLink link;
      link.affine.resize(version_ == 4 ? count("numbers") : in_.accept("Affine") ? 16 : 0);
      for (double& entry : link.affine) entry = real("a number");
      for (auto pairs = count("pairs"); pairs > 0; --pairs) {
        const auto image = nodes_.find(wide("a node tag"));
        const auto original = nodes_.find(wide("a node tag"));
        // Gmsh also lists the pairs of entities that it has not saved.
        if (image && original) link.pairs.push_back({*image, *original});
      }
      if (dimension > 0)
        link.complete(mesh_.vertices(), inner != inner_vertices_.end() ? &inner->second : nullptr);
      for (const auto& [image, original] : link.pairs) mesh_.add_periodic_pair(image, original);
      if (!link.pairs.empty()) mesh_.note("its periodic pairs are joined.");
    }
  }

  /// Of several times, the last counts.
  void read_view(Site site) {
    std::vector<std::string> names(in_.count(in_.integer("a count"), 2, "names"));
    in_.end_line();
    for (std::string& name : names) name = unquoted(in_.line());
    for (auto n = in_.count(in_.integer("a count"), 2, "numbers"); n > 0; --n) in_.word("a number");
    std::vector<std::int64_t> sizes(in_.count(in_.integer("a count"), 2, "numbers"));
    for (std::int64_t& size : sizes) size = in_.integer("a count");
    in_.end_line();
    if (sizes.size() < 3) in_.damaged("this view does not say how many values it has.");
    std::vector<double> values(in_.count(sizes[1], 2, "components"));
    const bool is_chosen = arrays_->offer(names.empty() ? "" : names[0], site, values.size());
    if (is_chosen) begin_step(sizes[0]);
    if (is_chosen && site == Site::corners && names.size() > 1 && !is_nodal_[names[1]]) {
      in_.fail("the numbers of this view are coefficients of " + excerpt(names[1]) +
                   ", not values at nodes.",
               "Evaluate it at the nodes, as Gmsh's Plugin(MathEval) does, and save that view.");
    }
    for (auto n = in_.count(sizes[2], 2, "values"); n > 0; --n) {
      const auto item = (site == Site::points ? nodes_ : elements_).find(integer("a tag"));
      const std::size_t nodes =
          site == Site::corners ? in_.count(integer("a count"), 2, "nodes") : 1;
      if (!is_chosen || !item) {
        skip_reals(nodes * values.size());
        continue;
      }
      if (site == Site::corners && nodes != node_counts_[*item])
        in_.damaged(concat("these are ", nodes, " values for ", node_counts_[*item], " nodes."));
      const std::size_t room = site == Site::corners ? ArrayChoice::most_corners : 1;
      for (std::size_t k = 0; k < nodes; ++k) {
        for (double& value : values) value = value_of_view();
        if (k < room) arrays_->put(*item * room + k, values);
      }
    }
  }

  /// Each partition has a section of its own for the same step.
  void begin_step(std::int64_t step) {
    if (step_ && step != *step_) {
      arrays_->keep({});
      arrays_->notes.insert("of its several times, the last is read.");
    }
    step_ = step;
  }

  double value_of_view() {
    if (binary_) return real("a value");
    const std::string_view word = in_.word("a value");
    if (const std::optional<double> value = parse_stored_number(word)) return *value;
    in_.unexpected(word, "a value");
  }

  Scanner in_;
  ArrayChoice* arrays_;
  /// For `arrays_`: the origin and size of each element, and its place there by its tag.
  std::vector<std::size_t> origins_;
  std::vector<unsigned> node_counts_;
  TagMap elements_;
  std::optional<std::int64_t> step_;
  /// By the name of an interpolation scheme.
  std::map<std::string, bool> is_nodal_;
  /// In version 4, the vertices that lie within each entity.
  std::map<Key, std::vector<Index>> inner_vertices_;
  MeshBuilder mesh_;
  int version_ = 1;
  bool binary_ = false;
  bool big_endian_ = false;
  bool has_wide_tags_ = false;
  bool has_elements_ = false;
  bool has_faces_ = false;

  TagMap nodes_;
  std::map<Key, ElementSet*> groups_;
  std::map<Key, std::vector<ElementSet*>> entities_;
  std::vector<Index> corners_;
};

}  // namespace

Mesh parse_gmsh(std::string_view bytes, const std::string& path, ArrayChoice* arrays) {
  return GmshReader(bytes, path, arrays).read();
}

}  // namespace ifrk
