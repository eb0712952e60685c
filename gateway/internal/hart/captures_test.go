package hart

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/hart/link"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

// interpret gives a reply to a unit as if that had asked for it, and returns the readings by name.
func interpret(f wire.Frame, revision int) map[string]device.Reading {
	dev := &described{poll: time.Second, points: standardPoints(time.Second)}
	u := newUnit(dev, nil, device.NewImage(device.New("D", new(Driver).include(dev)), nil))
	u.Revision, u.status, u.codes = revision, f.Status, []byte{}
	if u.plan(); f.Command == wire.ReadPV || f.Command == wire.ReadDynamic {
		u.measure.request = request{command: f.Command}
	}
	u.assumeQuality()
	u.pv = justNow(blocks.GoodNonCascade)
	for _, j := range u.jobs {
		if j.command == f.Command && f.Code.HasData() {
			_ = j.take(f)
		}
	}
	if f.Kind == wire.Burst && f.Command != wire.ReadVariables {
		u.codes = []byte{0, 1}
		u.hear(link.Answer{Frame: f})
	}
	u.addDiagnostics()
	readings := map[string]device.Reading{}
	for _, r := range u.readings {
		readings[dev.points[r.Point].Name] = r
	}
	return readings
}

func FuzzReplies(f *testing.F) {
	for _, command := range []byte{0, 1, 2, 3, 9, 12, 13, 15, 20, 48} {
		for length := range 42 {
			f.Add(command, byte(length*37), bytes.Repeat([]byte{246, 0x7F, 0xA0, 7, 254}, 9)[:length])
		}
	}
	f.Fuzz(func(t *testing.T, command, status byte, data []byte) {
		for _, kind := range []wire.Kind{wire.Reply, wire.Burst} {
			for name, r := range interpret(wire.Frame{Kind: kind, Command: int(command), Status: status, Data: data}, 5+len(data)%3) {
				if r.Usable() && (math.IsNaN(r.Num) || math.IsInf(r.Num, 0) || status&wire.Malfunction != 0 && len(name) == len("PV")) {
					t.Errorf("%s is %v", name, r.Value)
				}
			}
		}
	})
}

// A packet holds tshark's fields, under names like "rsp.pv".
type packet map[string][]string

func (p packet) text(field string) string { return strings.Join(p["hart_ip.pt."+field], "") }

func (p packet) number(field string) float64 {
	if n, err := strconv.ParseInt(p.text(field), 0, 64); err == nil {
		return float64(n)
	}
	n, _ := strconv.ParseFloat(strings.Replace(p.text(field), "-nan", "nan", 1), 64)
	return n
}

func (p packet) payload() []byte {
	b, _ := hex.DecodeString(strings.ReplaceAll(strings.Join(append(p["udp.payload"], p["tcp.payload"]...), ""), ":", ""))
	return b
}

// counterparts pairs our points with tshark's fields. Where a variable has a status, that follows.
var counterparts = [][]string{
	{"PV", "pv"}, {"SV", "sv"}, {"TV", "tv"}, {"QV", "qv"}, {"PV_UNITS", "pv_units"}, {"SV_UNITS", "sv_units"}, {"TV_UNITS", "tv_units"}, {"QV_UNITS", "qv_units"},
	{"PV", "slot0_device_var_value", "slot0_device_var_status"}, {"SV", "slot1_device_var_value", "slot1_device_var_status"},
	{"TV", "slot2_device_var_value", "slot2_device_var_status"}, {"QV", "slot3_device_var_value", "slot3_device_var_status"},
	{"PV_UNITS", "slot0_units"}, {"SV_UNITS", "slot1_units"}, {"TV_UNITS", "slot2_units"}, {"QV_UNITS", "slot3_units"},
	{"CURRENT", "pv_loop_current"}, {"PERCENT", "pv_percent_range"}, {"EXTENDED_STATUS", "ext_device_status"},
	{"RANGE_HIGH", "pv_upper_range_value"}, {"RANGE_LOW", "pv_lower_range_value"}, {"RANGE_UNITS", "pv_upper_and_lower_range_values_units"},
	{"DAMPING", "pv_damping_value"}, {"TAG", "tag"}, {"LONG_TAG", "tag"}, {"DESCRIPTOR", "descriptor"}, {"MESSAGE", "message"},
}

func dissect(t *testing.T, file string) (packets []packet) {
	args := []string{"-n", "-r", file, "-d", "tcp.port==5094,hart_ip", "-Y", "tcp.len > 0 || udp", "-T", "json", "-e", "udp.payload", "-e", "tcp.payload"}
	fields := []string{"command", "response_code", "device_status", "rsp.hart_univ_rev", "rsp.expanded_device_type", "rsp.device_id", "rsp.manufacturer_Id", "rsp.configure_change"}
	for _, names := range counterparts {
		for _, name := range names[1:] {
			fields = append(fields, "rsp."+name)
		}
	}
	slices.Sort(fields)
	for _, field := range slices.Compact(fields) {
		args = append(args, "-e", "hart_ip.pt."+field)
	}
	out, err := exec.Command("tshark", args...).Output()
	var decoded []struct {
		Source struct{ Layers packet } `json:"_source"`
	}
	if err != nil || json.Unmarshal(out, &decoded) != nil {
		t.Fatalf("tshark fails on %s: %v", file, err)
	}
	for _, p := range decoded {
		packets = append(packets, p.Source.Layers)
	}
	return packets
}

