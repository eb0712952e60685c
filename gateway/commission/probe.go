package commission

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/hart"
	"github.com/flexblock/ffb/gateway/internal/hart/link"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
	"github.com/flexblock/ffb/gateway/internal/opcua"
	"github.com/flexblock/ffb/gateway/internal/opcua/session"
	"github.com/flexblock/ffb/lang/source"
)

// A Probe reads from one line, in the protocol of its URL. It never writes. What is zero takes the default that ffb probe --help gives.
type Probe struct {
	URL            string
	Baud, StopBits int
	Parity         string
	// Cert, Key and CA name the PEM files for TLS. The first two also serve as an OPC UA client's.
	Cert, Key, CA string
	Timeout       time.Duration

	// Unit is the one to read. With Scan set, the units from it to ScanTo are looked for.
	Unit, ScanTo int
	Scan         bool
	Table        string
	// Address is on the wire. Register, like 40001, may stand for it and Table. For HART it is the polling address.
	Address, Count int
	Register       string

	// Master is HART's.
	Master string
	// These are OPC UA's. With no PasswordFile, the password is in the environment variable FFB_PASSWORD.
	Security, Policy, Trust, User, PasswordFile, UserCert, UserKey, Node string
}

const passwordVariable = "FFB_PASSWORD"

type runner interface {
	Run(ctx context.Context, out, log io.Writer) error
}

// Validate finds a setting that cannot be used.
func (p Probe) Validate() error {
	_, err := p.runner()
	return err
}

// Run writes what it finds to out, and its progress to log.
func (p Probe) Run(ctx context.Context, out, log io.Writer) error {
	r, err := p.runner()
	if err != nil {
		return err
	}
	return r.Run(ctx, out, log)
}

func (p Probe) runner() (runner, error) {
	switch scheme, _, _ := strings.Cut(strings.ToLower(strings.TrimSpace(p.URL)), "://"); {
	case strings.HasPrefix(scheme, "hart"), scheme == link.Serial:
		probe, err := p.forHART()
		return probe, cmp.Or(p.only("HART", "address", "scan", "master"), err)
	case strings.HasPrefix(scheme, "opc"):
		probe, err := p.forOPCUA()
		return probe, cmp.Or(p.only("OPC UA", "count", "cert", "key", "security", "policy", "trust", "user", "password-file", "user-cert", "user-key", "node"), err)
	}
	_, _, err := p.settings()
	if err != nil && !strings.Contains(p.URL, "://") {
		err = fmt.Errorf("%w; HART takes hart-ip://HOST or serial:///dev/ttyUSB1, and OPC UA opc.tcp://HOST", err)
	}
	return modbusProbe{p}, cmp.Or(err, p.only("Modbus", "baud", "stop-bits", "parity", "cert", "key", "ca", "unit", "scan", "table", "address", "count", "register"))
}

// only refuses a flag of another protocol, which would be ignored.
func (p Probe) only(protocol string, flags ...string) error {
	given := map[string]bool{
		"baud": p.Baud != 0, "stop-bits": p.StopBits != 0, "parity": p.Parity != "", "cert": p.Cert != "", "key": p.Key != "", "ca": p.CA != "",
		"unit": p.Unit > 1, "scan": p.Scan, "table": p.Table != "", "address": p.Address != 0, "count": p.Count != 0, "register": p.Register != "",
		"master": p.Master != "", "security": p.Security != "", "policy": p.Policy != "", "trust": p.Trust != "", "user": p.User != "",
		"password-file": p.PasswordFile != "", "user-cert": p.UserCert != "", "user-key": p.UserKey != "", "node": p.Node != "",
	}
	for _, flag := range slices.Sorted(maps.Keys(given)) {
		if given[flag] && !slices.Contains(flags, flag) {
			return fmt.Errorf("--%s is not for %s, which this URL speaks; that takes --timeout, --%s", flag, protocol, strings.Join(flags, ", --"))
		}
	}
	return nil
}

func choice(flag, text string, choices ...string) (string, error) {
	if at := slices.IndexFunc(choices, func(c string) bool { return strings.EqualFold(c, text) }); at >= 0 {
		return choices[at], nil
	} else if text != "" {
		return "", fmt.Errorf("there is no %s %s%s", flag, text, source.Hint(text, choices))
	}
	return "", nil
}

