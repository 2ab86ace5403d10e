#pragma once

/// \file
/// Other programs' files. Link `tetwave::formats` for these. Bad input is an InputError that names
/// the file, and so is a format whose library was missing when tetwave was built.

#include <tetwave/formats/catalogues.h>
#include <tetwave/formats/earth_model.h>
#include <tetwave/formats/mesh_files.h>
#include <tetwave/formats/model_grid.h>
#include <tetwave/formats/trace_files.h>
