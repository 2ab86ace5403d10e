#pragma once

#include "app/input/columns.h"

#include "mesh/layers.h"

#include <tetwave/mesh/meshing.h>

namespace tetwave::app {

/// From columns of x, y and z on a rectangular grid, in any order; bilinear in between. In the
/// plane they are of x and y. The grid must cover the box. It adds to `warnings`.
LayeredBox<3>::Surface read_surface(const std::filesystem::path &file, const internal::AnyBox &box,
                                    Warnings &warnings);

} // namespace tetwave::app
