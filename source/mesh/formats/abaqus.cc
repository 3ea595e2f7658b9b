// The mesh of an Abaqus input file: a flat model, or an assembly of parts.

#include <cmath>
#include <set>

#include "mesh/formats/abaqus_deck.h"
#include "mesh/formats/abaqus_scope.h"
#include "mesh/formats/formats.h"
#include "mesh/geometry/points.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk::abaqus {
namespace {

/// The data lines of an instance: a translation, then a rotation in degrees about a line from a to
/// b.
class Placement {
 public:
  Placement() = default;
  Placement(const Deck& deck, const Card& card) {
    std::array<std::array<double, 7>, 2> rows{};
    for (std::size_t i = 0; i < card.lines.size(); ++i) {
      const Line& line = card.lines[i];
      const std::vector<std::string_view> fields = line.fields();
      if (i > 1 || fields.size() > 7)
        deck.damaged(line.origin, "this is no translation or rotation.");
      auto& row = rows[i == 1 || fields.size() == 7 ? 1 : 0];
      for (std::size_t k = 0; k < fields.size(); ++k) row[k] = deck.number(line, fields[k]);
    }
    const auto& [shift, turn] = rows;
    shift_ = {shift[0], shift[1], shift[2]};
    centre_ = {turn[0], turn[1], turn[2]};
    axis_ = Point{turn[3], turn[4], turn[5]} - centre_;
    angle_ = turn[6] * M_PI / 180;
    if (angle_ != 0 && norm(axis_) == 0) deck.damaged(card.origin, "this rotation has no axis.");
  }

  /// By Rodrigues' formula.
  Point operator()(const Point& point) const {
    if (angle_ == 0) return point + shift_;
    const Point k = (1 / norm(axis_)) * axis_;
    const Point r = point + shift_ - centre_;
    const Point along = dot(k, r) * k;
    return centre_ + along + std::cos(angle_) * (r - along) + std::sin(angle_) * cross(k, r);
  }

 private:
  Point shift_{};
  Point centre_{};
  Point axis_{};
  double angle_ = 0;
};

class ModelReader {
 public:
  ModelReader(std::string_view text, const std::string& path)
      : deck_(text, path),
        mesh_(path, [this](std::size_t origin) { return deck_.place(origin); }) {}

  Mesh read() && {
    sort_cards();
    // Parts that no assembly places stand where they are.
    for (const Block& block : instance_blocks_.empty() ? parts_ : instance_blocks_)
      read_instance(block);
    Scope model(deck_, mesh_, instances_);
    model.read(model_cards_, Placement());
    publish(model, "");
    // The sets of the instances go by their short names too, unless the assembly has taken those.
    std::set<std::string> taken;
    for (const auto& [key, set] : sets_) taken.insert(key);
    for (const auto& [name, scope] : in_order_) publish(*scope, "", taken);
    for (const auto& [name, scope] : in_order_) {
      if (!instance_blocks_.empty()) publish(*scope, name + ".");
    }
    return std::move(mesh_).finish();
  }

 private:
  /// A part or an instance, and the cards up to its end.
  struct Block {
    const Card* head;
    std::vector<const Card*> cards;
  };

  void sort_cards() {
    Block* open = nullptr;
    const Card* assembly = nullptr;
    for (const Card& card : deck_.cards()) {
      reject_generators(card);
      if (card.keyword == "part" || card.keyword == "instance") {
        if (open != nullptr) break;
        open = &(card.keyword == "part" ? parts_ : instance_blocks_).emplace_back(Block{&card, {}});
      } else if (card.keyword == "endpart" || card.keyword == "endinstance") {
        open = nullptr;
      } else if (card.keyword == "assembly" || card.keyword == "endassembly") {
        assembly = card.keyword == "assembly" ? &card : nullptr;
      } else {
        (open != nullptr ? open->cards : model_cards_).push_back(&card);
      }
    }
    if (const Card* unclosed = open != nullptr ? open->head : assembly) {
      deck_.damaged(unclosed->origin, "this " + unclosed->keyword + " has no end.");
    }
  }

  /// Passing over these would give another mesh than Abaqus sees.
  void reject_generators(const Card& card) const {
    for (const char* keyword : {"ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "system"}) {
      if (card.keyword != keyword || card.lines.empty()) continue;
      deck_.fail(card.origin,
                 concat("*", keyword, " makes or moves nodes or elements, which is not done here."),
                 "Export the mesh with every node and element written out.");
    }
  }

  void read_instance(const Block& block) {
    const Card& head = *block.head;
    std::vector<const Card*> cards = block.cards;
    Placement placement;
    if (head.keyword == "instance") {
      const auto part = std::find_if(parts_.begin(), parts_.end(), [&](const Block& candidate) {
        return lower_case(candidate.head->option("name")) == lower_case(head.option("part"));
      });
      if (part == parts_.end())
        deck_.damaged(head.origin, "there is no part " + excerpt(head.option("part")) + ".");
      cards.insert(cards.begin(), part->cards.begin(), part->cards.end());
      placement = Placement(deck_, head);
    }
    const std::string name = head.option("name");
    const auto [entry, is_new] = instances_.try_emplace(lower_case(name), deck_, mesh_, instances_);
    if (!is_new) deck_.damaged(head.origin, "the name " + excerpt(name) + " is used twice.");
    entry->second.read(cards, placement);
    in_order_.emplace_back(name, &entry->second);
  }

  /// Sets of one name become one, whatever their kind and instance.
  void publish(const Scope& scope, const std::string& prefix,
               const std::set<std::string>& taken = {}) {
    for (const Scope::Kind kind : {Scope::node_sets, Scope::element_sets, Scope::surfaces}) {
      for (const auto& [key, set] : scope.sets(kind)) {
        if (taken.count(key) != 0) continue;
        ElementSet*& published = sets_[lower_case(prefix) + key];
        if (published == nullptr) published = &mesh_.add_set(prefix + set.name, std::nullopt);
        published->vertices_span_faces = true;
        for (const Element& element : set.elements) published->add(element);
      }
    }
  }

  Deck deck_;
  MeshBuilder mesh_;
  std::vector<Block> parts_;
  std::vector<Block> instance_blocks_;
  std::vector<const Card*> model_cards_;
  Scope::Instances instances_;
  std::vector<std::pair<std::string, const Scope*>> in_order_;
  std::map<std::string, ElementSet*> sets_;
};

}  // namespace
}  // namespace ifrk::abaqus

ifrk::Mesh ifrk::parse_abaqus(std::string_view bytes, const std::string& path) {
  return abaqus::ModelReader(bytes, path).read();
}
