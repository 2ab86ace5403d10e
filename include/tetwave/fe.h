#pragma once

/// \file
/// Everything for using the elements in a deal.II program. Link `tetwave::elements`, which needs
/// deal.II alone.

#include <tetwave/base/exceptions.h>
#include <tetwave/fe/edge_orientation.h>
#include <tetwave/fe/element_definition.h>
#include <tetwave/fe/fe_simplex_mass_lumped.h>
#include <tetwave/fe/fe_simplex_orthogonal_dg.h>
#include <tetwave/fe/quadrature.h>
