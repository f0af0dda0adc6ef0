// The square [-3, 3]^2 with a hole of radius 1, in quadrilaterals of size about 0.5.
// Region: "fluid". Boundaries: "surface" (the circle), "left", "right", "bottom" and "top".

h = 0.5;                      // the size of the elements
radius = 1;
near = 1.5;                   // a collar joins the circle to the square of this half width
far = 3;
along = Round(2 * near / h);  // edges on a quarter of the circle

// Each quarter k = 0 to 3, from the bottom counterclockwise, is the first one turned by k right angles.
Point(1) = {0, 0, 0};
For k In {0 : 3}
  c = Round(Cos(k * Pi / 2)); s = Round(Sin(k * Pi / 2));
  x[] = {-radius / Sqrt(2), -near, -far, -near, near};
  y[] = {-radius / Sqrt(2), -near, -far, -far, -far};
  For i In {0 : 4}
    Point(10 * (i + 1) + k) = {c * x[i] - s * y[i], s * x[i] + c * y[i], 0};
  EndFor
EndFor

For k In {0 : 3}
  next = (k + 1) % 4;
  Circle(10 + k) = {10 + k, 1, 10 + next};
  Line(20 + k) = {20 + k, 20 + next};    // the square around the collar
  Line(30 + k) = {10 + k, 20 + k};       // across the collar
  Line(40 + k) = {20 + k, 40 + k};       // from that square to the outside
  Line(50 + k) = {20 + next, 50 + k};
  Line(60 + k) = {30 + k, 40 + k};       // the outside, in three parts
  Line(70 + k) = {40 + k, 50 + k};
  Line(80 + k) = {50 + k, 30 + next};
EndFor
Transfinite Curve{10 : 13, 20 : 23, 70 : 73} = along + 1;
Transfinite Curve{30 : 33} = Round((near * Sqrt(2) - radius) / h) + 1;
Transfinite Curve{40 : 43, 50 : 53, 60 : 63, 80 : 83} = Round((far - near) / h) + 1;

For k In {0 : 3}
  next = (k + 1) % 4;
  Curve Loop(10 + k) = {30 + k, 20 + k, -(30 + next), -(10 + k)};        // collar
  Curve Loop(20 + k) = {40 + k, 70 + k, -(50 + k), -(20 + k)};           // side
  Curve Loop(30 + k) = {50 + k, 80 + k, 60 + next, -(40 + next)};        // corner
  For block In {10 + k : 30 + k : 10}
    Plane Surface(block) = {block}; Transfinite Surface{block}; Recombine Surface{block};
  EndFor
EndFor

Physical Surface("fluid") = {10 : 13, 20 : 23, 30 : 33};
Physical Curve("surface") = {10 : 13};
Physical Curve("bottom") = {60, 70, 80};
Physical Curve("right") = {61, 71, 81};
Physical Curve("top") = {62, 72, 82};
Physical Curve("left") = {63, 73, 83};
