// A block with a thin plate inside it. For example:
//   gmsh -3 prm/thin-plate.geo -o plate.msh
DefineConstant[size = 0.05, thickness = 0.001, width = 0.15];
SetFactory("OpenCASCADE");
Box(1) = {-0.5, -0.5, -0.5, 1, 1, 1};
Box(2) = {-width / 2, -width / 2, 0.1, width, width, thickness};
BooleanFragments{Volume{1}; Delete;}{Volume{2}; Delete;}
Physical Volume("block", 1) = {3};
Physical Volume("plate", 2) = {2};
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
