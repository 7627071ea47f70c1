// Package region finds what can be guaranteed when the subsystems of a table share controls, by the method of Gong,
// Jeong and Herbert, "Synthesizing Control Lyapunov-Value Functions for High-Dimensional Systems Using System
// Decomposition and Admissible Control Sets".
//
// Each part's value assumes that it has the shared controls to itself. Where one control signal serves all parts, the
// largest of their values is the CLVF (Theorem 2, checked by Algorithm 1). Failing that, their sum may still be a
// control Lyapunov function (Theorem 3). Certify makes that choice; Admissible, TimeVarying and Tracer show its steps.
package region
