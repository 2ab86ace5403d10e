#pragma once

/// \file
/// Everything for stepping waves on your own DoFHandler. Link `tetwave::tetwave`.

#include <tetwave/fe.h>
#include <tetwave/mesh/bisection.h>
#include <tetwave/mesh/meshing.h>
#include <tetwave/numerics/field_transfer.h>
#include <tetwave/numerics/periodicity.h>
#include <tetwave/numerics/point_evaluator.h>
#include <tetwave/numerics/vtu_output.h>
#include <tetwave/operators/wave_operator.h>
#include <tetwave/simulation/arrays.h>
#include <tetwave/simulation/handover.h>
#include <tetwave/simulation/processing.h>
#include <tetwave/simulation/wave_stepper.h>
