#include <gtest/gtest.h>
#include <mpi.h>

int main(int argc, char **argv) {
  testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0)
    MPI_Finalize();
  return status;
}
