package opcua_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/crew"
	"github.com/flexblock/ffb/gateway/internal/devicetest"
)

func TestAPanicOfOneSessionEndsAllAndIsRaisedInRun(t *testing.T) {
	const twoSessions = "devices: {A: &a {protocol: opcua, url: %q, timeout: 1m, points: {P: {node: /P}}}, B: {<<: *a, poll: 1s}}"
	p, err := devicetest.Load(fmt.Sprintf(twoSessions, "opc.tcp://plant.invalid"))
	if err != nil {
		t.Fatal(err)
	}
	urls, stop, err := p.Drivers[0].(device.Emulator).Emulate(map[string]device.Plant{"A": counting{}, "B": counting{}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	r := devicetest.New(t, t.TempDir(), fmt.Sprintf(twoSessions, urls["A"]))
	r.Images["A"] = device.NewImage(r.Devices[0], func() time.Duration { panic("watch") })
	if caught := crew.Catch(func() { r.Drivers[0].Run(t.Context(), r.Images) }); caught == nil || caught.Value != "watch" {
		t.Errorf("Run raises %v", caught)
	}
}
