package host_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/gateway/internal/store"
)

func (r *rig) export(q store.Query) string {
	var table strings.Builder
	history, err := store.ReadHistory(r.dir + "/state")
	r.must(err)
	defer func() { r.must(history.Close()) }()
	if err := history.Export(r.Context(), q, &table); err != nil {
		return err.Error()
	}
	return table.String()
}

func TestDeadbandRateCapStatusUnitsAndGaps(t *testing.T) {
	inBubble(t, func(r *rig) {
		began := time.Now()
		r.edit("ffb.yaml", "blocks:\n  LT: {type: AI, params: {", "recorder: {every: 2s, points: {LT.OUT: 1, LV.OUT: off}}\nblocks:\n  LT: {type: AI, params: {OUT_SCALE: [0, 100, cm], ")
		r.start().set("LT.IN=40.5").run(3 * time.Second).set("LT.IN=42").run(time.Second).set("LT.IN=44").run(2 * time.Second)
		r.set("LT.MODE_BLK=OOS").run(100 * time.Millisecond).set("LT.OUT_SCALE.UNITS=mm LT.MODE_BLK=Auto").run(time.Second).restart(5 * time.Second).stop()
		const want = `time,LT.OUT [cm],LT.OUT [mm]
00:00.000Z,40,
00:03.100Z,42,
00:05.100Z,44,
00:06.100Z,bad,
00:06.200Z,,44
00:07.101Z,,bad
00:12.150Z,,44
`
		if got := strings.ReplaceAll(r.export(store.Query{Names: []string{"lt.out"}, From: began}), "2000-01-01T00:", ""); got != want {
			t.Errorf("the history is\n%s", got)
		}
		r.holds(r.export(store.Query{Names: []string{"LT.OUT"}, From: began.Add(4 * time.Second), To: began.Add(5 * time.Second)}), "time,LT.OUT [cm]\n2000-01-01T00:00:04.000Z,42\n")
		r.holds(r.export(store.Query{Names: []string{"LV.OUT"}}), "LV.OUT is not recorded")
	})
}

func TestRetentionByAgeAndSize(t *testing.T) {
	first := func(r *rig, name string) time.Time {
		stamp, _, _ := strings.Cut(strings.Split(r.export(store.Query{Names: []string{name}, From: time.Unix(0, 0)}), "\n")[1], ",")
		return must(time.Parse(time.RFC3339, stamp))
	}
	inBubble(t, func(r *rig) {
		r.edit("ffb.yaml", "period: 100ms", "period: 1s\nrecorder: {keep: 1m}")
		if r.start().run(4 * time.Minute).stop(); time.Since(first(r, "Fill.Dose")) < time.Minute || time.Since(first(r, "Fill.Dose")) > 90*time.Second {
			t.Errorf("a constant is known from %s ago", time.Since(first(r, "Fill.Dose")))
		}
	})
	inBubble(t, func(r *rig) {
		blocks := "recorder: {every: 0, max_size: 1MB}\nblocks:\n"
		for i := range 300 {
			blocks += fmt.Sprintf("  N%d: {source: noise.ffb}\n", i)
		}
		r.save("noise.ffb", "Execution Noise\n Output X\nName = A On = X = X + 0.1234567")
		r.edit("ffb.yaml", "blocks:\n", blocks)
		r.start().run(2 * time.Minute).stop() // 4 MB of samples, and up to 10 s of them between two prunings
		if size, age := must(os.Stat(r.dir+"/state/history.db")).Size(), time.Since(first(r, "N7.X")); size > 1.5e6 || age < 15*time.Second {
			t.Errorf("%d bytes hold %s", size, age)
		}
	})
}

func TestAFollowerThatFallsBehindIsDroppedAndDelaysNothing(t *testing.T) {
	inBubble(t, func(r *rig) {
		r.edit("fill.ffb", "Name = Idle     Clear = Start", "Name = Idle  On = log(\"x\")  Clear = Start")
		r.edit("ffb.yaml", "100ms", "10ms")
		events, stop := r.start().Follow()
		defer stop()
		r.run(11 * time.Second).do(func(l *host.Live) {
			if cycles, overruns, _, _ := l.Counts(); cycles < 1100 || overruns > 0 {
				t.Errorf("%d cycles ran, and %d did not", cycles, overruns)
			}
		})
		taken := 0
		for range events {
			taken++
		}
		if taken != 1024 {
			t.Errorf("it got %d cycles' events", taken)
		}
	})
}
