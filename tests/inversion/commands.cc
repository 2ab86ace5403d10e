// tetwave gradient and tetwave invert, as users run them.

#include "formats/netcdf_file.h"
#include "support/checks.h"
#include "support/program.h"

#include <tetwave/formats/model_grid.h>

#include <fmt/format.h>

namespace tetwave::test {
namespace {

/// Two shots in water, over rock. The truth has a faster lens.
class SmallSurvey : public Workspace {
public:
  explicit SmallSurvey(const std::string &formats = "csv") {
    write("in.prm", R"(set Dimension = 2
set Method = ML2n7
set Shots = true
subsection Mesh
  set Box = 0, -600; 1000, 0
  set Interfaces = -150
  set Subdivisions = 10, 7
end
subsection Material
  set Model = elastic
  set Density = 1: 2200, 2: 1000
  set P wave speed = 1: 2400, 2: 1500
  set S wave speed = 1: 1300, 2: 0
end
subsection Boundary
  set Default = absorbing
  set Free surface = y max
end
subsection Source 1
  set Type = pressure
  set Position = 180, -60
  set Frequency = 3
end
subsection Source 2
  set Type = pressure
  set Position = 830, -60
  set Frequency = 3
end
subsection Receivers
  set Line = 50, -170; 950, -170; 7
  set Quantity = velocity
  set Sampling interval = 0.01
end
subsection Time
  set End time = 1.2
  set Step = 0.004
  set Order = 2
end
subsection Output
  set Frames = 0
end
subsection Inversion
  set Data = data
end
)");
    run("tetwave simulate in.prm --output data --set 'Output/Trace formats=" + formats +
        "' --set 'Material/P wave speed=1: 2400 + 200 * exp(-((x - 500)^2 + (y + 300)^2) / 200^2), "
        "2: 1500'");
  }

  internal::Json gradient(const std::string &more = "", const std::string &launcher = "") const {
    run(launcher + " tetwave gradient in.prm " + more);
    return json("output/gradient.json");
  }

