package sequencer_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// A rig runs the blocks of one text, with a period of 1 s.
type rig struct {
	*strategy.Strategy
	first *sequencer.Block
	cycle blocks.Cycle
}

func newRig(t testing.TB, text string) *rig {
	t.Helper()
	programs, findings := lang.Parse(source.NewFile("a.ffb", text))
	r := &rig{Strategy: strategy.New(time.Second)}
	dir := strategy.Directory{r.Strategy}
	for _, program := range programs {
		if err := r.Add(sequencer.New(program), time.Second); err != nil {
			t.Fatal(err)
		}
	}
	for _, program := range programs {
		findings = append(findings, program.Check(sequencer.Scope(dir, false))...)
	}
	if findings.Err() != nil {
		t.Fatalf("%s\nin\n%s", findings.Error(), text)
	}
	for _, block := range r.Blocks() {
		block.(*sequencer.Block).Compile(dir)
	}
	r.first = r.Blocks()[0].(*sequencer.Block)
	return r
}

func (r *rig) slot(name string) blocks.Slot {
	slot, _ := r.first.Lookup(name)
	return slot
}

func (r *rig) write(name string, v blocks.Value) error {
	_, err := r.slot(name).Write(&r.cycle, blocks.Write{Value: v})
	return err
}

func (r *rig) run(cycles int) {
	for range cycles {
		r.Execute(&r.cycle)
		if r.cycle.Now += time.Second; r.first.Failed() {
			panic(fmt.Sprint(r.cycle.Events))
		}
	}
}

// disturb does what inputs and an operator might do before one cycle. Some of it is refused.
func (r *rig) disturb(seed uint64, cycle int) {
	random := rand.New(rand.NewPCG(seed, uint64(cycle)))
	statuses := []blocks.Status{blocks.GoodNonCascade, blocks.GoodNonCascade, blocks.GoodCascade, blocks.Uncertain, blocks.BadSensor}
	switch random.IntN(12) {
	case 0, 1, 2, 3, 4:
		_ = r.write([]string{"X", "Y"}[random.IntN(2)], blocks.Value{Num: float64(random.IntN(4)), Status: statuses[random.IntN(5)]})
	case 5:
		_ = r.write("MODE_BLK", blocks.Good(float64([]blocks.Mode{blocks.Man, blocks.OOS, blocks.Auto}[random.IntN(3)])))
	case 6, 7:
		_ = r.write(fmt.Sprintf(`"S%d"`, random.IntN(r.numbered())), blocks.Bool(random.IntN(2) == 0))
	case 8:
		for _, prompt := range r.first.Prompts() {
			_ = r.first.Answer(&r.cycle, prompt, 2, "test")
		}
	default:
		_ = r.write("MODE_BLK", blocks.Good(float64(blocks.Auto)))
	}
}

func (r *rig) numbered() (n int) {
	for _, step := range r.first.Program().Steps {
		if strings.HasPrefix(step.Name, "S") && len(step.Name) == 2 {
			n++
		}
	}
	return n
}

// picture is all that can be seen from outside.
func (r *rig) picture(t *testing.T) string {
	text := fmt.Sprint(r.cycle.Events, r.first.Waiting(), len(r.first.Prompts()))
	r.cycle.Events = nil
	for _, block := range r.Blocks() {
		for _, slot := range block.Common().Slots() {
			v := slot.Value()
			if v.Usable() && (math.IsNaN(v.Num) || math.IsInf(v.Num, 0)) {
				t.Fatalf("%s is a usable %v", slot, v.Num)
			}
			text += fmt.Sprintf("\n%s %v %d", slot, v.Num, v.Status)
		}
	}
	return text
}

// One rig runs straight through. The other is thrown away before every cycle,
// and its state put into a fresh one or into one that has run something else.
func TestSavingAndRestoringChangesNothing(t *testing.T) {
	for seed := range uint64(150) {
		text := randomProgram(seed)
		straight, restored, spare := newRig(t, text), newRig(t, text), newRig(t, text)
		for cycle := range 60 {
			if cycle%20 == 7 {
				spare = newRig(t, text)
			}
			spare.disturb(seed+1, cycle)
			spare.run(1)
			spare.Restore(restored.Save())
			spare.cycle = blocks.Cycle{Now: restored.cycle.Now}
			restored, spare = spare, restored
			for _, r := range []*rig{straight, restored} {
				r.disturb(seed, cycle)
				r.run(1)
			}
			if want, got := straight.picture(t), restored.picture(t); got != want {
				t.Fatalf("seed %d, cycle %d:\n%s\ngot %s\n\nwant %s", seed, cycle, text, got, want)
			}
		}
	}
}

