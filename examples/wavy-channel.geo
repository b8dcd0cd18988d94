// One period of a channel with a wavy wall. To mesh it: gmsh -2 -order 2 wavy-channel.geo
period = 3;
count = 24;
For i In {0 : count}
  Point(10 + i) = {period * i / count, 1 - 0.25 * Cos(2 * Pi * (i / count - 0.5)), 0};
EndFor
Point(1) = {0, 0, 0};
Point(2) = {period, 0, 0};
Line(1) = {1, 2};
Line(2) = {2, 10 + count};
Spline(3) = {10 : 10 + count};
Line(4) = {1, 10};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};

// The cells are thinnest on the wall, as a polymer needs.
Transfinite Curve{1, 3} = 17;
Transfinite Curve{2, 4} = 6 Using Progression 0.75;
Transfinite Surface{1};

Physical Curve("axis") = {1};
Physical Curve("right") = {2};
Physical Curve("wall") = {3};
Physical Curve("left") = {4};
Physical Surface("fluid") = {1};