  std::vector<double> variable(const std::string &file, const std::string &name) const {
    const internal::NetcdfFile own(*this / file);
    return own.read(own.get(name));
  }
};

TEST(GradientCommand, ByTagAgreesWithDifferencesOfTheProgramsMisfit) {
  const SmallSurvey work;
  const internal::Json found = work.gradient();
  work.run("tetwave simulate in.prm --output ours");
  double sum = 0;
  for (const std::string shot : {"/shot-0001/traces.csv", "/shot-0002/traces.csv"}) {
    const auto ours = work.csv("ours" + shot);
    const auto data = work.csv("data" + shot);
    for (std::size_t row = 0; row < ours.size(); ++row)
      for (std::size_t k = 1; k < ours[row].size(); ++k)
        sum += 0.01 / 2 * std::pow(ours[row][k] - data[row][k], 2);
  }
  EXPECT_TRUE(is_close(found["misfit"], sum, 1e-8));
  const auto misfit = [&](double speed) -> double {
    return work.gradient(fmt::format("--set 'Material/S wave speed=1: {}, 2: 0'", speed))["misfit"];
  };
  EXPECT_TRUE(
      is_close(found["materials"][0]["vs"], (misfit(1300.01) - misfit(1299.99)) / 0.02, 1e-6));
  for (const auto &[n_ranks, n_groups] : {std::pair{2, 0}, {3, 2}, {3, 1}}) {
    const internal::Json spread = work.gradient(fmt::format("--set Inversion/Groups={}", n_groups),
                                                fmt::format("mpirun -n {}", n_ranks));
    for (const char *place :
         {"/misfit", "/materials/0/vp", "/materials/1/rho", "/sources/1/amplitude"})
      EXPECT_TRUE(is_close(spread[internal::Json::json_pointer(place)],
                           found[internal::Json::json_pointer(place)], 1e-9))
          << n_ranks << place;
  }
}

TEST(GradientCommand, OnTheGridOfAFileAgreesWithDifferences) {
  const SmallSurvey work;
  work.run("tetwave invert in.prm --output start --set Inversion/Iterations=0 --set "
           "'Inversion/Grid spacing=50'");
  work.run("sed -i '/Density\\|wave speed/d' in.prm");
  EarthModel model;
  Remarks remarks;
  ModelOptions options;
  options.dimension = 2;
  model.read(work / "start/model.nc", options, remarks);
  const ModelGrid grid(model,
                       {ModelProperty::p_speed, ModelProperty::s_speed, ModelProperty::density});
  const std::vector<double> first = grid.basis<2>().values;
  const auto factor = [](std::size_t k) {
    return 1e-5 * (1 + std::sin(static_cast<double>(k * k)));
  };
  const auto misfit = [&](double sign) -> double {
    std::vector<double> values = first;
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] *= 1 + sign * factor(k);
    grid.write_model(work / "moved.nc", values);
    return work.gradient("--set Material/File=moved.nc")["misfit"];
  };
  const double difference = (misfit(1) - misfit(-1)) / 2;
  misfit(0);
  EXPECT_EQ(work.variable("output/gradient.nc", "y"), work.variable("start/model.nc", "y"));
  double change = 0;
  std::size_t k = 0;
  for (const char *name : {"vp", "vs", "rho"})
    for (const double slope : work.variable("output/gradient.nc", name)) {
      change += slope * first[k] * factor(k);
      ++k;
    }
  EXPECT_TRUE(is_close(change, difference, 1e-6));
}

TEST(GradientCommand, ReadsEachFormatAndNamesMismatches) {
  const SmallSurvey work("csv, segy, sac, hdf5");
  const double misfit = work.gradient()["misfit"];
  for (const char *name : {"traces.h5", "traces.csv", "traces.sgy", "sac"}) {
    const internal::Json found = work.gradient();
    EXPECT_TRUE(is_close(found["misfit"], misfit, 1e-5)) << name;
    EXPECT_TRUE(
        work.refuses("tetwave gradient in.prm --set 'Receivers/Line=50, -170; 900, -170; 7'",
                     "receiver 'R2' is at (200, -170)"))
        << name;
    EXPECT_TRUE(work.refuses("tetwave gradient in.prm --set 'Source 2/Position=700, -60'",
                             "source is at (830, -60)"))
        << name;
    work.run(fmt::format("rm -r data/shot-*/{}", name));
  }
  EXPECT_TRUE(work.refuses("tetwave gradient in.prm", "shot-0001 has no traces.csv"));
}

TEST(GradientCommand, NamesOtherSamplingAndRefusesClearly) {
  const SmallSurvey work;
  EXPECT_TRUE(
      contains(work.gradient("--set 'Receivers/Sampling interval=0.008'")["warnings"].dump(),
               "resampled-data"));
  EXPECT_TRUE(
      contains(work.gradient("--set 'Time/End time=1.6'")["warnings"].dump(), "short-reference"));
  for (const auto &[keys, part] : {std::pair{"Inversion/Data=", "no data"},
                                   {"Shots=false", "set Shots = true"},
                                   {"Time/Local steps=true", "local steps"},
                                   {"Inversion/Parameters=qp", "Inversion/Parameters"},
                                   {"Inversion/Window=2, 3", "any weight"}})
    EXPECT_TRUE(work.refuses(fmt::format("tetwave gradient in.prm --set '{}'", keys), part));
  EXPECT_TRUE(work.refuses("tetwave invert in.prm --set 'Inversion/P wave speed bounds=2500, 3000'",
                           "has 2400 in the cells with tag 1"));
  EXPECT_TRUE(work.refuses("tetwave invert in.prm --output data", "output folder too"));
}

// The misfit of a run against no data has its own traces for adjoint sources.
TEST(GradientCommand, TakesAdjointSources) {
  const SmallSurvey work;
  work.run("tetwave simulate in.prm --output ours");
  const double of_ours =
      work.gradient("--set 'Inversion/Adjoint sources=ours'")["materials"][0]["vp"];
  const double of_data =
      work.gradient("--set 'Inversion/Adjoint sources=data'")["materials"][0]["vp"];
  EXPECT_TRUE(is_close(of_ours - of_data, work.gradient()["materials"][0]["vp"], 1e-7));
}

TEST(InvertCommand, LowersTheMisfitHoldsWaterAndResumesAfterASignal) {
  const SmallSurvey work;
  const std::string invert =
      "tetwave invert in.prm --set 'Inversion/Grid spacing=50' --set Inversion/Parameters=vp --set "
      "Inversion/Iterations=6 --set 'Inversion/Frequencies=4, 0' --set Time/Step=0.003";
  work.run(invert + " --output whole");
  const internal::Json history = work.json("whole/inversion.json")["history"];
  ASSERT_EQ(history.size(), 14U);
  EXPECT_LT(history[6]["misfit"], 0.1 * history[0]["misfit"].get<double>());
  const std::vector<double> speeds = work.variable("whole/model.nc", "vp");
  EXPECT_EQ(speeds[10 * 13 + 12], 1500);
  EXPECT_GT(speeds[10 * 13 + 6], 2480); // the lens
  for (const char *figure : {"history", "vp", "gradient_vp", "traces"})
    EXPECT_TRUE(contains(contents(work / fmt::format("whole/{}.svg", figure)), "<svg"));

  const Outcome stopped = work.shell(
      invert + " & while [ ! -e output/model.nc ]; do sleep 0.01; done; kill -TERM $!; wait $!");
  ASSERT_EQ(stopped.status, 143) << stopped.error;
  EXPECT_FALSE(work.json("output/inversion.json")["complete"]);
  EXPECT_TRUE(work.refuses(invert, "add --resume"));
  EXPECT_TRUE(work.refuses(invert + " --resume --set Inversion/Smoothing=1",
                           "differs in Inversion/Smoothing"));
  work.run("cp -r output again && " + invert + " --resume --output again && mpirun -n 2 " + invert +
           " --resume");
  EXPECT_EQ(work.json("again/inversion.json")["history"], history);
  EXPECT_TRUE(
      is_close(work.json("output/inversion.json")["misfit"], history.back()["misfit"], 1e-6));
}

} // namespace
} // namespace tetwave::test
