// Package splitmix makes random bits from counters. SplitMix64's finaliser
// derives the start of a stream from a key, and draw k of that stream is
// wyrand's Draw(start + k·Step). A hot loop can thus keep its whole state in one
// register, and any unit's stream starts in constant time.
package splitmix

import "math/bits"

// Step is what a stream's counter advances by for each draw.
const Step = 0xa0761d6478bd642f

// Flip is the bits in which the two factors of a draw differ.
const Flip = 0xe7037ed1a0b428db

// Draw returns the 64 random bits for a counter.
func Draw(counter uint64) uint64 {
	hi, lo := bits.Mul64(counter, counter^Flip)
	return hi ^ lo
}

// Mix scrambles x, so that related inputs give unrelated outputs. It is a bijection.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Derive returns the start of the stream numbered index under key.
func Derive(key, index uint64) uint64 { return Mix(key + (index+1)*0x9e3779b97f4a7c15) }

// Uniform maps random bits to the open interval (0, 1).
func Uniform(bits uint64) float64 { return (float64(int64(bits>>12)) + 0.5) * 0x1p-52 }
