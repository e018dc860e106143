// Package splitmix is the SplitMix64 generator as a function of a counter:
// draw k of a stream is Mix(start + k·Step). A hot loop can thus keep its whole
// state in one register, and any unit's stream starts in constant time.
package splitmix

// Step is what the counter advances by for each draw: 2^64 over the golden ratio.
const Step = 0x9e3779b97f4a7c15

// Mix scrambles a counter into 64 random bits. It is a bijection.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Derive returns the start of the stream numbered index under key.
func Derive(key, index uint64) uint64 { return Mix(key + (index+1)*Step) }

// Uniform maps random bits to the open interval (0, 1).
func Uniform(bits uint64) float64 { return (float64(int64(bits>>12)) + 0.5) * 0x1p-52 }
