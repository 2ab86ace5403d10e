// A cube about the origin. For example:
//   gmsh -3 prm/cube.geo -setnumber size 0.1 -o cube.msh
DefineConstant[size = 0.2, side = 1];
SetFactory("OpenCASCADE");
Box(1) = {-side / 2, -side / 2, -side / 2, side, side, side};
Physical Volume("inside") = {1};
Physical Surface("walls") = {1 : 6};
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
