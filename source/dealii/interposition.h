#pragma once

#include <cstring>

// Some faults of deal.II lie in functions that ask an element nothing, so no override reaches them.
// The files in interposed/ define those functions again. The dynamic linker takes the first
// definition that it finds, also for calls within deal.II, and ours hand all that deal.II gets
// right on to its own. This needs a shared deal.II and the ELF format.
namespace tetwave::internal {

/// The linker's name of the constructor of QGaussSimplex<3>.
constexpr const char *gauss_simplex_symbol = "_ZN6dealii13QGaussSimplexILi3EEC1Ej";

/// Whether the program gets our definitions: it has linked tetwave ahead of deal.II.
bool is_interposed();

/// If it has not, says once what the program lacks.
void warn_unless_interposed();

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

} // namespace tetwave::internal
