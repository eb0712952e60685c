package host_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/internal/host"
)

func (r *rig) reload(dryRun bool) string {
	result, err := r.Reload(r.Context(), "eve", dryRun)
	return fmt.Sprint(result.Changes, result.Applied, err)
}

func TestReloadsInMidRampLeaveTheTraceTheSame(t *testing.T) {
	want := undisturbed(t, 35*time.Second)
	inBubble(t, func(r *rig) {
		r.start().set("Fill.Start=on")
		for i, e := range [][4]string{
			{"fill.ffb", "Check the pot", "Look at the pot", `Rise of Fill."Asking": opaction("Check the pot", Done) -> opaction("Look at the pot", Done)`},
			{"fill.ffb", "Rise = Rises = Rises + 1;", "Rise = Dose = 9; Rises = Rises + 1;", `Rise of Fill."Opening"`},
			{"fill.ffb", "Name = Idle ", "Name = Spare Clear = TRUE\nName = Initial Step Clear = TRUE\nName = Idle ", `add the step Fill."Spare"`},
			{"ffb.yaml", "blocks:\n", "containers: {Pot: [LT.OUT]}\nblocks:\n  New: {type: AI, params: {IN: 7}}\n", "add the block New: AI add the section containers]"},
			{"ffb.yaml", "HI_LIM: 80", "LO_LIM: 5", "LT.HI_LIM: 80 -> none LT.LO_LIM: none -> 5"},
		} {
			r.run(5*time.Second).edit(e[0], e[1], e[2])
			r.holds(r.reload(true), e[3], "false <nil>")
			if r.holds(r.reload(false), e[3], "true <nil>"); i == 4 {
				r.holds(r.reload(false), "[] true")
			}
		}
		r.run(10*time.Second).want("Fill.Rises=11 Fill.Dose=3 New.OUT=7 LT.HI_LIM=bad").holds(r.journal(), "[eve] reloaded by eve: add the block New", "Look at the pot")
		if r.stop(); !slices.Equal(r.values(), want) {
			t.Errorf("the outputs went\n%v, and with no reload\n%v", r.values(), want)
		}
	})
}

func TestAnEditWinsAndAllElseStaysAsTuned(t *testing.T) {
	inBubble(t, func(r *rig) {
		drift := func() (text string) {
			r.do(func(l *host.Live) { text = fmt.Sprint(l.Drift()) })
			return text
		}
		if r.start().run(time.Second); drift() != "[]" {
			t.Errorf("untouched, it has drifted: %s", drift())
		}
		r.set("LC.GAIN=3 LC.RESET=30 LC.SP=60 Fill.Start=on").run(time.Second)
		r.holds(drift(), "LC.GAIN: 1 -> 3", "LC.RESET: 20 -> 30", "LC.SP: 50 -> 60")
		r.edit("ffb.yaml", "mode: Auto, params: {GAIN: 1", "mode: Man, params: {GAIN: 2")
		r.holds(r.reload(true), "LC.GAIN: 1 -> 2 (replaces 3, which was set online)", "waits for a fresh start")
		r.want("LC.GAIN=3").reload(false)
		r.run(time.Second).want("LC.GAIN=2 LC.RESET=30 LC.SP=60 LC.MODE_BLK=Auto").restart(time.Second).want("LC.GAIN=2 LC.RESET=30")
		r.edit("ffb.yaml", "RESET: 20", "RESET: 30")
		if r.reload(false); strings.Contains(drift(), "RESET") || strings.Contains(drift(), "GAIN") {
			t.Errorf("the drift is %s", drift())
		}
	})
}

func TestOnlyWhatTheFileSaysCountsAsAnEdit(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.start().set("LC.SP=60 Seal.Push=on").run(time.Second).edit("ffb.yaml", "SP: 50", "SP_LO_LIM: 10")
		r.holds(r.reload(false), "remove LC.SP (it keeps its running value)")
		r.want("LC.SP=60").edit("ffb.yaml", "SP_LO_LIM: 10", "SP_LO_LIM: 20") // which moves the starting SP
		r.holds(r.reload(false), "[LC.SP_LO_LIM: 10 -> 20] true")
		r.want("LC.SP=60").edit("ffb.yaml", "SP_LO_LIM: 20", "SP: 0")
		r.reload(false)
		r.want("LC.SP=0").edit("ffb.yaml", "HI_LIM: 80", "HI_LIM: 80, XD_SCALE: [0, 50]")
		r.holds(r.reload(false), "may move an output")
		r.edit("fill.ffb", "Rise = Pump = ON; Push = OFF  Clear = Stop  Fall = Pump = OFF", "Clear = Stop")
		r.holds(r.want("Seal.Pump=1").reload(false), "never assigned")
		r.want("Seal.Pump=0").edit("fill.ffb", "Running", "Going")
		r.holds(r.reload(false), `the step Seal."Running" is on`)
	})
}

func TestARefusedProjectChangesNothing(t *testing.T) {
	for _, e := range [][4]string{
		{"fill.ffb", "Valve, 60", "Valv, 60", "fill.ffb:5:"},
		{"ffb.yaml", "GAIN: 1", "GAIN: fast", "ffb.yaml:5:"},
		{"fill.ffb", "Opening", "Widening", `the step Fill."Opening" is on`},
		{"ffb.yaml", "  Fill: {source: fill.ffb}\n", "", `the step Fill."Opening" is on`},
		{"fill.ffb", "Running", "Going", `the step Seal."Running" is on`},
	} {
		inBubble(t, func(r *rig) {
			r.start().set("Fill.Start=on Seal.Push=on").run(time.Second).edit(e[0], e[1], e[2])
			r.holds(r.reload(false), "false the project is not reloaded", e[3])
			r.run(time.Second).want("Fill.Valve=4 Seal.Pump=1").holds(r.journal(), "a reload by eve is refused")
		})
	}
}

func TestThePeriodCanChange(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.start().set("Fill.Start=on").run(time.Second).edit("ffb.yaml", "100ms", "700ms")
		r.holds(r.reload(false), "the period: 100ms -> 700ms")
		r.run(6*time.Second).want("Fill.Valve=14.6").edit("ffb.yaml", "700ms", "20ms")
		r.reload(false)
		r.run(time.Second).want("Fill.Valve=16.64") // 9 cycles of the one period, and 51 of the other
	})
}
