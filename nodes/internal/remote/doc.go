// Package remote gets tables from a solver node, and outlasts one that is late, busy, killed or restarted.
package remote
