package session

import (
	"context"
	"encoding/gob"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/gopcua/opcua/ua"
)

// This is in init so that every program that runs a gateway can be its own helper, with no call in its main.
func init() {
	if os.Getenv(helperVariable) == "" {
		return
	}
	// A signal to the whole group is meant for the gateway, which needs the session for its safe values.
	// And if the gateway is gone, the session is still to be closed, for a server has few.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	debug.SetMaxStack(16 << 20)
	serve(os.Stdin, os.Stdout)
	os.Exit(0)
}

// serve does errands until its input ends, as it does with the gateway.
func serve(input io.Reader, output io.Writer) {
	_, _ = io.WriteString(output, greeting)
	decoder, encoder := gob.NewDecoder(input), gob.NewEncoder(output)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	var opened atomic.Pointer[client] // requests come only once the opening has been answered
	do := func(e errand) ([]byte, error) {
		if e.Opening == nil {
			return opened.Load().forward(ctx, e)
		}
		c, err := connect(ctx, e.Opening.settings())
		opened.Store(c)
		return nil, err
	}
	for {
		var e errand
		if decoder.Decode(&e) != nil {
			break
		}
		running.Go(func() {
			o := outcomeOf(do(e))
			o.Number = e.Number
			_ = encoder.Encode(o) // or the gateway is gone
		})
	}
	cancel()
	if running.Wait(); opened.Load() != nil {
		opened.Load().close()
	}
}

func (s *client) forward(ctx context.Context, e errand) (response []byte, err error) {
	ctx, cancel := context.WithTimeout(ctx, e.Timeout)
	defer cancel()
	_, request, err := ua.DecodeService(e.Request)
	if err == nil {
		err = ctx.Err() // the library would send it all the same
	}
	if err == nil {
		err = s.library.Send(ctx, request.(ua.Request), func(r ua.Response) (err error) {
			response, err = encode(r)
			return err
		})
	}
	return response, s.explain(err)
}
