#pragma once

#include <stdexcept>

namespace tetwave {

/// Something that the user supplied is wrong. The message names the file, key or cell.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace tetwave
