#include "app/commands.h"
namespace tetwave::app {
void declare_simulate(Parameters &) {}
void run_simulate(Parameters &, const RunOptions &) {}
void declare_advise(Parameters &) {}
void run_advise(Parameters &, const RunOptions &) {}
} // namespace tetwave::app