func (p Probe) forHART() (probe hart.Probe, err error) {
	if probe.Endpoint, err = link.ParseURL(p.URL); err != nil {
		return probe, err
	}
	master, err := choice("master", p.Master, "primary", "secondary")
	probe.Secondary, probe.Timeout = master == "secondary", cmp.Or(p.Timeout, probe.UsualTimeout())
	if probe.From, probe.To, probe.Widen = p.Address, p.Address, p.Address == 0 && !p.Scan; p.Scan {
		probe.To = cmp.Or(p.ScanTo, wire.MaxPollingAddress)
	}
	if probe.From < 0 || max(probe.From, probe.To) > wire.MaxPollingAddress {
		err = fmt.Errorf("polling addresses go from 0 to %d", wire.MaxPollingAddress)
	} else if probe.To < probe.From {
		err = errors.New("--scan-to cannot be below --address")
	}
	return probe, err
}

func (p Probe) forOPCUA() (probe opcua.Probe, err error) {
	const usualCount, mostCount = 200, 100_000
	probe.Node, probe.Count, probe.Timeout = cmp.Or(p.Node, "/Objects"), cmp.Or(p.Count, usualCount), cmp.Or(p.Timeout, opcua.UsualTimeout)
	probe.Own, probe.UserFiles = session.KeyFiles{Cert: p.Cert, Key: p.Key}, session.KeyFiles{Cert: p.UserCert, Key: p.UserKey}
	probe.User, probe.Password, probe.ReadFile = p.User, p.password, readFile
	var errs [4]error
	probe.Endpoint, errs[0] = session.ParseURL(p.URL)
	probe.Security, errs[1] = choice("security", cmp.Or(p.Security, session.Encrypted), session.Securities...)
	probe.Policy, errs[2] = choice("policy", p.Policy, session.Policies...)
	if _, errs[3] = session.ParseFingerprint(p.Trust); p.Trust != "" {
		probe.Trust = []string{p.Trust}
	}
	switch {
	case probe.Count < 0 || probe.Count > mostCount:
		err = fmt.Errorf("the count goes from 1 to %d", mostCount)
	case (p.Cert == "") != (p.Key == ""), (p.UserCert == "") != (p.UserKey == ""):
		err = errors.New("a certificate needs its key: give --cert with --key, and --user-cert with --user-key")
	case p.User != "" && p.UserCert != "":
		err = errors.New("--user and --user-cert are two ways to log in; keep one")
	}
	probe.Keys = p.securityKeys()
	return probe, cmp.Or(errs[0], errs[1], errs[2], errs[3], err, probe.Validate())
}

// securityKeys repeats the flags as a project's keys. Their paths are absolute, for a project's start at its own folder.
func (p Probe) securityKeys() (keys []string) {
	whole := func(name string) string { path, _ := filepath.Abs(name); return path }
	add := func(given, format string, args ...any) {
		if given != "" {
			keys = append(keys, fmt.Sprintf(format, args...))
		}
	}
	trust, password := p.Trust, `"${`+passwordVariable+`}"`
	if sum, _ := session.ParseFingerprint(trust); sum == nil {
		trust = whole(trust)
	}
	if p.PasswordFile != "" {
		password = fmt.Sprintf("{file: %q}", whole(p.PasswordFile))
	}
	add(p.Security, "security: %s", p.Security)
	add(p.Policy, "policy: %s", p.Policy)
	add(p.Trust, "trust: %q", trust)
	add(p.Cert, "certificate: {cert: %q, key: %q}", whole(p.Cert), whole(p.Key))
	add(p.User, "user: %q", p.User)
	add(p.User, "password: %s", password)
	add(p.UserCert, "user_certificate: {cert: %q, key: %q}", whole(p.UserCert), whole(p.UserKey))
	return keys
}

func readFile(name string) ([]byte, error) {
	fsys, inside, shown := config.Folder{Path: "."}.Locate(name)
	return source.ReadBytes(fsys, inside, shown, 1<<20)
}

func (p Probe) password() (string, error) {
	if p.PasswordFile != "" {
		return config.ReadSecret(config.Folder{Path: "."}.Locate(p.PasswordFile))
	}
	if password, set := os.LookupEnv(passwordVariable); set {
		return password, nil
	}
	return "", fmt.Errorf("--user needs a password; put it in the environment variable %s, or give --password-file", passwordVariable)
}
