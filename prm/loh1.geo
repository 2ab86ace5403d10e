// The SCEC benchmark LOH.1, in metres: x north, y east, z down. For loh1.prm:
//   gmsh -3 prm/loh1.geo
// Cells are small around the source and receiver 10, and grow towards the far walls.
DefineConstant[size = 700, margin = 14000];
SetFactory("OpenCASCADE");
Box(1) = {-margin, -margin, 0, 6000 + 2 * margin, 8000 + 2 * margin, 1000};
Box(2) = {-margin, -margin, 1000, 6000 + 2 * margin, 8000 + 2 * margin, 1.3 * margin};
BooleanFragments{Volume{1, 2}; Delete;}{}
Physical Volume("layer") = {1};
Physical Volume("half-space") = {2};
Physical Surface("top") = Surface In BoundingBox{-1e6, -1e6, -1, 1e6, 1e6, 1};

// The size grows with depth below the layer, and with the distance from the vertical strip between
// source and receiver.
Field[1] = MathEval;
Field[1].F = Sprintf(StrCat("%g * Min(1 + 0.6 * Max(z - 1000, 0) / 2000, 1.6) * Min(1 + Max(",
  "Sqrt((0.8*x - 0.6*y)^2 + Max(Abs(0.6*x + 0.8*y - 5000) - 5000, 0)^2 + Max(z - 2000, 0)^2)",
  " - 3000, 0) / 6000, 2.5)"), size);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.OptimizeThreshold = 0.45;
