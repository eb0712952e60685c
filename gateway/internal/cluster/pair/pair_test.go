package pair

import (
	"os"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/internal/cluster/bus"
)

func TestAVersion1LeaseSaysWhoMayTakeItWhen(t *testing.T) {
	data, _ := os.ReadFile("testdata/lease-1.json")
	held, err := decodeRecord(data)
	if err != nil || held.Progress != (Progress{"CCCCCCCCCCCCC", time.Minute}) {
		t.Fatal(held, err)
	}
	released := held
	released.Holder = ""
	// The holder's lease is longer than this process's own.
	for process, want := range map[string][2]time.Duration{held.Holder: {0, 3}, held.Heir: {3, 0}, "STRANGER": {23, 3}} {
		p := &Pair{bus: &bus.Bus{Process: process}, lease: 2 * time.Second}
		if got := [2]time.Duration{p.patience(held, 1) / time.Second, p.patience(released, 1) / time.Second}; got != want {
			t.Errorf("%s waits %d s for it, and %d s once it is released", process, got[0], got[1])
		}
	}
	if _, err := decodeRecord([]byte(`{"version": 2}`)); err == nil {
		t.Error("a later version is taken")
	}
}
