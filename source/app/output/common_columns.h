#pragma once

#include "app/output/table.h"

// The columns that the tables of several commands share.
namespace tetwave::app::column {

constexpr Column method{"method", "ML is a mass-lumped element and DG a discontinuous one; the "
                                  "first number is the polynomial degree"};
constexpr Column e_disp{"e_disp", "dispersion error: the relative error of the wave's speed"};
constexpr Column e_vec{"e_vec", "eigenvector error: the share of a plane wave's amplitude that "
                                "falls into false waves"};
constexpr Column misfit{
    "misfit", "an estimate of the relative error of a whole trace, over all its frequencies"};
constexpr Column unknowns{"unknowns", "how many values the simulation computes in each step"};
constexpr Column memory_bytes{"memory_bytes", "the expected peak of memory, in bytes"};
constexpr Column seconds{"seconds", "the expected run time on this machine, with the set-up"};

} // namespace tetwave::app::column
