#pragma once

#include <support/simulations.h>

namespace tetwave::test {

/// A folder with layers.prm and its mesh.
class Layers : public Workspace {
public:
  Layers() { run("cp $SOURCE/tests/data/layers.* . && gmsh -3 layers.geo"); }

  std::vector<double> traces(const std::string &arguments = "", int ranks = 1) const {
    run(fmt::format("{}tetwave simulate layers.prm {}",
                    ranks > 1 ? fmt::format("mpirun -n {} ", ranks) : "", arguments));
    return saved_traces(*this);
  }
};

} // namespace tetwave::test
