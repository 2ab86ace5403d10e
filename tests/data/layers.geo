// Two blocks with named volumes, a tagged surface between them, and one tagged wall.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 0.5};
Box(2) = {0, 0, 0.5, 1, 1, 0.5};
BooleanFragments{Volume{1, 2}; Delete;}{}
Physical Volume("Hard rock", 7) = {1};
Physical Volume("sand", 8) = {2};
Physical Surface("interface", 20) = Surface In BoundingBox{-1, -1, 0.4, 2, 2, 0.6};
Physical Surface("top", 21) = Surface In BoundingBox{-1, -1, 0.9, 2, 2, 1.1};
Mesh.MeshSizeMax = 0.3;
