package main

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

// ballast, never touched, spaces out collections of the Lua VM's garbage at a
// fixed cost. A higher GC percent would multiply the memory of a script that
// holds a lot of data.
var ballast atomic.Value

// limitMemory tunes the garbage collector, and returns how many bytes of data
// scripts may hold. Go cannot survive a failed allocation, so that is well short
// of what the system allows.
func limitMemory() uint64 {
	// The ballast sets off a collection, which would slow a short run, so a percent stands in for it at first.
	percent := debug.SetGCPercent(500)
	time.AfterFunc(100*time.Millisecond, func() {
		ballast.Store(make([]byte, 16<<20))
		debug.SetGCPercent(percent)
	})

	const usual = 4 << 30
	limit := min(usual, addressSpace()/4)
	if asked := debug.SetMemoryLimit(-1); asked != math.MaxInt64 { // by GOMEMLIMIT
		limit = uint64(asked)
	}
	debug.SetMemoryLimit(int64(limit + limit/2)) // room for garbage
	return limit
}

// untilFull returns a context that ends when the process holds more than limit
// bytes of data.
func untilFull(parent context.Context, limit uint64) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(parent)
	go func() {
		ticker := time.NewTicker(20 * time.Millisecond)
		defer ticker.Stop()
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
			}
			if holdsMore(limit) {
				cancel(fmt.Errorf("not enough memory (the limit is %d MiB; set GOMEMLIMIT to change it)", limit>>20))
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

func holdsMore(limit uint64) bool {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	if live[0].Value.Uint64() <= limit {
		return false
	}
	runtime.GC() // the script may have let go since the last collection
	metrics.Read(live)
	return live[0].Value.Uint64() > limit
}
