// A piece of a pipe's wall with a drilled hole. It is drawn in millimetres, and saved in metres.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, -7, 0, 0, 14, 0, 40};
Cylinder(2) = {0, -7, 0, 0, 14, 0, 22};
Cylinder(3) = {2, -7, 29, 0, 14, 0, 1.5};
Box(4) = {-16, -7, 0, 32, 14, 41};
BooleanIntersection(5) = {Volume{1}; Delete;}{Volume{4}; Delete;};
BooleanDifference(6) = {Volume{5}; Delete;}{Volume{2, 3}; Delete;};
Physical Volume("steel") = {6};
Physical Surface("outside") = Surface In BoundingBox{-17, -8, 36, 17, 8, 41};
Physical Surface("cuts") = {Surface In BoundingBox{-17, -8, 0, -15, 8, 41}, Surface In BoundingBox{15, -8, 0, 17, 8, 41},
                            Surface In BoundingBox{-17, -8, 0, 17, -6, 41}, Surface In BoundingBox{-17, 6, 0, 17, 8, 41}};
Mesh.MeshSizeMin = 1.2;
Mesh.MeshSizeMax = 1.2;
Mesh.ElementOrder = 2;
Mesh.ScalingFactor = 0.001;
