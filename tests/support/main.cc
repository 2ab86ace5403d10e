#include <tetwave/base/mpi.h>

#include <gtest/gtest.h>

int main(int argc, char **argv) {
  testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();
#ifdef DEAL_II_WITH_MPI
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0)
    MPI_Finalize();
#endif
  return status;
}
