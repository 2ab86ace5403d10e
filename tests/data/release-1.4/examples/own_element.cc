// Is your element any good? This verifies an element file and sets it beside a built-in element.
// Run it as: own_element my-element.json

#include <tetwave/base/exceptions.h>
#include <tetwave/dispersion/analysis.h>

#include <iostream>

using namespace tetwave;

void describe(const Method<3> &method) {
  // The periodic mesh is the disphenoid honeycomb, unless a PeriodicCell says otherwise.
  const DispersionAnalysis<3> analysis(method, Material<3>::acoustic(1, 1));
  const LeadingConstants constants = analysis.constants();
  const Cost cost = analysis.cost(analysis.direct_resolution(0.001));
  std::cout << method.name() << ": step " << analysis.stable_step()
            << ", e_disp = " << constants.e_disp << " / N_E^" << constants.disp_order
            << "; an error of 0.1% takes N_E = " << cost.elements_per_wavelength
            << " and n_comp = " << cost.n_comp << '\n';
}

int main(int argc, char **argv) {
  try {
    describe(ElementDefinition<3>::from_file(argc > 1 ? argv[1] : "my-element.json"));
    describe("ML2");
  } catch (const InputError &error) { // it names the file, and each check that fails
    std::cerr << error.what() << '\n';
    return 2;
  }
}
