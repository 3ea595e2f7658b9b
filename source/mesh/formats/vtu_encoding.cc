#include "mesh/formats/vtu_encoding.h"

#include <lz4.h>
#include <lzma.h>
#include <zlib.h>

#include <vector>

#include "ifrk/plugin/error.h"
#include "text/limits.h"
#include "text/scanner.h"

namespace ifrk::vtk {
namespace {

int base64_digit(char c) {
  if (c >= 'A' && c <= 'Z') return c - 'A';
  if (c >= 'a' && c <= 'z') return c - 'a' + 26;
  if (c >= '0' && c <= '9') return c - '0' + 52;
  return c == '+' ? 62 : c == '/' ? 63 : -1;
}

/// Hands out raw or base64 bytes. Writers differ in whether they encode the header and the data
/// as one, so padding may come anywhere, and only the header tells where an array ends.
class Source {
 public:
  Source(std::string_view stored, const Encoding& encoding, const std::string& place)
      : rest_(stored), encoding_(encoding), place_(place) {}

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(place_, cause, "The file is truncated or damaged. Copy or export it again.");
  }

  std::string take(std::uint64_t size) {
    if (size > rest_.size()) fail("this array ends early.");
    std::string bytes(rest_.substr(0, size));
    if (encoding_.base64) {
      for (char& byte : bytes) byte = decode_byte();
    } else {
      rest_.remove_prefix(size);
    }
    return bytes;
  }

  std::uint64_t size() {
    return encoding_.wide_header ? from_bytes<std::uint64_t>(take(8).data(), encoding_.big_endian)
                                 : from_bytes<std::uint32_t>(take(4).data(), encoding_.big_endian);
  }

 private:
  char decode_byte() {
    for (; n_bits_ < 8; rest_.remove_prefix(1)) {
      if (rest_.empty()) fail("this array ends early.");
      if (const int digit = base64_digit(rest_[0]); digit >= 0) {
        bits_ = (bits_ & 0xFF) << 6 | digit;
        n_bits_ += 6;
      } else if (rest_[0] == '=') {
        n_bits_ = 0;
      } else if (static_cast<unsigned char>(rest_[0]) > ' ') {
        fail("this array is not valid base64.");
      }
    }
    n_bits_ -= 8;
    return static_cast<char>(bits_ >> n_bits_);
  }

  std::string_view rest_;
  const Encoding& encoding_;
  const std::string& place_;
  unsigned bits_ = 0;
  unsigned n_bits_ = 0;
};

/// Each of these says whether `packed` gave exactly `size` bytes.
using Expand = bool (*)(const std::string& packed, char* out, std::size_t size);

bool expand_zlib(const std::string& packed, char* out, std::size_t size) {
  uLongf written = size;
  return uncompress(reinterpret_cast<Bytef*>(out), &written,
                    reinterpret_cast<const Bytef*>(packed.data()), packed.size()) == Z_OK &&
         written == size;
}

bool expand_lz4(const std::string& packed, char* out, std::size_t size) {
  return std::max(size, packed.size()) <= LZ4_MAX_INPUT_SIZE &&
         LZ4_decompress_safe(packed.data(), out, packed.size(), size) == static_cast<int>(size);
}

bool expand_lzma(const std::string& packed, char* out, std::size_t size) {
  std::uint64_t most_memory = 1 << 28;
  std::size_t read = 0;
  std::size_t written = 0;
  return lzma_stream_buffer_decode(
             &most_memory, 0, nullptr, reinterpret_cast<const std::uint8_t*>(packed.data()), &read,
             packed.size(), reinterpret_cast<std::uint8_t*>(out), &written, size) == LZMA_OK &&
         written == size;
}

Expand expander(const std::string& compressor, const std::string& place) {
  if (compressor == "vtkZLibDataCompressor") return expand_zlib;
  if (compressor == "vtkLZ4DataCompressor") return expand_lz4;
  if (compressor == "vtkLZMADataCompressor") return expand_lzma;
  throw InputError(place, "the compressor " + excerpt(compressor) + " is unknown.",
                   "Save the file with zlib, LZ4, LZMA or no compression.");
}

}  // namespace

std::string unpack(std::string_view stored, const Encoding& encoding, const std::string& place) {
  Source source(stored, encoding, place);
  if (encoding.compressor.empty()) return source.take(source.size());

  const Expand expand = expander(encoding.compressor, place);
  const std::uint64_t blocks = source.size();
  const std::uint64_t block_size = source.size();
  const std::uint64_t last_size = source.size();
  std::vector<std::uint64_t> packed_sizes;
  while (packed_sizes.size() < blocks) packed_sizes.push_back(source.size());

  // None of the three compressors gets past this ratio.
  constexpr std::uint64_t best_ratio = 10000;
  std::string bytes;
  for (std::size_t i = 0; i < blocks; ++i) {
    const std::uint64_t size = i + 1 == blocks && last_size != 0 ? last_size : block_size;
    const std::string packed = source.take(packed_sizes[i]);
    if (size > best_ratio * packed.size())
      source.fail("this array claims more data than it holds.");
    // A byte may become a double.
    limits::require_memory(9.0 * (bytes.size() + size), place, "this array", "Use a smaller mesh.");
    bytes.resize(bytes.size() + size);
    if (!expand(packed, &bytes[bytes.size() - size], size))
      source.fail("this array does not decompress.");
  }
  return bytes;
}

}  // namespace ifrk::vtk
