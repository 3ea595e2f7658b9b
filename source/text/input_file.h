#pragma once

#include <string>
#include <string_view>

namespace ifrk {

/// A file's bytes. Throws an InputError at `place`, where the file was named, if it is missing,
/// unreadable, a folder or too large for memory.
std::string read_bytes(const std::string& path, const std::string& place);

/// Text as people save it (UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark, with
/// any line ends) as UTF-8 with LF. Throws an InputError at `name` if the bytes are no text.
std::string decode_text(std::string_view bytes, const std::string& name);

/// Plain spaces for non-breaking ones, and "-" for a typographic minus. Not for file names.
std::string plain_typography(std::string_view text);

}  // namespace ifrk
