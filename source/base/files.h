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

/// If it is a plain file; never throws.
void remove_draft(const std::filesystem::path &file);

/// Makes the draft of `file` anew and empty. Anything but a plain file in its place is an error.
void create_draft(const std::filesystem::path &file);

/// Throws, with the system's reason, unless `file` could have so many bytes. It is left empty.
void require_room_for(const std::filesystem::path &file, std::size_t bytes);

/// Renames the draft of `file`. A symbolic link in its place is set aside.
void move_into_place(const std::filesystem::path &file);

/// Renames whatever is at `path` to `path`.kept-N, with the first N that is free.
void set_aside(const std::filesystem::path &path);

/// Not through a symbolic link.
bool is_plain_file(const std::filesystem::path &path);

/// Waits until a folder's entries are on the disk, where its file system can tell.
void flush_folder(const std::filesystem::path &folder);

/// Writes the draft of `file`, and leaves none if that fails.
void write_draft(const std::filesystem::path &file, std::string_view contents);

/// Replaces `file` in one step, so that it is never seen half written.
void write_atomically(const std::filesystem::path &file, std::string_view contents);

} // namespace tetwave::internal
