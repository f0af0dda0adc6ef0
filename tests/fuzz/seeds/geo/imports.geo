// A comment, /* another */ and "a string"
Include "shapes.geo"; // the rest
  Merge /* between */ 'part.step';
Printf("%g", Sqrt(1.5e3)); Print.Width = 2; Solver = 1;
If (0) Call Part; ElseIf (1) x~{1} = 2; Else EndIf
