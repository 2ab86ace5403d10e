#pragma once

/// \file
/// MPI's types, or deal.II's stand-ins if it was built without MPI.

#include <deal.II/base/config.h>

#if defined(DEAL_II_WITH_MPI)
#include <mpi.h>
#elif DEAL_II_VERSION_GTE(9, 5, 0)
#include <deal.II/base/mpi_stub.h>
#else
#include <deal.II/base/mpi.h>
#endif

#if !defined(DEAL_II_WITH_MPI) && DEAL_II_VERSION_GTE(9, 7, 0)
namespace tetwave {
using dealii::MPI_Comm;
using dealii::MPI_COMM_SELF;
using dealii::MPI_COMM_WORLD;
using dealii::MPI_Request;
} // namespace tetwave
#endif
