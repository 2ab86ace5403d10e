#pragma once

#include "app/simulate/job.h"

// The keys that make up a Resolution, and that Tolerance chooses if they are unset.
namespace tetwave::app {

/// Method and Tolerance, which stand first in a file; and the keys of the steps and the solver.
void declare_method(Parameters &parameters);
void declare_resolution(Parameters &parameters);

bool is_automatic(const Value &order);

Resolution<3> read_resolution(Parameters &parameters);

/// It keeps the keys that are set.
Request read_request(const Parameters &parameters);

/// The keys that Tolerance would have chosen, but that are set.
std::vector<std::string> kept_keys(const Parameters &parameters);

/// The job's keys with the resolution written into those that are unset, and without the Tolerance,
/// so that they give the same traces again.
Parameters keys_for(const Job &job, const Resolution<3> &resolution);

/// The resolution of an earlier run, from the keys that it had changed, as far as the job leaves it
/// open.
Resolution<3> earlier_resolution(const Job &job, const std::map<std::string, std::string> &changed);

/// Such as "ML3n32 on a lattice with 3 elements per wavelength, time order 2, single precision".
std::string describe_resolution(const Job &job, const Resolution<3> &resolution);

std::string describe_time_scheme(const Resolution<3> &resolution);

} // namespace tetwave::app
