package main

import (
	"context"
	"os"
	"time"

	"github.com/flexblock/ffb/gateway/commission"
)

type probeCommand struct {
	URL      string   `arg:"" name:"url" help:"Like tcp://192.168.1.20:502 or rtu:///dev/ttyUSB0."`
	Unit     whole    `default:"1" placeholder:"N" help:"The unit to read, or the first of a scan; 1 by default."`
	Table    string   `xor:"table" placeholder:"TABLE" help:"holding (the default), input, coil or discrete."`
	Address  whole    `xor:"address" placeholder:"N" help:"The first address, from 0 as on the wire."`
	Register string   `xor:"table,address" placeholder:"40001" help:"The table and the address, as one number."`
	Count    whole    `placeholder:"N" help:"How many addresses to read; 10 by default."`
	Scan     bool     `help:"Find the units on this line, by asking each for the first address."`
	ScanTo   whole    `placeholder:"N" help:"The last unit of a scan; 247 by default."`
	Timeout  duration `placeholder:"TIME" help:"For each answer; 1s by default, and 200ms in a scan."`
	Baud     whole    `placeholder:"N" help:"19200 by default."`
	Parity   string   `placeholder:"PARITY" help:"none, even (the default) or odd."`
	StopBits whole    `placeholder:"N" help:"1 (the default) or 2."`
	Cert     string   `placeholder:"FILE" help:"For TLS: the client's certificate."`
	Key      string   `placeholder:"FILE" help:"For TLS: its key."`
	CA       string   `name:"ca" placeholder:"FILE" help:"For TLS: the certificates to trust."`
}

func (*probeCommand) Help() string {
	return `Shows a range in each type and byte order. It never writes.

  ffb probe rtu:///dev/ttyUSB0 --baud 9600 --parity none --scan
  ffb probe tcp://192.168.1.20 --unit 3 --register 40001 --count 20`
}

func (c *probeCommand) probe() commission.Probe {
	return commission.Probe{URL: c.URL, Baud: int(c.Baud), StopBits: int(c.StopBits), Parity: c.Parity, Cert: c.Cert, Key: c.Key, CA: c.CA,
		Timeout: time.Duration(c.Timeout), Unit: int(c.Unit), Scan: c.Scan || c.ScanTo != 0, ScanTo: int(c.ScanTo),
		Table: c.Table, Address: int(c.Address), Count: int(c.Count), Register: c.Register}
}

func (c *probeCommand) Run(ctx context.Context) error {
	if err := c.probe().Validate(); err != nil {
		return usageError{err}
	}
	return c.probe().Run(ctx, os.Stdout, os.Stderr)
}
