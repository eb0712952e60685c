package hart

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/hart/link"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

// A Probe finds the devices at the polling addresses From to To, and those behind them. It only reads.
type Probe struct {
	link.Settings
	From, To int
	// Widen has it go on to the last address of HART 5, if nothing answers.
	Widen bool
}

const lastOfHART5 = 15

type prober struct {
	*line
	out, log io.Writer
	names    config.Names
}

// Run writes a project's entry for each device to out, and its progress to log.
func (p Probe) Run(ctx context.Context, out, log io.Writer) error {
	running, stop := context.WithCancel(ctx)
	r := prober{startLine(running, p.Settings), out, log, config.Names{}}
	defer r.Wait()
	defer stop()
	var silence error
	for address := p.From; address <= p.To && ctx.Err() == nil; address++ {
		at := place{address: wire.Polling(address)}
		target, id, _, err := r.find(at, 1)
		switch {
		case errors.As(err, new(link.Unreachable)):
			return err
		case err == nil:
			if r.show(ctx, at, id, fmt.Sprint("address: ", address)); id.Bridge {
				r.showSubDevices(ctx, address, target)
			}
		case silence == nil:
			if silence = err; p.Widen {
				p.To = max(p.To, lastOfHART5)
			}
			if address < p.To {
				fmt.Fprintf(log, "asking the addresses up to %d, for about %s each\n", p.To, 2*p.Timeout)
			}
		}
	}
	if len(r.names) == 0 && ctx.Err() == nil {
		return silence
	}
	return context.Cause(ctx)
}

func (r prober) showSubDevices(ctx context.Context, address int, multiplexer link.Target) {
	ask := func(command int, data []byte) []byte {
		a, err := r.Insist(link.Query{Target: multiplexer, Command: command, Data: data, Retries: 1})
		if err != nil || !a.Code.HasData() {
			return nil
		}
		return a.Data
	}
	system := ask(wire.ReadIOSystem, nil)
	if len(system) < 5 {
		fmt.Fprintln(r.log, "it is a multiplexer or a gateway, but does not list its devices")
		return
	}
	// Some count themselves among the devices, and some do not.
	for index := 1; index <= int(binary.BigEndian.Uint16(system[3:])) && ctx.Err() == nil; index++ {
		route, long, err := wire.DecodeSubDevice(ask(wire.ReadSubDevice, binary.BigEndian.AppendUint16(nil, uint16(index))))
		if err != nil || long == multiplexer.Address {
			continue
		}
		at, keys := place{long, true, wire.Polling(address), route}, []string{fmt.Sprint("card: ", route.Card), fmt.Sprint("channel: ", route.Channel)}
		if address != 0 {
			keys = append(keys, fmt.Sprint("multiplexer: ", address))
		}
		_, id, _, err := r.find(at, 1)
		if err != nil { // a wireless gateway takes the long address itself
			at, keys = place{address: long}, nil
			_, id, _, err = r.find(at, 1)
		}
		if err != nil {
			fmt.Fprintf(r.log, "%s is listed on card %d, channel %d, but does not answer\n", long, route.Card, route.Channel)
		} else {
			r.show(ctx, at, id, keys...)
		}
	}
}

// read runs the driver until it has reported on every standard point.
func (r prober) read(ctx context.Context, at place, id wire.Identity) *device.Block {
	d := &Driver{settings: r.Settings}
	dev := &described{place: at, id: id.Address, retries: 1, poll: time.Hour, points: standardPoints(time.Hour)}
	block := device.New("Probed", d.include(dev))
	image := device.NewImage(block, nil)
	running, stop := context.WithTimeout(ctx, 2*link.PendingLimit)
	defer stop()
	go func() {
		for running.Err() == nil && !image.Contacted() {
			time.Sleep(5 * time.Millisecond)
		}
		stop()
	}()
	newUnit(dev, r.line, image).run(running)
	image.Load()
	return block
}

func (r prober) show(ctx context.Context, at place, id wire.Identity, keys ...string) {
	block := r.read(ctx, at, id)
	slot := func(name string) blocks.Slot { s, _ := block.Lookup(name); return s }
	if len(r.names) == 0 {
		fmt.Fprintln(r.out, "devices:")
	}
	if r.Secondary {
		keys = append(keys, "master: secondary")
	}
	fmt.Fprintf(r.out, "  %s:\n    # HART %d, manufacturer %d, device type 0x%04X\n",
		r.names.Make(slot("LONG_TAG").Text(), slot("TAG").Text(), "Device"), id.Revision, id.Manufacturer, id.DeviceType)
	for _, p := range standardPoints(0)[currentIndex:] {
		if s := slot(p.Name); s.Value().Usable() && p.Kind != blocks.Bits && (p.Kind != blocks.Text || s.Text() != "") {
			fmt.Fprintf(r.out, "    # %s: %s\n", p.Name, strings.TrimSpace(shown(s)+" "+p.Units))
		}
	}
	for _, line := range append([]string{"protocol: hart", "url: " + strconv.Quote(r.String())}, append(keys, "id: "+id.Address.String())...) {
		fmt.Fprintln(r.out, "   ", line)
	}
	heading := "    points:\n"
	for _, p := range standardPoints(0)[:dynamicCount] {
		if units := slot(p.Name + "_UNITS"); units.Value().Usable() {
			fmt.Fprintf(r.out, "%s      %s: {units: %q}   # %s\n", heading, p.Name, units.Text(), shown(slot(p.Name)))
			heading = ""
		}
	}
}

func shown(s blocks.Slot) string {
	v := s.Value()
	number := strconv.FormatFloat(v.Num, 'g', -1, 32)
	switch {
	case s.Param().Kind == blocks.Text:
		return strconv.Quote(s.Text())
	case !v.Usable():
		return v.Status.String()
	case v.Status != blocks.GoodNonCascade:
		return fmt.Sprintf("%s (%s)", number, v.Status)
	}
	return number
}
