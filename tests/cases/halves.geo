// The unit square, or with -setnumber solid 1 the unit cube, in two halves.
SetFactory("OpenCASCADE");
DefineConstant[solid = 0];
e = 1e-4;
If (solid)
  Box(1) = {0, 0, 0, 0.5, 1, 1};
  Box(2) = {0.5, 0, 0, 0.5, 1, 1};
  BooleanFragments{Volume{1, 2}; Delete;}{}
  Physical Volume("A") = {1};
  Physical Volume("B") = {2};
  Physical Surface("xmin") = Surface In BoundingBox{-e, -e, -e, e, 1 + e, 1 + e};
  Physical Surface("xmax") = Surface In BoundingBox{1 - e, -e, -e, 1 + e, 1 + e, 1 + e};
Else
  Rectangle(1) = {0, 0, 0, 0.5, 1};
  Rectangle(2) = {0.5, 0, 0, 0.5, 1};
  BooleanFragments{Surface{1, 2}; Delete;}{}
  Physical Surface("A") = {1};
  Physical Surface("B") = {2};
  Physical Curve("xmin") = Curve In BoundingBox{-e, -e, -e, e, 1 + e, e};
  Physical Curve("xmax") = Curve In BoundingBox{1 - e, -e, -e, 1 + e, 1 + e, e};
EndIf
