package rigid

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

// Rotate turns v by the unit quaternion q.
func Rotate(q quat.Number, v r3.Vec) r3.Vec {
	twice := r3.Scale(2, r3.Cross(imaginary(q), v))
	return r3.Add(along(v, q.Real, twice), r3.Cross(imaginary(q), twice))
}

func imaginary(q quat.Number) r3.Vec { return r3.Vec{X: q.Imag, Y: q.Jmag, Z: q.Kmag} }

func unit(q quat.Number) quat.Number {
	return quat.Scale(1/math.Sqrt(q.Real*q.Real+r3.Norm2(imaginary(q))), q)
}

// along returns from + scale × direction.
func along(from r3.Vec, scale float64, direction r3.Vec) r3.Vec {
	return r3.Add(from, r3.Scale(scale, direction))
}

// times multiplies by the diagonal matrix d.
func times(d, v r3.Vec) r3.Vec { return r3.Vec{X: d.X * v.X, Y: d.Y * v.Y, Z: d.Z * v.Z} }
