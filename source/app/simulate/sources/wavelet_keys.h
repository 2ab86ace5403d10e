#pragma once

#include "app/input/parameters.h"

#include <tetwave/formats/catalogues.h>

namespace tetwave::app {

void declare_wavelet(Parameters &parameters);

/// The wavelet of one section such as "Source 2". Collective.
Wavelet read_wavelet(Parameters &parameters, const std::string &section);

/// For a section with a File. The keys that are not set are left empty.
WaveletChoice read_wavelet_choice(Parameters &parameters, const std::string &section);

} // namespace tetwave::app
