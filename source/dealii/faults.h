#pragma once

#include <deal.II/base/config.h>

// The faults of deal.II on simplices that tetwave works around, each 1 on the versions that have
// it. tests/elements/dealii_faults.cc tries each, and so tells on a new version which lines must
// change.

/// Cells take each edge of a tetrahedron to run their own way; 9.4 does so on triangles too.
#define TETWAVE_FAULT_EDGE_DIRECTIONS (!DEAL_II_VERSION_GTE(9, 6, 0))

/// FESystem<3> copies eight columns of the table of face permutations, of which tetrahedra have
/// six.
#define TETWAVE_FAULT_FACE_TABLES (!DEAL_II_VERSION_GTE(9, 5, 0))

/// FESystem<2> does not copy the table of reversed edges.
#define TETWAVE_FAULT_EDGE_TABLES (DEAL_II_VERSION_GTE(9, 6, 0) && !DEAL_II_VERSION_GTE(9, 7, 1))

/// QGaussSimplex is empty past 4 points in each direction.
#define TETWAVE_FAULT_GAUSS_RULES (!DEAL_II_VERSION_GTE(9, 8, 0))

/// QWitherdenVincentSimplex is empty or wrong past 7 on triangles, and past 5 on tetrahedra.
#define TETWAVE_FAULT_SYMMETRIC_RULES (!DEAL_II_VERSION_GTE(9, 9, 0))

/// MatrixFree takes only a few of deal.II's own rules.
#define TETWAVE_FAULT_MATRIX_FREE_RULES (!DEAL_II_VERSION_GTE(9, 9, 0))

/// FEEvaluation integrates through a buffer of 129 values.
#define TETWAVE_FAULT_MATRIX_FREE_BUFFER (!DEAL_II_VERSION_GTE(9, 6, 0))

/// MatrixFree aborts for a simplex element of a degree above 3.
#define TETWAVE_FAULT_MATRIX_FREE_DEGREE                                                           \
  (DEAL_II_VERSION_GTE(9, 6, 0) && !DEAL_II_VERSION_GTE(9, 9, 0))

/// MGTwoLevelTransfer mixes up the components of a refined simplex, and overflows a buffer.
#define TETWAVE_FAULT_MULTIGRID (!DEAL_II_VERSION_GTE(9, 9, 0))

/// DataOut crashes past two subdivisions.
#define TETWAVE_FAULT_SUBDIVISIONS (!DEAL_II_VERSION_GTE(9, 8, 0))

/// Periodic triangles are paired wrongly. From 9.6 on only the Debug library stops at them.
#if !DEAL_II_VERSION_GTE(9, 6, 0) || (defined(DEBUG) && !DEAL_II_VERSION_GTE(9, 9, 0))
#define TETWAVE_FAULT_PERIODIC_FACES 1
#else
#define TETWAVE_FAULT_PERIODIC_FACES 0
#endif