// reframed returns the replies in a direct PDU as messages with frames, which every tshark knows.
func reframed(direct []byte) (dump string) {
	for rest := direct[2:]; len(rest) > 3 && rest[2] > 0 && len(rest) >= 3+int(rest[2]); rest = rest[3+int(rest[2]):] {
		f := wire.Frame{Kind: wire.Reply, Command: int(rest[0])<<8 | int(rest[1]), Code: wire.Code(rest[3]), Status: direct[0], Data: rest[4 : 3+int(rest[2])]}
		if slices.Contains([]int{0, 1, 2, 3, 9, 12, 13, 15, 20, 48}, f.Command) {
			dump += fmt.Sprintf("000000 % x\n", wire.Message{Type: wire.TypeResponse, ID: wire.PassFrame, Body: f.Bytes()}.Bytes())
		}
	}
	return dump
}

func compare(t *testing.T, f wire.Frame, p packet, compared map[string]int) {
	if f.Command <= 0xFF && float64(f.Command) != p.number("command") || float64(f.Code) != p.number("response_code") || float64(f.Status) != p.number("device_status") {
		t.Errorf("%+v is %v", f, p)
	}
	compared["replies"]++
	readings := interpret(f, 7)
	if id, err := wire.DecodeIdentity(f.Data); f.Command == wire.ReadIdentity && f.Code.HasData() {
		if err != nil || !strings.HasSuffix(strings.ReplaceAll(id.Address.String(), "-", ""), strings.ToUpper(strings.ReplaceAll(p.text("rsp.device_id"), ":", ""))) ||
			fmt.Sprint(id.Revision, id.DeviceType, id.Manufacturer, id.Changes) !=
				fmt.Sprint(p.number("rsp.hart_univ_rev"), p.number("rsp.expanded_device_type"), p.number("rsp.manufacturer_Id"), p.number("rsp.configure_change")) {
			t.Errorf("%+v is %v", id, p)
		}
		compared["identities"]++
	}
	for _, names := range counterparts {
		r, ours := readings[names[0]]
		text, n := p.text("rsp."+names[1]), p.number("rsp."+names[1])
		if !ours || text == "" {
			continue
		}
		compared[names[0]]++
		same := math.Abs(r.Num-n) <= 1e-5*math.Abs(n) && r.Usable() == (f.Status&wire.Malfunction == 0 || r.Point > percentIndex) // tshark shows six digits
		switch {
		case strings.HasSuffix(names[0], "_UNITS"):
			same = r.Text == wire.Unit(n).String() || wire.Unit(n) == wire.NotUsed && !r.Usable()
		case names[1] == "tag", names[1] == "descriptor", names[1] == "message":
			same = r.Text == strings.TrimRight(text, " ") || r.Text == "" && strings.Trim(text, "@") == ""
		case math.IsNaN(n), len(names) > 2 && p.number("rsp."+names[2]) < 0x40:
			same = !r.Usable()
		}
		if !same {
			t.Errorf("command %d: %s is %+v, and tshark shows %s", f.Command, names[0], r, text)
		}
	}
}

func TestCapturedRepliesDecodeAsTsharkShowsThem(t *testing.T) {
	files, _ := filepath.Glob("../../../../shared/inputs/hart-captures/*.pcap*")
	if len(files) == 0 {
		t.Skip("the public captures are not beside this clone")
	} else if _, err := exec.LookPath("tshark"); err != nil && os.Getenv("CI") == "" {
		t.Skip("install tshark")
	}
	compared, direct, rewritten := map[string]int{}, "", t.TempDir()+"/direct.pcapng"
	for _, file := range append(files, rewritten) {
		if file == rewritten {
			command := exec.Command("text2pcap", "-u", "5094,50000", "-", file)
			command.Stdin = strings.NewReader(direct)
			if out, err := command.CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
		}
		for _, p := range dissect(t, file) {
			m, err := wire.NextMessage(bytes.NewReader(p.payload()))
			switch f, damage := m.Frame(); {
			case err != nil || m.Type == wire.TypeRequest:
			case m.ID == 4 && len(m.Body) > 2:
				direct += reframed(m.Body)
			case m.ID == wire.PassFrame && damage != nil:
				compared["damaged"]++
			case m.ID == wire.PassFrame && p.text("command") != "":
				compare(t, f, p, compared)
			case m.ID == wire.PassFrame:
				compared["not shown by tshark"]++
			}
		}
	}
	t.Log(compared)
	for _, names := range counterparts {
		if compared[names[0]] == 0 {
			t.Errorf("%s was never compared", names[0])
		}
	}
	if compared["damaged"] != 1 || compared["identities"] < 4 || compared["not shown by tshark"] > 0 {
		t.Errorf("the counts are %v; the captures hold one wrong checksum", compared)
	}
}
