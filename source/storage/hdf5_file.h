#pragma once

#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>

#include "ifrk/plugin/types.h"

namespace ifrk {

/// The little of HDF5 that checkpoints need: one-dimensional datasets, and numbers as attributes of
/// the root group, for T = char, double or std::uint64_t. The file holds no time stamps, and its
/// structure and attributes are under HDF5's own checksums.
class Hdf5File {
 public:
  struct Failure : std::runtime_error {
    using std::runtime_error::runtime_error;
  };
  enum class Mode { read, create };

  Hdf5File(const std::filesystem::path& path, Mode mode);
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;
  ~Hdf5File();
  /// Unlike the destructor, reports a failure to write.
  void close();

  template <class T>
  void set_attribute(const std::string& name, T value);
  template <class T>
  T attribute(const std::string& name) const;

  template <class T>
  void create_dataset(const std::string& name, std::size_t size);
  std::size_t size_of(const std::string& dataset) const;
  template <class T>
  void write(const std::string& dataset, std::size_t offset, Span<const T> values);
  template <class T>
  void read(const std::string& dataset, std::size_t offset, Span<T> values) const;

 private:
  std::int64_t id_;
};

}  // namespace ifrk
