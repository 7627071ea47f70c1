package flight

import "math"

// excitationTime is the length of the excitation flight, in seconds.
const excitationTime = 30

// tone is a sine: its frequency in hertz and its amplitude.
type tone struct{ frequency, amplitude float64 }

// The tones span the bandwidths of real attitude loops. No two are alike, so the
// axes can be told apart, and the slow ones are weak, as they move the vehicle most.
var (
	tiltTones = [2][]tone{
		{{0.5, 0.02}, {0.9, 0.03}, {1.5, 0.03}, {2.3, 0.03}, {3.3, 0.02}},
		{{0.6, 0.02}, {1.1, 0.03}, {1.7, 0.03}, {2.6, 0.03}, {3.7, 0.02}},
	}
	liftTones = []tone{{0.7, 0.2}, {1.3, 0.3}}
)

// excitation returns what is added to the demand at a time after its start.
func excitation(t float64) demand {
	const fade = 2 // s
	d := demand{[2]float64{chord(tiltTones[0], t), chord(tiltTones[1], t)}, chord(liftTones, t)}
	return demand{}.plus(clamp(min(t, excitationTime-t)/fade, 0, 1), d)
}

// chord sums tones with Schroeder's phases, which keep the peak low.
func chord(tones []tone, t float64) (sum float64) {
	for k, tone := range tones {
		sum += tone.amplitude * math.Sin(2*math.Pi*tone.frequency*t-math.Pi*float64(k*(k+1))/float64(len(tones)))
	}
	return sum
}
