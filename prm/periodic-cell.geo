// An unstructured periodic cell, for own-cell.prm:
//   gmsh -3 prm/periodic-cell.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Periodic Surface{2} = {1} Translate{1, 0, 0};
Periodic Surface{4} = {3} Translate{0, 1, 0};
Periodic Surface{6} = {5} Translate{0, 0, 1};
MeshSize{PointsOf{Volume{1};}} = 0.7;
