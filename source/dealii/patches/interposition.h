#pragma once

#include "dealii/faults.h"

#include <array>
#include <cstdint>
#include <cstring>

// Some faults of deal.II lie in functions that ask an element nothing, so no override reaches them.
// The files of this folder define those functions again. The dynamic linker takes the first
// definition that it finds, also for calls within deal.II, and ours hand all that deal.II gets
// right on to its own. This needs a shared deal.II and the ELF format.
//
// A deal.II may bind its own calls, and then only those of the user's code come here. The guards of
// the elements catch the rest. This folder is frozen: a new fault gets a guard, and no replacement.
namespace tetwave::internal {

/// Whether a virtual call of MGTwoLevelTransfer reaches our definition.
bool is_multigrid_replaced();

/// deal.II's own definition of a symbol, which is given by name or by our definition.
void *find_in_dealii(const char *symbol);
void *find_in_dealii(const void *ours);

template <typename Result, typename... Arguments>
auto original(Result (*ours)(Arguments...)) {
  return reinterpret_cast<decltype(ours)>(find_in_dealii(reinterpret_cast<const void *>(ours)));
}

/// For a member that is not virtual. The result takes the object as its first argument.
template <typename Class, typename... Arguments>
auto original(void (Class::*ours)(Arguments...)) {
  const void *address = nullptr;
  std::memcpy(&address, &ours, sizeof address);
  return reinterpret_cast<void (*)(Class *, Arguments...)>(find_in_dealii(address));
}

/// The code that a call of this member on this object runs, by the Itanium C++ ABI: a pointer to a
/// virtual function is odd, and one more than its offset in the object's table.
template <typename Class, typename Member>
void *called_function(const Class &object, Member member) {
  std::array<std::uintptr_t, 2> pointer{};
  std::memcpy(pointer.data(), &member, sizeof pointer);
#if defined(__arm__) || defined(__aarch64__) // where the second number has the mark
  const bool is_virtual = pointer[1] % 2 == 1;
#else
  const bool is_virtual = pointer[0] % 2 == 1;
#endif
  void *function = nullptr;
  std::memcpy(&function, pointer.data(), sizeof function);
  if (is_virtual)
    function = (*reinterpret_cast<void *const *const *>(&object))[pointer[0] / sizeof function];
  return function;
}

} // namespace tetwave::internal
