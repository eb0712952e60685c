package interop_test

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/simonvetter/modbus"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/project"
)

// BenchmarkPolling has the driver and a bare libmodbus client take turns at one libmodbus server.
// Each register is a point that is decoded, and that a cycle takes up every 100 ms.
func BenchmarkPolling(b *testing.B) {
	const reads, perRead = 200, 125
	_, url := serve(b, "libmodbus", "tcp")
	var text strings.Builder
	fmt.Fprintf(&text, "version: 1\ndevices:\n  D:\n    protocol: modbus\n    url: %s\n    poll: 1ms\n    points:\n", url)
	for address := range reads * perRead {
		fmt.Fprintf(&text, "      P%d: {address: %[1]d}\n", address)
	}
	p, err := project.Load(".", project.Options{Files: fstest.MapFS{"ffb.yaml": {Data: []byte(text.String())}}})
	if err != nil {
		b.Fatal(err)
	}
	image := device.NewImage(p.Devices[0], nil)
	requests, _ := p.Devices[0].Lookup("COMM.REQUESTS")
	var ours, theirs, library time.Duration
	for b.Loop() {
		before, began := requests.Value().Num, time.Now()
		ctx, cancel := context.WithCancel(b.Context())
		done := make(chan struct{})
		go func() { defer close(done); p.Drivers[0].Run(ctx, map[string]*device.Image{"D": image}) }()
		for range 5 {
			time.Sleep(100 * time.Millisecond)
			image.Load()
		}
		cancel()
		<-done
		image.Load()
		ours, began = ours+time.Since(began), time.Now()
		if out, err := output(b, need(b, "libmodbus-dev", libmodbus), "poll", url[strings.LastIndex(url, ":")+1:], strconv.Itoa(int(requests.Value().Num-before))); err != nil {
			b.Fatal(out, err)
		}
		theirs += time.Since(began)
		library += pollWithTheLibrary(b, url, int(requests.Value().Num-before))
	}
	if failures, _ := p.Devices[0].Lookup("COMM.ERRORS"); failures.Value().Num > 0 {
		b.Logf("%v requests failed", failures.Value().Num)
	}
	b.ReportMetric(requests.Value().Num*perRead/ours.Seconds(), "registers/s")
	b.ReportMetric(100*theirs.Seconds()/ours.Seconds(), "%-of-libmodbus")
	b.ReportMetric(100*theirs.Seconds()/library.Seconds(), "%-for-simonvetter-alone")
}

// pollWithTheLibrary shows how much of the time is beyond the driver's reach.
func pollWithTheLibrary(b *testing.B, url string, count int) time.Duration {
	began := time.Now()
	client, err := modbus.NewClient(&modbus.ClientConfiguration{URL: url, Timeout: patience})
	if err == nil {
		err = client.Open()
	}
	for i := 0; i < count && err == nil; i++ {
		_, err = client.ReadRawBytes(uint16(i%200*125), 250, modbus.HOLDING_REGISTER)
	}
	if err != nil {
		b.Fatal(err)
	}
	_ = client.Close()
	return time.Since(began)
}
