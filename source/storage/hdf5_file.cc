#include "storage/hdf5_file.h"

#include <hdf5.h>

#include <type_traits>
#include <utility>

namespace ifrk {
namespace {

template <class Result>
Result checked(Result result, const std::string& what) {
  if (result < 0) throw Hdf5File::Failure("HDF5 fails at " + what);
  return result;
}

class Handle {
 public:
  Handle(hid_t id, const std::string& what) : id_(checked(id, what)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

template <class T>
hid_t type_of() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  return std::is_same_v<T, char> ? H5T_NATIVE_UCHAR : H5T_NATIVE_UINT64;
}

hid_t open_file(const std::filesystem::path& path, Hdf5File::Mode mode) {
  // After a failed write, HDF5 1.10 crashes in the clean-up that it would register for the exit.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), "starting");
  // The format of 1.8 is the first with checksums.
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
  // The folder is locked already, and clusters' file systems often refuse HDF5's lock.
  H5Pset_file_locking(access, false, true);
  // Unbuffered, a write fails where it is made and not in a destructor.
  H5Pset_sieve_buf_size(access, 0);
  if (mode == Hdf5File::Mode::read) return H5Fopen(path.c_str(), H5F_ACC_RDONLY, access);
  const Handle creation(H5Pcreate(H5P_FILE_CREATE), "starting");
  H5Pset_obj_track_times(creation, false);
  return H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access);
}

/// Calls transfer(dataset, memory space, file space) for `size` values from `offset` on.
template <class Transfer>
void transfer_part(hid_t file, const std::string& name, hsize_t offset, hsize_t size,
                   const Transfer& transfer) {
  if (size == 0) return;
  const Handle dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT), name);
  const Handle part(H5Dget_space(dataset), name);
  checked(H5Sget_simple_extent_ndims(part) == 1 ? 0 : -1, name);
  checked(H5Sselect_hyperslab(part, H5S_SELECT_SET, &offset, nullptr, &size, nullptr), name);
  const Handle memory(H5Screate_simple(1, &size, nullptr), name);
  checked(transfer(dataset, memory, part), name);
}

}  // namespace

Hdf5File::Hdf5File(const std::filesystem::path& path, Mode mode)
    : id_(checked(open_file(path, mode), "opening it")) {}

Hdf5File::~Hdf5File() {
  if (id_ >= 0) H5Fclose(id_);
}

void Hdf5File::close() { checked(H5Fclose(std::exchange(id_, -1)), "closing it"); }

template <class T>
void Hdf5File::set_attribute(const std::string& name, T value) {
  const Handle space(H5Screate(H5S_SCALAR), name);
  const Handle attribute(
      H5Acreate2(id_, name.c_str(), type_of<T>(), space, H5P_DEFAULT, H5P_DEFAULT), name);
  checked(H5Awrite(attribute, type_of<T>(), &value), name);
}

template <class T>
T Hdf5File::attribute(const std::string& name) const {
  const Handle attribute(H5Aopen(id_, name.c_str(), H5P_DEFAULT), name);
  const Handle space(H5Aget_space(attribute), name);
  T value{};
  checked(H5Sget_simple_extent_npoints(space) == 1 ? H5Aread(attribute, type_of<T>(), &value) : -1,
          name);
  return value;
}

template <class T>
void Hdf5File::create_dataset(const std::string& name, std::size_t size) {
  const hsize_t extent = size;
  const Handle space(H5Screate_simple(1, &extent, nullptr), name);
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE), name);
  H5Pset_obj_track_times(creation, false);
  const Handle dataset(
      H5Dcreate2(id_, name.c_str(), type_of<T>(), space, H5P_DEFAULT, creation, H5P_DEFAULT), name);
}

std::size_t Hdf5File::size_of(const std::string& dataset) const {
  const Handle opened(H5Dopen2(id_, dataset.c_str(), H5P_DEFAULT), dataset);
  const Handle space(H5Dget_space(opened), dataset);
  return checked(H5Sget_simple_extent_npoints(space), dataset);
}

template <class T>
void Hdf5File::write(const std::string& dataset, std::size_t offset, Span<const T> values) {
  transfer_part(id_, dataset, offset, values.size(), [&](hid_t data, hid_t memory, hid_t part) {
    return H5Dwrite(data, type_of<T>(), memory, part, H5P_DEFAULT, values.data());
  });
}

template <class T>
void Hdf5File::read(const std::string& dataset, std::size_t offset, Span<T> values) const {
  transfer_part(id_, dataset, offset, values.size(), [&](hid_t data, hid_t memory, hid_t part) {
    return H5Dread(data, type_of<T>(), memory, part, H5P_DEFAULT, values.data());
  });
}

template void Hdf5File::set_attribute(const std::string&, double);
template void Hdf5File::set_attribute(const std::string&, std::uint64_t);
template double Hdf5File::attribute(const std::string&) const;
template std::uint64_t Hdf5File::attribute(const std::string&) const;
template void Hdf5File::create_dataset<char>(const std::string&, std::size_t);
template void Hdf5File::create_dataset<double>(const std::string&, std::size_t);
template void Hdf5File::write(const std::string&, std::size_t, Span<const char>);
template void Hdf5File::write(const std::string&, std::size_t, Span<const double>);
template void Hdf5File::read(const std::string&, std::size_t, Span<char>) const;
template void Hdf5File::read(const std::string&, std::size_t, Span<double>) const;

}  // namespace ifrk
