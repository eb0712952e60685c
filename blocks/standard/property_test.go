package standard_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/flexblock/ffb/blocks"
)

const plant = cascade + "T:AI C.IN<T.OUT T.IN=50 S:DI S.IN_D=0 C.TRK_IN_D<S.OUT_D P:DO C.RESET=10 M.RESET=30 C.MODE_BLK=Cas M.MODE_BLK=Auto"

// A monkey makes the same random writes to any rig, given the same seed.
type monkey struct {
	*rig
	slots, inputs, modes, settings []blocks.Slot
	repairs                        string // made now and then, or the blocks would hardly ever be at work
}

func newMonkey(t *testing.T) *monkey {
	return monkeyOn(t, plant, "T.IN=45 M.IN=22 V.READBACK=30 T.MODE_BLK=Auto V.MODE_BLK=Cas C.MODE_BLK=Cas M.MODE_BLK=Auto")
}

func monkeyOn(t *testing.T, project, repairs string) *monkey {
	m := &monkey{rig: newRig(t, project), repairs: repairs}
	for _, b := range m.Blocks() {
		for _, s := range b.Common().Slots() {
			switch p := s.Param(); {
			case p.Class == blocks.Input && !s.Linked():
				m.inputs = append(m.inputs, s)
			case p.Name == "MODE_BLK":
				m.modes = append(m.modes, s)
			case s.Writable() == nil:
				m.settings = append(m.settings, s)
			}
			m.slots = append(m.slots, s)
		}
	}
	return m
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

func randomValue(random *rand.Rand, p *blocks.Param) (v blocks.Value) {
	v.Status = good
	if random.IntN(5) == 0 {
		v.Status = blocks.Status(random.IntN(256))
	}
	switch {
	case p.Kind == blocks.Bits:
		for _, label := range p.Labels {
			v.Num += label.Num * float64(random.IntN(2))
		}
	case len(p.Labels) > 0:
		v.Num = pick(random, p.Labels).Num
	case random.IntN(12) == 0:
		v.Num = pick(random, []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e308, -1e308, 1e30, 5e-324, 0})
	case p.Kind == blocks.Discrete:
		v.Num = float64(random.IntN(2))
	case p.Units == "s":
		v.Num = float64(random.IntN(8))
	default:
		v.Num = random.Float64()*130 - 15
	}
	return v
}

// meddle makes a few writes, of which many are refused.
func (m *monkey) meddle(seed, cycle int) {
	random := rand.New(rand.NewPCG(uint64(seed), uint64(cycle)))
	write := func(s blocks.Slot) {
		_, _ = s.Write(&m.cycle, blocks.Write{Value: randomValue(random, s.Param())}) // a refusal is as good a test
	}
	m.cycle.Events = m.cycle.Events[:0]
	for range random.IntN(4) {
		switch n := random.IntN(20); {
		case n < 6:
			write(pick(random, m.inputs))
		case n < 9:
			s := pick(random, m.inputs)
			*s.Tamper() = randomValue(random, s.Param())
		case n < 11:
			write(pick(random, m.modes))
		case n < 17:
			write(pick(random, m.settings))
		default: // reach the settings that need OOS
			s := pick(random, m.settings)
			base := s.Block().Common()
			target := base.Target()
			m.set(base.Tag() + ".MODE_BLK=OOS")
			write(s)
			_ = m.write(base.Tag()+".MODE_BLK="+target.String(), blocks.FromOperator) // it may no longer be permitted
		}
	}
	if cycle%20 == 0 {
		for repair := range strings.FieldsSeq(m.repairs) {
			_ = m.write(repair, blocks.FromOperator) // the mode may no longer be permitted
		}
	}
}

func (m *monkey) sameAs(other *monkey) error {
	for i, s := range m.slots {
		a, b := *s.Tamper(), *other.slots[i].Tamper()
		if a.Status != b.Status || math.Float64bits(a.Num) != math.Float64bits(b.Num) {
			return fmt.Errorf("%s is %v and %v", s, a, b)
		}
	}
	if len(m.cycle.Events)+len(other.cycle.Events) > 0 && !reflect.DeepEqual(m.cycle.Events, other.cycle.Events) {
		return fmt.Errorf("the events are %v and %v", m.cycle.Events, other.cycle.Events)
	}
	return nil
}

func TestRestoringChangesNothing(t *testing.T) {
	for seed := range 40 {
		original, restored := newMonkey(t), newMonkey(t)
		for cycle := range 200 {
			original.meddle(seed, cycle)
			restored.meddle(seed, cycle)
			// Some copies run long, to show slow differences, and others are many, to catch brief states.
			if seed%2 == 0 || cycle == seed {
				restored = newMonkey(t)
				restored.Restore(original.Save())
				restored.cycle.Now, restored.cycle.Events = original.cycle.Now, slices.Clone(original.cycle.Events)
			}
			original.run(1)
			restored.run(1)
			if err := original.sameAs(restored); err != nil {
				t.Fatalf("seed %d, cycle %d: %v", seed, cycle, err)
			}
		}
	}
}

