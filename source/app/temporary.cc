#include "app/commands.h"
namespace tetwave::app {
void declare_advise(Parameters &) {}
void run_advise(Parameters &, const RunOptions &) {}
} // namespace tetwave::app
