package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// A signalError says that a signal stopped the work.
type signalError syscall.Signal

const interrupt = signalError(syscall.SIGINT)

func (e signalError) Error() string {
	if e == interrupt {
		return "interrupted"
	}
	return "stopped by a signal: " + syscall.Signal(e).String()
}

func (signalError) Unwrap() error { return context.Canceled }

// untilSignal returns a context that ends, with a signalError for its cause, at
// the first of signals. Until stop is called, they do not kill the process.
func untilSignal(parent context.Context, signals ...os.Signal) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(parent)
	arrived := make(chan os.Signal, 1)
	for _, s := range signals {
		if s != syscall.SIGHUP || !signal.Ignored(s) { // as under nohup
			signal.Notify(arrived, s)
		}
	}
	go func() {
		select {
		case s := <-arrived:
			cancel(signalError(s.(syscall.Signal)))
		case <-ctx.Done():
		}
	}()
	return ctx, func() {
		signal.Stop(arrived)
		cancel(nil)
	}
}
