#pragma once

#include "base/errors.h"

#include <filesystem>
#include <memory>

#ifdef TETWAVE_WITH_SEGYIO
#include <segyio/segy.h>
#endif

namespace tetwave::internal {

#ifdef TETWAVE_WITH_SEGYIO

using SegyFile = std::unique_ptr<segy_file, decltype(&segy_close)>;

/// Null if that fails.
inline SegyFile open_segy(const std::filesystem::path &path, const char *mode) {
  return {segy_open(path.c_str(), mode), segy_close};
}

inline void require_segyio() {}

#else

inline void require_segyio() {
  reject("this tetwave was built without segyio (libsegyio-dev), which it needs for SEG-Y");
}

#endif

} // namespace tetwave::internal
