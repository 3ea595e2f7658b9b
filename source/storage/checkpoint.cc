#include "storage/checkpoint.h"

#include <algorithm>
#include <cerrno>
#include <optional>

#include "algebra/ranks.h"
#include "storage/checksum.h"
#include "storage/file.h"
#include "storage/hdf5_file.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr std::size_t nodes_a_piece = 1 << 18;

/// Calls visit(name, number) for each number of a Progress.
template <class SomeProgress, class Visit>
void for_each_number(SomeProgress& progress, const Visit& visit) {
  visit("step", progress.last.step);
  visit("time", progress.last.time);
  visit("step_size", progress.last.step_size);
  visit("min", progress.last.min);
  visit("max", progress.last.max);
  visit("mean", progress.last.mean);
  visit("energy", progress.last.energy);
  visit("matvecs", progress.last.matvecs);
  visit("trimmed", progress.last.trimmed);
  visit("largest_trim", progress.last.largest_trim);
  visit("anchor_time", progress.anchor_time);
  visit("anchor_step", progress.anchor_step);
  visit("proposed_step", progress.proposed_step);
}

/// Consecutive nodes, and the places in Share::owned of those that this rank has.
struct Piece {
  std::size_t first_node;
  std::size_t size;
  std::size_t begin;
  std::size_t end;
};

std::vector<Piece> pieces_of(const Share& share) {
  const auto place_of = [&](std::size_t node) -> std::size_t {
    return std::lower_bound(share.owned.begin(), share.owned.end(), node) - share.owned.begin();
  };
  std::vector<Piece> pieces;
  for (std::size_t first = 0; first < share.all_nodes; first += nodes_a_piece) {
    const std::size_t size = std::min(nodes_a_piece, share.all_nodes - first);
    pieces.push_back({first, size, place_of(first), place_of(first + size)});
  }
  return pieces;
}

/// The optional parts of a Progress as one list: the rejected steps, each species, the memory.
std::vector<double> flattened(const Progress& progress) {
  const Statistics& last = progress.last;
  std::vector<double> numbers{static_cast<double>(last.rejected),
                              static_cast<double>(last.species.size())};
  for (const SpeciesStatistics& one : last.species)
    numbers.insert(numbers.end(), {one.min, one.max, one.mean});
  numbers.insert(numbers.end(), progress.memory.begin(), progress.memory.end());
  return numbers;
}

void unflatten(const std::vector<double>& numbers, Progress& progress) {
  if (numbers.empty()) return;
  if (numbers.size() < 2 || !(2 + 3 * numbers[1] <= static_cast<double>(numbers.size())))
    throw DamagedCheckpoint("control is too short");
  progress.last.rejected = static_cast<std::uint64_t>(numbers[0]);
  auto next = numbers.begin() + 2;
  for (; static_cast<double>(progress.last.species.size()) < numbers[1]; next += 3)
    progress.last.species.push_back({next[0], next[1], next[2]});
  progress.memory.assign(next, numbers.end());
}

template <class T>
void write_whole(Hdf5File& file, const std::string& name, Span<const T> values) {
  file.create_dataset<T>(name, values.size());
  file.write(name, 0, values);
  file.set_attribute(name + "_crc32", Checksum().add(values).value());
}

void require_checksum(const Hdf5File& file, const std::string& name, const Checksum& checksum) {
  if (file.attribute<std::uint64_t>(name + "_crc32") != checksum.value()) {
    throw Hdf5File::Failure("the checksum of " + name + " is wrong");
  }
}

template <class Container>
void read_whole(const Hdf5File& file, const std::string& name, Container& values) {
  constexpr std::size_t longest = 1 << 24;
  if (file.size_of(name) > longest) throw Hdf5File::Failure(name + " is too long");
  values.resize(file.size_of(name));
  file.read<typename Container::value_type>(name, 0, values);
  require_checksum(file, name, Checksum().add(values));
}

class Writer {
 public:
  Writer(const std::filesystem::path& path, const Share& share) : path_(path), share_(share) {}

  void write(const Checkpoint& checkpoint) {
    attempt([&] {
      file_.emplace(path_, Hdf5File::Mode::create);
      file_->set_attribute("format", Checkpoint::format);
      file_->set_attribute<std::uint64_t>("components", checkpoint.field.size());
      file_->set_attribute<std::uint64_t>("history", checkpoint.progress.history.size());
      for_each_number(checkpoint.progress,
                      [&](const char* name, auto value) { file_->set_attribute(name, value); });
      write_whole<char>(*file_, "fingerprint", checkpoint.fingerprint);
      write_whole<double>(*file_, "snapshot_times", checkpoint.snapshot_times);
      write_whole<double>(*file_, "control", flattened(checkpoint.progress));
    });
    write_field("u", checkpoint.field);
    write_field("h", checkpoint.progress.history);
    attempt([&] { file_->close(); });
  }

 private:
  void write_field(const std::string& stem, const Field& field) {
    for (std::size_t c = 0; c < field.size(); ++c) write_component(concat(stem, c), field[c]);
  }

