// An 11 by 11 lattice of small discs in the rectangle [-2.8, 2.8] x [-3.5, 3.5].
// Regions: "matrix" and "discs". Boundaries: "left", "right", "bottom" and "top".
// The mesh is a grid of three squares per pitch, with a margin. A square that holds a disc becomes nine
// quadrilaterals: five in the disc and four around it.

count = 11; pitch = 0.5; radius = 0.02;
half_width = 2.8; half_height = 3.5;
h = pitch / 3;

Geometry.AutoCoherence = 0;  // no point is given twice, and looking for such would take most of the time

// The lines between blocks: the outside, and both sides of each row and column of discs.
last = 2 * count + 1;
For i In {1 : last - 1}
  x[i] = (Floor((i - 1) / 2) - (count - 1) / 2) * pitch + (i % 2 ? -h / 2 : h / 2);
  y[i] = x[i];
EndFor
x[0] = -half_width; x[last] = half_width;
y[0] = -half_height; y[last] = half_height;

// Corner (i, j) is point n = 1 + i + row j. Curve n runs right from it, curve up + n runs up,
// and surface n is the block between them.
row = last + 1; up = row^2;
For j In {0 : last}
  For i In {0 : last}
    n = 1 + i + row * j;
    Point(n) = {x[i], y[j], 0};
    If (i > 0)
      Line(n - 1) = {n - 1, n};
      Transfinite Curve{n - 1} = Round((x[i] - x[i - 1]) / h - 0.1) + 1;
    EndIf
    If (j > 0)
      Line(up + n - row) = {n - row, n};
      Transfinite Curve{up + n - row} = Round((y[j] - y[j - 1]) / h - 0.1) + 1;
    EndIf
  EndFor
EndFor

// Fills the square of corners[] and sides[] around (cx, cy); its points, curves and surfaces count from t.
Macro Inclusion
  Point(t + 8) = {cx, cy, 0};
  For k In {0 : 3}
    dx = (k == 1 || k == 2) ? 1 : -1; dy = (k >= 2) ? 1 : -1;
    Point(t + k) = {cx + dx * radius / Sqrt(2), cy + dy * radius / Sqrt(2), 0};  // on the circle
    Point(t + 4 + k) = {cx + dx * radius / 3, cy + dy * radius / 3, 0};          // on the square core
  EndFor
  For k In {0 : 3}
    next = (k + 1) % 4;
    Circle(t + k) = {t + k, t + 8, t + next};
    Line(t + 4 + k) = {t + 4 + k, t + 4 + next};
    Line(t + 8 + k) = {t + 4 + k, t + k};
    Line(t + 12 + k) = {t + k, corners[k]};
  EndFor
  Transfinite Curve{t : t + 15} = 2;
  For k In {0 : 3}
    next = (k + 1) % 4;
    Curve Loop(t + k) = {t + 12 + k, sides[k], -(t + 12 + next), -(t + k)};
    Curve Loop(t + 4 + k) = {t + 8 + k, t + k, -(t + 8 + next), -(t + 4 + k)};
  EndFor
  Curve Loop(t + 8) = {t + 4 : t + 7};
  For k In {t : t + 8}
    Plane Surface(k) = {k};
  EndFor
  matrix[] += {t : t + 3};
  discs[] += {t + 4 : t + 8};
Return

matrix[] = {}; discs[] = {};
For j In {0 : last - 1}
  For i In {0 : last - 1}
    n = 1 + i + row * j;
    sides[] = {n, up + n + 1, -(n + row), -(up + n)};
    If (i % 2 && j % 2)
      corners[] = {n, n + 1, n + 1 + row, n + row};
      cx = x[i] + h / 2; cy = y[j] + h / 2; t = 2 * up + 16 * n;
      Call Inclusion;
    Else
      Curve Loop(n) = sides[]; Plane Surface(n) = {n};
      matrix[] += n;
    EndIf
  EndFor
EndFor
Transfinite Surface{matrix[], discs[]};
Recombine Surface{matrix[], discs[]};

Physical Surface("matrix") = matrix[];
Physical Surface("discs") = discs[];
Physical Curve("left") = {up + 1 : up + 1 + row * (last - 1) : row};
Physical Curve("right") = {up + row : up + row * last : row};
Physical Curve("bottom") = {1 : last};
Physical Curve("top") = {1 + row * last : last + row * last};