// These states are too rare for random writes to reach.
func TestRestoringRareStates(t *testing.T) {
	resume := func(project string, before func(*rig)) *rig {
		r, fresh := newRig(t, project), newRig(t, project)
		before(r)
		fresh.Restore(r.Save())
		fresh.cycle.Now = r.cycle.Now
		return fresh
	}
	resume("V:AO V.READBACK=55", func(r *rig) { r.set("V.SP=20") }).holds(1, "V.OUT=20")
	resume(controller, func(r *rig) { r.run(1).set("C.SP=60").run(1).set("C.GAIN=4") }).holds(1, "C.OUT=50")
	resume(controller+"C.SP_RATE_UP=1", func(r *rig) { r.run(1).set("C.SP=60") }).holds(1, "C.SP_WRK=51")
	resume(controller+"C.CONTROL_OPTS=track_enable C.TRK_IN_D=1", func(r *rig) { r.run(1).feed("C.TRK_IN_D", 0, blocks.Bad) }).holds(1, "C.MODE_BLK=LO")
	resume("V:AO V.MODE_BLK=RCas", func(r *rig) { r.run(30).set("V.RCAS_IN=5") }).holds(1, "V.MODE_BLK=RCas")
}

// limit returns a limit, or the end of the scale if it is not set.
func (r *rig) limit(name, end string) float64 {
	if v := r.slot(name).Tamper(); v.Usable() {
		return v.Num
	}
	return r.slot(end).Tamper().Num
}

func (m *monkey) wantFinite(seed, cycle int) {
	for _, s := range m.slots {
		if v := s.Value(); s.Param().Class != blocks.Input && v.Usable() && (math.IsNaN(v.Num) || math.IsInf(v.Num, 0)) {
			m.Fatalf("seed %d, cycle %d: %s is %v", seed, cycle, s, v)
		}
	}
}

func TestRandomUseKeepsOutputsSound(t *testing.T) {
	seen := map[blocks.Mode]bool{}
	for seed := range 100 {
		m := newMonkey(t)
		for cycle := range 400 {
			m.meddle(seed, cycle)
			m.run(1)
			m.wantFinite(seed, cycle)
			for _, tag := range []string{"C", "M"} {
				base, out := m.Lookup(tag).Common(), m.get(tag+".OUT")
				seen[base.Actual()] = true
				lo, hi := m.limit(tag+".OUT_LO_LIM", tag+".OUT_SCALE.EU_0"), m.limit(tag+".OUT_HI_LIM", tag+".OUT_SCALE.EU_100")
				const noOutLimitsInMan = 1 << 13
				if base.Target() == blocks.Man && int(m.get(tag+".CONTROL_OPTS").Num)&noOutLimitsInMan != 0 {
					lo, hi = min(lo, m.get(tag+".OUT_SCALE.EU_0").Num), max(hi, m.get(tag+".OUT_SCALE.EU_100").Num)
				}
				if out.Usable() && (out.Num < lo || out.Num > hi) {
					t.Fatalf("seed %d, cycle %d: %s.OUT is %v, outside %v to %v", seed, cycle, tag, out, lo, hi)
				}
			}
			if sp := m.get("V.SP"); m.Lookup("V").Common().Actual() == blocks.Cas && cycle > 0 &&
				(sp.Num < m.limit("V.SP_LO_LIM", "V.PV_SCALE.EU_0") || sp.Num > m.limit("V.SP_HI_LIM", "V.PV_SCALE.EU_100")) {
				t.Fatalf("seed %d, cycle %d: V.SP is %v, outside its limits", seed, cycle, sp)
			}
			if out := m.get("P.OUT_D"); out.Usable() && out.Num != float64(uint8(out.Num)) {
				t.Fatalf("seed %d, cycle %d: P.OUT_D is %v", seed, cycle, out)
			}
		}
	}
	if len(seen) != int(blocks.OOS) {
		t.Errorf("only these modes were reached: %v", seen)
	}
}

func TestSteadyCycleAllocatesNothing(t *testing.T) {
	for _, state := range []string{
		"", "T.HI_LIM=10 C.DV_HI_LIM=0 S.DISC_LIM=0 T.PV_FTIME=3 C.RATE=2 C.FF_VAL=1 V.SP_RATE_UP=1",
		"M.MODE_BLK=OOS P.MODE_BLK=Cas", "C.MODE_BLK=ROut V.MODE_BLK=RCas", "T.MODE_BLK=OOS S.SIMULATE_D.ENABLE=on",
	} {
		r := newRig(t, plant).set(state).run(50)
		if n := testing.AllocsPerRun(1, func() { r.run(50) }); n != 0 {
			t.Errorf("%q: %v allocations", state, n)
		}
	}
}

func BenchmarkLoops(b *testing.B) {
	const loops = 10_000
	const one = "T#:AI C#:PID V#:AO C#.IN<T#.OUT V#.CAS_IN<C#.OUT C#.BKCAL_IN<V#.BKCAL_OUT T#.IN<V#.OUT " +
		"T#.PV_FTIME=5 T#.HI_LIM=90 C#.RESET=10 C#.SP=50 C#.MODE_BLK=Auto V#.MODE_BLK=Cas "
	var project strings.Builder
	for i := range loops {
		project.WriteString(strings.ReplaceAll(one, "#", fmt.Sprint(i)))
	}
	r := newRig(b, project.String()).run(500).want("T0.OUT=50")
	b.ReportAllocs()
	for b.Loop() {
		r.run(1)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*loops), "ns/loop")
}