  void write_component(const std::string& name, const std::vector<double>& values) {
    attempt([&] { file_->create_dataset<double>(name, share_.all_nodes); });
    Checksum checksum;
    std::vector<double> whole;
    for (const Piece& piece : pieces_of(share_)) {
      const std::size_t mine = piece.end - piece.begin;
      const auto nodes = gather<Index>(share_.ranks, {share_.owned.data() + piece.begin, mine});
      const auto found = gather<double>(share_.ranks, {values.data() + piece.begin, mine});
      attempt([&] {
        whole.resize(piece.size);
        for (std::size_t i = 0; i < nodes.size(); ++i)
          whole[nodes[i] - piece.first_node] = found[i];
        file_->write<double>(name, piece.first_node, whole);
        checksum.add(whole);
      });
    }
    attempt([&] { file_->set_attribute(name + "_crc32", checksum.value()); });
  }

  void attempt(const std::function<void()>& action) const {
    on_first_rank(share_.ranks, [&] {
      try {
        errno = 0;
        action();
      } catch (const Hdf5File::Failure&) {
        fail_to_write(path_);
      }
    });
  }

  const std::filesystem::path& path_;
  const Share& share_;
  std::optional<Hdf5File> file_;
};

class Reader {
 public:
  Reader(const std::filesystem::path& path, const Share& share) : path_(path), share_(share) {}

  Checkpoint read(const std::function<void(const std::string&)>& accept) {
    Checkpoint checkpoint;
    std::uint64_t components = 0;
    std::uint64_t history = 0;
    std::vector<double> control;
    attempt([&] {
      file_.emplace(path_, Hdf5File::Mode::read);
      require_known_format();
      components = file_->attribute<std::uint64_t>("components");
      if (components > limits::components) throw Hdf5File::Failure("it has too many components");
      for_each_number(checkpoint.progress, [&](const char* name, auto& value) {
        value = file_->attribute<std::decay_t<decltype(value)>>(name);
      });
      read_whole(*file_, "fingerprint", checkpoint.fingerprint);
      read_whole(*file_, "snapshot_times", checkpoint.snapshot_times);
      if (file_->attribute<std::uint64_t>("format") == 1) return;
      history = file_->attribute<std::uint64_t>("history");
      if (history > 16 * components) throw Hdf5File::Failure("its history is too long");
      read_whole(*file_, "control", control);
    });
    on_first_rank(share_.ranks, [&] { accept(checkpoint.fingerprint); });
    broadcast_bytes(share_.ranks, &components, sizeof components);
    broadcast_bytes(share_.ranks, &history, sizeof history);
    for_each_number(checkpoint.progress, [&](const char* /*name*/, auto& value) {
      broadcast_bytes(share_.ranks, &value, sizeof value);
    });
    broadcast(share_.ranks, control);
    unflatten(control, checkpoint.progress);
    broadcast(share_.ranks, checkpoint.snapshot_times);
    checkpoint.field = read_field("u", components);
    checkpoint.progress.history = read_field("h", history);
    return checkpoint;
  }

 private:
  void require_known_format() const {
    const auto format = file_->attribute<std::uint64_t>("format");
    if (format > Checkpoint::format) {
      throw InputError(path_,
                       concat("this checkpoint has format ", format,
                              ", and this ifrk reads up to format ", Checkpoint::format, "."),
                       "Resume it with the version that wrote it.");
    }
  }

  Field read_field(const std::string& stem, std::size_t columns) const {
    Field field;
    for (std::size_t c = 0; c < columns; ++c) field.push_back(read_component(concat(stem, c)));
    return field;
  }

  std::vector<double> read_component(const std::string& name) const {
    std::vector<double> values(share_.owned.size());
    Checksum checksum;
    std::vector<double> whole;
    for (const Piece& piece : pieces_of(share_)) {
      attempt([&] {
        whole.resize(piece.size);
        file_->read<double>(name, piece.first_node, whole);
        checksum.add(whole);
      });
      broadcast(share_.ranks, whole);
      for (std::size_t i = piece.begin; i < piece.end; ++i) {
        values[i] = whole[share_.owned[i] - piece.first_node];
      }
    }
    attempt([&] { require_checksum(*file_, name, checksum); });
    return values;
  }

  void attempt(const std::function<void()>& action) const {
    std::string damage;
    on_first_rank(share_.ranks, [&] {
      try {
        action();
      } catch (const Hdf5File::Failure& failure) {
        damage = failure.what();
      }
    });
    broadcast(share_.ranks, damage);
    if (!damage.empty()) throw DamagedCheckpoint(damage);
  }

  const std::filesystem::path& path_;
  const Share& share_;
  std::optional<Hdf5File> file_;
};

}  // namespace

void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint,
                      const Share& share) {
  Writer(path, share).write(checkpoint);
}

Checkpoint read_checkpoint(const std::filesystem::path& path, const Share& share,
                           const std::function<void(const std::string&)>& accept) {
  return Reader(path, share).read(accept);
}

}  // namespace ifrk
