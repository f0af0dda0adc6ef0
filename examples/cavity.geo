// A resonant cavity: the disc r <= 0.5, joined by a narrow slit on the side x < 0 to the ring 1 <= r <= 1.5.
// Regions: "inner" (r <= 1.25) and "outer". Boundaries: "walls" and "open" (the circle r = 1.5).
// Every block is a grid of quadrilaterals, and the row of cells that forms the slit runs on through the ring.

h = 0.1;                   // the size of the elements
w = Sin(Pi / 180) / 2;     // half the width of the slit
radius[] = {0.5, 1, 1.25, 1.5};

// Joins two points by a line, or by an arc about the origin, of `cells` equal edges. The result is curve c.
// (Gmsh needs each Call to end its line.)
Macro Straight
  c = newl; Line(c) = {from, to}; Transfinite Curve{c} = cells + 1;
Return
Macro Arc
  c = newl; Circle(c) = {from, 1, to}; Transfinite Curve{c} = cells + 1;
Return

// Fills the four curves sides[] with a grid. The result is surface s.
Macro Grid
  loop = newll; Curve Loop(loop) = sides[];
  s = news; Plane Surface(s) = {loop}; Transfinite Surface{s}; Recombine Surface{s};
Return

Point(1) = {0, 0, 0};

// The ring. Each of its three circles has four points, counterclockwise from the slit's lower side;
// the arc from the last to the first spans the slit.
around = Round(2 * Pi * 1.5 / 3 / h);
across = Ceil(0.25 / h);
For i In {1 : 3}
  r = radius[i];
  Point(10 * i) = {-Sqrt(r^2 - w^2), -w, 0};
  Point(10 * i + 1) = {r / 2, -r * Sqrt(3) / 2, 0};
  Point(10 * i + 2) = {r / 2, r * Sqrt(3) / 2, 0};
  Point(10 * i + 3) = {-Sqrt(r^2 - w^2), w, 0};
  For k In {0 : 3}
    from = 10 * i + k; to = 10 * i + (k + 1) % 4; cells = (k == 3) ? 1 : around;
    Call Arc;
    arc~{i}[k] = c;
  EndFor
EndFor
For i In {1 : 2}
  For k In {0 : 3}
    from = 10 * i + k; to = from + 10; cells = across;
    Call Straight;
    spoke[k] = c;
  EndFor
  For k In {0 : 3}
    sides[] = {spoke[k], arc~{i + 1}[k], -spoke[(k + 1) % 4], -arc~{i}[k]};
    Call Grid;
    ring~{i}[k] = s;
  EndFor
EndFor

// The disc: a rounded core of three rows of blocks, the middle one as thin as the slit, and a collar around it.
// Points 100 to 107 lie on the wall and 110 to 117 on the core, counterclockwise from the slit's lower side.
r = radius[0];
side_x[] = {-1, -1, 1, 1, 1, 1, -1, -1};
side_y[] = {-1, -1, -1, -1, 1, 1, 1, 1};
half = Round(0.4 / h);
edges[] = {half, 2 * half, half, 1, half, 2 * half, half, 1};
For k In {0 : 7}
  diagonal = (k % 4 == 1 || k % 4 == 2);
  y = diagonal ? r / Sqrt(2) : w;
  Point(100 + k) = {side_x[k] * Sqrt(r^2 - y^2), side_y[k] * y, 0};
  Point(110 + k) = {side_x[k] * (diagonal ? 0.23 : 0.27), side_y[k] * (diagonal ? 0.23 : w), 0};
EndFor
For k In {0 : 7}
  cells = edges[k];
  from = 100 + k; to = 100 + (k + 1) % 8; Call Arc;
  wall[k] = c;
  from += 10; to += 10; Call Straight;
  core[k] = c;
  to = 100 + k; cells = Ceil(0.23 / h); Call Straight;
  spoke[k] = c;
EndFor
For k In {0 : 7}
  sides[] = {spoke[k], wall[k], -spoke[(k + 1) % 8], -core[k]};
  Call Grid;
  disc[k] = s;
EndFor
cells = 2 * half;
from = 110; to = 113; Call Straight;
below = c;
from = 117; to = 114; Call Straight;
above = c;
sides[] = {core[0], core[1], core[2], -below}; Call Grid;
disc[] += s;
sides[] = {below, core[3], -above, core[7]}; Call Grid;
disc[] += s;
sides[] = {above, core[4], core[5], core[6]}; Call Grid;
disc[] += s;

// The slit.
cells = Round(0.5 / h);
from = 10; to = 100; Call Straight;
floor = c;
from = 13; to = 107; Call Straight;
roof = c;
sides[] = {floor, -wall[7], -roof, arc_1[3]}; Call Grid;
slit = s;

Physical Surface("inner") = {disc[], slit, ring_1[]};
Physical Surface("outer") = {ring_2[]};
Physical Curve("walls") = {wall[{0 : 6}], floor, roof, arc_1[{0 : 2}]};
Physical Curve("open") = {arc_3[]};
