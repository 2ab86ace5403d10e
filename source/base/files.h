#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace tetwave::internal {

/// The contents of a file; an InputError if it is unreadable or larger than `limit` bytes.
std::string read_bytes(const std::filesystem::path &file, std::size_t limit);

/// The name under which `file` is written before it is moved into place.
std::filesystem::path draft_of(const std::filesystem::path &file);

/// Renames the draft of `file` if it is `complete`; otherwise removes it and throws.
void move_into_place(const std::filesystem::path &file, bool complete);

/// Replaces `file` in one step, so that it is never seen half written.
void write_atomically(const std::filesystem::path &file, std::string_view contents);

/// Creates the folder; an InputError if files cannot be written there.
void prepare_folder(const std::filesystem::path &folder);

} // namespace tetwave::internal
