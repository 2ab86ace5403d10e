// The unit ball. For curved cells:
//   gmsh -3 -order 2 prm/ball.geo -setnumber size 0.3 -o ball.msh
DefineConstant[size = 0.3];
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1};
Physical Volume("inside") = {1};
Physical Surface("surface") = {1};
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
