// A disc of radius 1 in the square [-3, 3]^2: hole.geo with the hole filled.
// Regions: "fluid" and "cylinder". Boundaries: "left", "right", "bottom", "top" and the interface "surface".

Include "hole.geo";

// A square core, and four blocks between it and the circle.
For k In {0 : 3}
  angle = (k - 1.5) * Pi / 2;
  Point(100 + k) = {0.7 * radius * Cos(angle), 0.7 * radius * Sin(angle), 0};
EndFor
For k In {0 : 3}
  Line(100 + k) = {100 + k, 100 + (k + 1) % 4};
  Line(110 + k) = {100 + k, 10 + k};
EndFor
Transfinite Curve{100 : 103} = along + 1;
Transfinite Curve{110 : 113} = Ceil(0.5 * radius / h) + 1;

For k In {0 : 3}
  Curve Loop(100 + k) = {110 + k, 10 + k, -(110 + (k + 1) % 4), -(100 + k)};
EndFor
Curve Loop(104) = {100 : 103};
For block In {100 : 104}
  Plane Surface(block) = {block}; Transfinite Surface{block}; Recombine Surface{block};
EndFor

Physical Surface("cylinder") = {100 : 104};
