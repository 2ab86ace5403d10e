#include <support/simulations.h>

#include <base/bytes.h>
#include <formats/binary.h>
#include <formats/netcdf_file.h>

namespace tetwave::test {
namespace {

using namespace internal;

class TraceFiles : public testing::Test, protected Workspace {
protected:
  TraceFiles() {
    write("STATIONS", "ONE XX 3100 500100 0 0\nTWO XX 3770 500600.25 0 10\n");
    write("a.prm", "set Method = ML1\nsubsection Mesh\nset Box = 3000,500000,0; "
                   "4000,501000,1000\nset Subdivisions = 4\nend\n"
                   "subsection Material\nset Model = elastic\nset P wave speed = 2000\nset S wave "
                   "speed = 1000\nend\n"
                   "subsection Coordinates\nset Axes = north east down\nset CRS = EPSG:32611\nend\n"
                   "subsection Source\nset Position = 3500,500200,400\nset Frequency = 4\nend\n"
                   "subsection Receivers\nset File = STATIONS\nset Quantity = velocity, "
                   "pressure\nset Sampling interval = 0.004\nend\n"
                   "subsection Output\nset Trace formats = CSV, SEG-Y, sac, hdf5\nend\n");
  }
};

TEST_F(TraceFiles, HoldTheValuesOfTheCsvFile) {
  run("mpirun -n 2 tetwave simulate a.prm");
  const std::vector<double> values = saved_traces(*this);
  const std::vector<float> sac =
      from_bytes<float>(contents(*this / "output/sac/XX.TWO_velocity_z.sac"));
  const std::string segy = contents(*this / "output/traces.sgy");
  const NetcdfFile hdf5(*this / "output/traces.h5");
  const std::vector<double> velocity = hdf5.read(hdf5.get("velocity"));
  constexpr std::size_t n = 251;
  ASSERT_EQ(sac.size(), 158 + n);
  ASSERT_EQ(segy.size(), 3600 + 8 * (240 + 4 * n));
  for (std::size_t k = 0; k < n; ++k) {
    const double value = values.at(8 * k + 6);
    ASSERT_EQ(sac[158 + k], static_cast<float>(value));
    ASSERT_EQ((NumberType{NumberType::real, 4, true}.at(&segy[3840 + 6 * (240 + 4 * n) + 4 * k])),
              static_cast<float>(value));
    ASSERT_EQ(velocity[5 * n + k], value);
  }
  write("r.csv", "../../up,3100,500100,0\n../../up,3200,500100,0\n");
  EXPECT_EQ(run("tetwave simulate a.prm --set Receivers/File=r.csv --set "
                "Receivers/Quantity=pressure --set "
                "'Output/Trace formats=sac' >/dev/null; LC_ALL=C ls output/sac; find output -name "
                "'traces*'"),
            "_._.._up-2.sac\n_._.._up.sac\n");
}

TEST_F(TraceFiles, RefuseBeforehandWhatTheyCannotHold) {
  for (const auto &[keys, cause] :
       {std::pair{"Receivers/Sampling interval=0", "whole microseconds"},
        {"Receivers/Sampling interval=0.05", "whole microseconds"},
        {"Time/End time=200", "32767 samples"},
        {"Receivers/Grid=3000,500000,0;4000,501000,0;200,200,1", "100000"},
        {"Output/Trace formats=", "one or more"}})
    EXPECT_TRUE(refuses(fmt::format("tetwave simulate a.prm --set '{}'", keys), cause));
  EXPECT_TRUE(contains(run("tetwave simulate a.prm --set Source/Amplitude=1e60 2>&1"),
                       "out-of-single-range"));
}

using OutsideTraceFiles = TraceFiles;

TEST_F(OutsideTraceFiles, AreReadBySegyioAndH5py) {
  EXPECT_EQ(
      shell(
          "tetwave simulate a.prm && /usr/bin/python3 $SOURCE/tests/formats/read_traces.py segyio")
          .status,
      0);
}

TEST_F(OutsideTraceFiles, AreReadByObsPy) {
  if (std::getenv("TETWAVE_OBSPY_PYTHON") == nullptr)
    GTEST_SKIP() << "TETWAVE_OBSPY_PYTHON names no Python with ObsPy";
  const Outcome outcome = shell("tetwave simulate a.prm && \"$TETWAVE_OBSPY_PYTHON\" "
                                "$SOURCE/tests/formats/read_traces.py obspy");
  EXPECT_EQ(outcome.status, 0) << outcome.error;
}

} // namespace
} // namespace tetwave::test
