package main

import (
	"context"
	"os"
	"time"

	"github.com/flexblock/ffb/gateway/commission"
)

type probeCommand struct {
	URL     string   `arg:"" name:"url" help:"Like tcp://192.168.1.20:502, rtu:///dev/ttyUSB0, hart-ip://192.168.1.40, serial:///dev/ttyUSB1 or opc.tcp://192.168.1.30."`
	Timeout duration `placeholder:"TIME" help:"For each answer; by default as in a project, and 200ms in a Modbus scan."`
	Address whole    `xor:"address" placeholder:"N" help:"Modbus: the first address, from 0 as on the wire. HART: the polling address."`
	Count   whole    `placeholder:"N" help:"Modbus: how many addresses to read; 10 by default. OPC UA: the most variables to list; 200."`
	Scan    bool     `help:"Find the Modbus units or the HART devices on this line."`
	ScanTo  whole    `placeholder:"N" help:"The last unit or polling address of a scan; 247 or 63 by default."`
	Cert    string   `placeholder:"FILE" help:"The client's certificate, for TLS or in place of the one that ffb makes for OPC UA."`
	Key     string   `placeholder:"FILE" help:"Its key."`

	Unit     whole  `group:"Modbus" default:"1" placeholder:"N" help:"The unit to read, or the first of a scan; 1 by default."`
	Table    string `group:"Modbus" xor:"table" placeholder:"TABLE" help:"holding (the default), input, coil or discrete."`
	Register string `group:"Modbus" xor:"table,address" placeholder:"40001" help:"The table and the address, as one number."`
	Baud     whole  `group:"Modbus" placeholder:"N" help:"19200 by default."`
	Parity   string `group:"Modbus" placeholder:"PARITY" help:"none, even (the default) or odd."`
	StopBits whole  `group:"Modbus" placeholder:"N" help:"1 (the default) or 2."`
	CA       string `group:"Modbus" name:"ca" placeholder:"FILE" help:"For TLS: the certificates to trust."`

	Master string `group:"HART" placeholder:"KIND" help:"primary (the default), or secondary where a control system is on the loop."`

	Node         string `group:"OPC UA" placeholder:"NODE" help:"Where to start: a path like /Line1, or a node's id."`
	Trust        string `group:"OPC UA" placeholder:"FINGERPRINT" help:"The server's fingerprint, or a file with its certificate or its issuer's."`
	Security     string `group:"OPC UA" placeholder:"KIND" help:"SignAndEncrypt (the default), Sign or none."`
	Policy       string `group:"OPC UA" placeholder:"NAME" help:"Like Basic256Sha256; by default the server's best."`
	User         string `group:"OPC UA" placeholder:"NAME" help:"Log in, with the password in the environment variable FFB_PASSWORD."`
	PasswordFile string `group:"OPC UA" placeholder:"FILE" help:"Take the password from a file."`
	UserCert     string `group:"OPC UA" placeholder:"FILE" help:"Log in by certificate."`
	UserKey      string `group:"OPC UA" placeholder:"FILE" help:"Its key."`
}

func (*probeCommand) Help() string {
	return `Shows Modbus registers in each type and byte order. For HART and OPC UA it prints entries to paste into a project. It never writes.

  ffb probe rtu:///dev/ttyUSB0 --baud 9600 --parity none --scan
  ffb probe tcp://192.168.1.20 --unit 3 --register 40001 --count 20
  ffb probe serial:///dev/ttyUSB1 --master secondary
  ffb probe opc.tcp://192.168.1.30 --user operator --node /Line1`
}

func (c *probeCommand) probe() commission.Probe {
	return commission.Probe{URL: c.URL, Baud: int(c.Baud), StopBits: int(c.StopBits), Parity: c.Parity, Cert: c.Cert, Key: c.Key, CA: c.CA,
		Timeout: time.Duration(c.Timeout), Unit: int(c.Unit), Scan: c.Scan || c.ScanTo != 0, ScanTo: int(c.ScanTo),
		Table: c.Table, Address: int(c.Address), Count: int(c.Count), Register: c.Register, Master: c.Master,
		Security: c.Security, Policy: c.Policy, Trust: c.Trust, User: c.User, PasswordFile: c.PasswordFile, UserCert: c.UserCert, UserKey: c.UserKey, Node: c.Node}
}

func (c *probeCommand) Run(ctx context.Context) error {
	if err := c.probe().Validate(); err != nil {
		return usageError{err}
	}
	return c.probe().Run(ctx, os.Stdout, os.Stderr)
}
