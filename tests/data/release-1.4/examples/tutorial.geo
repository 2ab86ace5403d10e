// Soil over rock, in kilometres, for tutorial.cc. `-setnumber size 0.6` gives a quick, coarse mesh.
DefineConstant[size = 0.35, dim = 3];
SetFactory("OpenCASCADE");
If (dim == 2)
  Rectangle(1) = {-2.5, -0.6, 0, 5, 0.6};
  Rectangle(2) = {-2.5, -3, 0, 5, 2.4};
  BooleanFragments{Surface{1, 2}; Delete;}{}
  Physical Surface("soil", 1) = {1};
  Physical Surface("rock", 2) = {2};
  top[] = Curve In BoundingBox{-9, -0.01, -9, 9, 0.01, 9};
  others[] = Abs(CombinedBoundary{Surface{1, 2};});
  others[] -= top[];
  Physical Curve("ground", 1) = top[];
  Physical Curve("open", 2) = others[];
  MeshSize{PointsOf{Surface{2};}} = 0.85 * size;
  MeshSize{PointsOf{Surface{1};}} = 0.5 * size;
Else
  Box(1) = {-2.5, -1.5, -0.6, 5, 3, 0.6};
  Box(2) = {-2.5, -1.5, -3, 5, 3, 2.4};
  BooleanFragments{Volume{1, 2}; Delete;}{} // so that the two share their common face
  Physical Volume("soil", 1) = {1};
  Physical Volume("rock", 2) = {2};
  top[] = Surface In BoundingBox{-9, -9, -0.01, 9, 9, 0.01};
  others[] = Abs(CombinedBoundary{Volume{1, 2};});
  others[] -= top[];
  Physical Surface("ground", 1) = top[];
  Physical Surface("open", 2) = others[];

  // The cells grow with the wavelength.
  MeshSize{PointsOf{Volume{2};}} = 1.7 * size;
  MeshSize{PointsOf{Volume{1};}} = size;
  Mesh.OptimizeThreshold = 0.5; // the worst cell sets the time step
EndIf
