#pragma once

#include "physics/method_data.h"

#include <tetwave/design/design.h>

namespace tetwave::internal {

/// What a few wave vectors tell of an element, without time error. It is the same in every run.
struct QuickRating {
  QuickRating(const AnyMethod &method, const DesignOptions &options);

  double s_max = 0;
  /// The limit of e_disp N^2p.
  double error_constant = 0;
  double elements_per_wavelength = 0;
  /// As DesignedElement::estimated_cost.
  double cost = 0;
};

/// An InputError unless they are in range.
void require_valid(const DesignOptions &options);

} // namespace tetwave::internal
