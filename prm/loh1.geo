// The SCEC benchmark LOH.1, in metres: x north, y east, z down. For loh1.prm:
//   gmsh -3 prm/loh1.geo
DefineConstant[size = 290, fine = 5800, margin = 22000];
SetFactory("OpenCASCADE");

// Two boxes about the 10 km from the source to receiver 10, made along x and then turned.
Box(1) = {-margin, -margin, 0, 10000 + 2 * margin, 2 * margin, 1000};
Box(2) = {-margin, -margin, 1000, 10000 + 2 * margin, 2 * margin, margin + 1000};
BooleanFragments{Volume{1, 2}; Delete;}{}
Rotate{{0, 0, 1}, {0, 0, 0}, Atan2(8, 6)}{Volume{1, 2};}
Physical Volume("layer") = {1};
Physical Volume("half-space") = {2};
Physical Surface("top") = Surface In BoundingBox{-1e6, -1e6, -1, 1e6, 1e6, 1};

// The size follows the S wave speed. It grows outside an ellipsoid about source and receiver, where
// half the detour exceeds `fine`: what the coarse cells scatter there arrives late and weak.
Field[1] = MathEval;
Field[1].F = Sprintf(StrCat("%g * Min(1 + Max(z - 1000, 0) / 1000, 1.7) * Min(1 + Max(",
  "(Sqrt(x^2 + y^2 + (z - 2000)^2) + Sqrt((x - 6000)^2 + (y - 8000)^2 + z^2)) / 2 - 5000",
  " - %g, 0) / 3500, 12)"), size, fine);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.OptimizeThreshold = 0.45;
