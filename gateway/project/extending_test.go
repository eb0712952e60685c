package project_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"
	"testing/fstest"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
)

// A peak is a block that keeps the highest value that it has seen.
type peak struct {
	blocks.Base
	in, out blocks.Value
}

func (b *peak) Declare(t *blocks.Table) {
	t.Param(&b.in, blocks.Param{Name: "IN", Class: blocks.Input, Write: blocks.AnyMode})
	t.Param(&b.out, blocks.Param{Name: "OUT", Class: blocks.Output})
}

func (b *peak) Execute(c *blocks.Cycle) {
	b.SetActual(c, b.Target())
	if b.out.Status = b.in.Status; b.in.Usable() {
		b.out.Num = max(b.out.Num, b.in.Num)
	}
}

// A fileDriver reads a number from a file, as one would from a 1-Wire thermometer.
type fileDriver struct {
	Path string `yaml:"path"`
}

func (d *fileDriver) Run(ctx context.Context, images map[string]*device.Image) {
	for ticks := time.Tick(time.Second); ; {
		for _, image := range images {
			d.read(image)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
	}
}

func (d *fileDriver) read(image *device.Image) {
	data, err := os.ReadFile(d.Path)
	if err != nil {
		image.Lost(err)
		return
	}
	n, err := strconv.ParseFloat(strings.TrimSpace(string(data)), 64)
	reading := device.Reading{Point: 0, Value: blocks.Good(n)}
	if err != nil {
		reading.Status, reading.Problem = blocks.BadSensor, "the file holds no number"
	}
	image.Answered(0)
	image.Publish([]device.Reading{reading})
}

// A program adds a type of block and a protocol, and runs a project that uses them.
func Example_extending() {
	project.RegisterType(&blocks.Type{Name: "Peak", Targets: blocks.In(blocks.Auto), Start: blocks.Auto, ChannelIn: "IN",
		Make: func() blocks.Block { return new(peak) }})
	project.RegisterProtocol("file", func(_ string, decode func(any) error) (device.Spec, device.Driver, error) {
		driver := new(fileDriver)
		return device.Spec{Points: []device.Point{{Name: "VALUE", Readable: true, MaxAge: time.Minute}}}, driver, decode(driver)
	})

	p, err := project.Load(".", project.Options{Files: fstest.MapFS{"ffb.yaml": {Data: []byte(`version: 1
devices:
  Probe: {protocol: file, path: testdata/temperature.txt}
blocks:
  Hottest: {type: Peak, channel: Probe.VALUE}
`)}}})
	if err != nil {
		log.Fatal(err)
	}
	oneCycle := time.Duration(0)
	err = gateway.Run(context.Background(), p, gateway.Options{For: &oneCycle, Output: trace.Output{Watch: []string{"Hottest.OUT"}, Trace: os.Stdout}})
	fmt.Println(err)
	// Output:
	// time,Hottest.OUT
	// 0,21.5
	// <nil>
}
