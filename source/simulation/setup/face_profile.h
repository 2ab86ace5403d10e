#pragma once

#include "fe/tabulation.h"

namespace tetwave::internal {

/// A function of the barycentric coordinates of a face.
using FaceFunction = std::function<double(const std::array<double, 3> &)>;

/// The values that the points of a gauss_face_rule() must take for it to integrate the profile
/// times any polynomial of half its degree, to this share of the profile's peak on the face. Where
/// the profile's own values at the points give the right force and torque, they are returned.
std::vector<double> effective_profile(const FaceFunction &profile, const FaceRule &rule,
                                      double error);
/// The same for the edge of a triangle.
std::vector<double> effective_edge_profile(const FaceFunction &profile, const FaceRule &rule,
                                           double error);

} // namespace tetwave::internal
