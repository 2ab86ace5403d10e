#include "app/simulate/choices.h"
namespace tetwave::app {
bool is_automatic(const Value &) {return false;}
SimulationMesh<3> choose_with_lattice(Parameters &, const LayeredBox<3> &, Job &) {throw 1;}
void choose_on_mesh(Parameters &, const SimulationMesh<3> &, Job &){}
}