func TestASequenceIsAlwaysSomewhere(t *testing.T) {
	for seed := range uint64(300) {
		r := newRig(t, randomProgram(seed))
		for cycle := range 100 {
			r.disturb(seed, cycle)
			if r.run(1); r.first.Program().Sequential && r.first.Target() != blocks.OOS && len(r.first.Waiting()) == 0 {
				t.Fatalf("seed %d, cycle %d: no step is on", seed, cycle)
			}
		}
	}
}

// Chains of limits and switches have a fast path; adding 0 to each name keeps a chain off it.
func TestTheFastPathAgreesWithThePlainOne(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		terms := make([]string, 2+random.IntN(4))
		for i := range terms {
			form := []string{"%s", "NOT %s", "%s < 1", "%s <= 1", "%s > 1", "%s >= 1", "%s == 1", "%s > -1"}[random.IntN(8)]
			terms[i] = fmt.Sprintf(form, []string{"X", "Y"}[random.IntN(2)])
		}
		chain := strings.Join(terms, []string{" AND ", " OR "}[random.IntN(2)])
		plain := strings.NewReplacer("X", "(X + 0)", "Y", "(Y + 0)").Replace(chain)
		r := newRig(t, "Execution P\n"+declarations+"Name = S0 On = A = "+chain+"; B = "+plain)
		for range 40 {
			for _, name := range []string{"X", "Y"} {
				_ = r.write(name, blocks.Value{Num: float64(random.IntN(4) - 1), Status: blocks.Status(random.IntN(256) | random.IntN(2)<<7)})
			}
			if r.run(1); r.slot("A").Value() != r.slot("B").Value() {
				t.Fatalf("%s with %v and %v: %v, and plainly %v", chain, r.slot("X").Value(), r.slot("Y").Value(), r.slot("A").Value(), r.slot("B").Value())
			}
		}
	}
}

func TestWaitingNamesTheValues(t *testing.T) {
	r := newRig(t, `Sequential P
		Input Level, Flow
		Variable Speed
		Name = Split Clear = TRUE Next = Fill AND Spin AND Done
		Name = Fill Clear = Level > 35 AND waitfor(1m, Flow > 2) Next = Join
		Name = Spin Rise = ramp(Speed, 100, 2) Clear = TRUE Next = Join
		Name = Done Clear = TRUE
		Previous = Fill AND Spin AND Done
		Name = Join Clear = TRUE`)
	if err := r.write("Flow", blocks.Good(3)); err != nil {
		t.Fatal(err)
	}
	r.run(6)
	want := `["Fill", on for 4s, waits for Clear = Level > 35 AND waitfor(1m, Flow > 2) (Level is Bad, not connected, last 0; waitfor is 3s so far; Flow is 3) ` +
		`"Spin", on for 4s, waits for Rise = ramp(Speed, 100, 2) (ramp is at 10 on the way to 100; Speed is 10) ` +
		`"Done", on for 4s, waits for the join "Join" ("Fill" is not done; "Spin" is not done)]`
	if got := fmt.Sprint(r.first.Waiting()); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestWritesByHandObeyTheMode(t *testing.T) {
	r := newRig(t, "Sequential P\nOutput O\nName = A Clear = FALSE\nName = Fill Pot Clear = FALSE")
	r.run(1)
	for _, name := range []string{"O", `"Fill Pot"`} {
		if err := r.write(name, blocks.Good(1)); err == nil || !strings.Contains(err.Error(), "needs Man or OOS") {
			t.Errorf("%s in Auto: got %v", name, err)
		}
	}
	_ = r.write("MODE_BLK", blocks.Good(float64(blocks.Man)))
	_, err := r.slot("STEP.JUMP").Write(&r.cycle, blocks.Write{Value: blocks.Good(0), Text: "Fil Pot"})
	if err == nil || !strings.Contains(err.Error(), `did you mean "Fill Pot"?`) || !r.slot(`"A"`).Value().True() {
		t.Errorf("a jump to no step: got %v", err)
	}
}
