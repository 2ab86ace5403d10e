#include "dealii/patches/interposition.h"

#include "dealii/guards.h"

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

void warn_of_link_order() {
  // It is FETools::get_fe_by_name<3, 3>(), which is replaced on every version.
  const char *symbol =
      "_ZN6dealii7FETools14get_fe_by_nameILi3ELi3EEESt10unique_ptrINS_13FiniteElement"
      "IXT_EXT0_EEESt14default_deleteIS4_EERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE";
  static std::once_flag once;
  std::call_once(once, [&] {
    if (void *theirs = dlsym(dealii_library(), symbol);
        theirs != nullptr && dlsym(RTLD_DEFAULT, symbol) == theirs)
      std::cerr
          << "tetwave: warning: this program does not link tetwave::patches ahead of deal.II, "
             "so deal.II's faults on tetrahedra stay uncorrected. Call "
             "tetwave::orient_edge_dofs() after distribute_dofs(), and take "
             "tetwave::QCollapsedGauss for QGaussSimplex.\n";
  });
}

} // namespace

bool link_patches() {
  patch_probes() = {warn_of_link_order, is_multigrid_replaced};
  return true;
}

// For a program that is linked by hand, and so has no TETWAVE_WITH_PATCHES.
[[maybe_unused]] const bool are_patches_announced = link_patches();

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
