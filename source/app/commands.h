#pragma once

#include "app/input/parameters.h"

namespace tetwave::app {

/// What the command line says besides the parameters.
struct RunOptions {
  std::filesystem::path output = "output";
  unsigned n_threads = 0;
  bool resume = false;
  bool check = false;
  bool strict = false;
};

/// Thrown on every rank by a run that a signal has stopped, once all is saved.
struct Interrupted {
  int signal;
};

void declare_dispersion(Parameters &parameters);
void run_dispersion(Parameters &parameters, const RunOptions &options);

void declare_simulate(Parameters &parameters);
void run_simulate(Parameters &parameters, const RunOptions &options);

/// The keys that converge adds to those of simulate, and all its keys.
void declare_study(Parameters &parameters);
void declare_converge(Parameters &parameters);
void run_converge(Parameters &parameters, const RunOptions &options);

/// The subsection Inversion. It is among the keys of simulate, so that one file serves all three.
void declare_inversion(Parameters &parameters);
void run_gradient(Parameters &parameters, const RunOptions &options);
void run_invert(Parameters &parameters, const RunOptions &options);

void declare_advise(Parameters &parameters);
void run_advise(Parameters &parameters, const RunOptions &options);

void declare_design(Parameters &parameters);
void run_design(Parameters &parameters, const RunOptions &options);

/// Lists the methods, or verifies and describes one. A `dim` of 0 means either.
void run_elements(const std::string &name_or_file, unsigned dim);

/// Proves on the deal.II at hand that the elements conform; returns whether all do.
bool run_self_check();

} // namespace tetwave::app
