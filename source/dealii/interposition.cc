#include "dealii/interposition.h"

#include <deal.II/base/utilities.h>

#include <dlfcn.h>

#include <iostream>
#include <mutex>

namespace tetwave::internal {

namespace {

void *dealii_library() {
  static void *const handle = [] {
    Dl_info info{};
    dladdr(reinterpret_cast<void *>(&dealii::Utilities::dim_string), &info);
    return dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
  }();
  return handle;
}

} // namespace

bool is_interposed() {
  static const bool interposed =
      dlsym(RTLD_DEFAULT, gauss_simplex_symbol) != dlsym(dealii_library(), gauss_simplex_symbol);
  return interposed;
}

void warn_unless_interposed() {
  static std::once_flag once;
  if (!is_interposed())
    std::call_once(once, [] {
      std::cerr << "tetwave: warning: this program does not link tetwave ahead of a shared "
                   "deal.II, so deal.II's faults on tetrahedra stay uncorrected. Call "
                   "tetwave::orient_edge_dofs() after distribute_dofs() and every renumbering, or "
                   "MatrixFree is wrong; and take tetwave::QCollapsedGauss for QGaussSimplex.\n";
    });
}

void *find_in_dealii(const char *symbol) {
  void *found = dlsym(dealii_library(), symbol);
  if (found == nullptr)
    throw std::logic_error(std::string("this deal.II lacks the function ") + symbol);
  return found;
}

void *find_in_dealii(const void *ours) {
  Dl_info info{};
  dladdr(ours, &info);
  return find_in_dealii(info.dli_sname != nullptr ? info.dli_sname : "that tetwave replaces");
}

} // namespace tetwave::internal
