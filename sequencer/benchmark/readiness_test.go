// Package benchmark measures the sequencer against other evaluators. It is a module of its own, so that ffb does not depend on them.
package benchmark

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"
	lua "github.com/yuin/gopher-lua"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

const analogs, discretes = 10, 7

// An evaluator holds the readiness check: ten comparisons and seven switches, each with its status.
type evaluator struct {
	set   func(input int, v blocks.Value)
	ready func() bool
}

func name(i int) string { return fmt.Sprintf("In%d", i) }

// terms writes the check, with a prefix before each name. A peer has to test each status itself.
func terms(prefix, and string, withStatus bool) string {
	var all []string
	for i := range analogs + discretes {
		term := prefix + name(i)
		if i < analogs {
			term += []string{" > 30", " < 80"}[i%2]
		}
		if all = append(all, term); withStatus {
			all = append(all, name(i)+"Status >= 64")
		}
	}
	return strings.Join(all, and)
}

func inputs() string {
	names := make([]string, analogs+discretes)
	for i := range names {
		names[i] = name(i)
	}
	return "Input " + strings.Join(names[:analogs], ", ") + "\nInput discrete " + strings.Join(names[analogs:], ", ") + "\n"
}

func compile(t testing.TB, text string) (*sequencer.Block, strategy.Directory) {
	programs, findings := lang.Parse(source.NewFile("a.ffb", text))
	dir, block := strategy.Directory{strategy.New(time.Second)}, sequencer.New(programs[0])
	if err := dir[0].Add(block, time.Second); err != nil {
		t.Fatal(err)
	}
	if err := append(findings, programs[0].Check(sequencer.Scope(dir, false))...).Err(); err != nil {
		t.Fatal(err)
	}
	block.Compile(dir)
	return block, dir
}

func setter(block *sequencer.Block) func(int, blocks.Value) {
	return func(i int, v blocks.Value) { slot, _ := block.Lookup(name(i)); *slot.Tamper() = v }
}

func newFFB(t testing.TB) evaluator {
	block, dir := compile(t, "Execution B\n"+inputs()+"Name = Idle")
	file := source.NewFile("check", terms("B.", " AND ", false))
	e, findings := lang.ParseExpression(file.At(1, 1), len(file.Text), sequencer.Scope(dir, false))
	if e == nil {
		t.Fatal(findings)
	}
	check, cycle := sequencer.NewExpression(e, dir), &blocks.Cycle{}
	return evaluator{setter(block), func() bool { return check.Evaluate(cycle).True() }}
}

func newExpr(t testing.TB) evaluator {
	env := map[string]any{}
	set := func(i int, v blocks.Value) {
		if env[name(i)], env[name(i)+"Status"] = v.Num, int(v.Status); i >= analogs {
			env[name(i)] = v.Num > 0
		}
	}
	makeReady(set)
	program, err := expr.Compile(terms("", " && ", true), expr.Env(env), expr.AsBool())
	if err != nil {
		t.Fatal(err)
	}
	var machine vm.VM
	return evaluator{set, func() bool { result, _ := machine.Run(program, env); return result == true }}
}

func newLua(t testing.TB) evaluator {
	state := lua.NewState()
	t.Cleanup(state.Close)
	check, err := state.LoadString("return " + terms("", " and ", true))
	if err != nil {
		t.Fatal(err)
	}
	set := func(i int, v blocks.Value) {
		state.SetGlobal(name(i)+"Status", lua.LNumber(v.Status))
		if state.SetGlobal(name(i), lua.LNumber(v.Num)); i >= analogs {
			state.SetGlobal(name(i), lua.LBool(v.Num > 0))
		}
	}
	return evaluator{set, func() bool {
		state.Push(check)
		state.Call(0, 1)
		defer state.Pop(1)
		return state.Get(-1) == lua.LTrue
	}}
}

func makeReady(set func(int, blocks.Value)) {
	for i := range analogs + discretes {
		set(i, blocks.Good(50))
	}
}

func TestAllThreeComputeTheSame(t *testing.T) {
	all, random, readies := []evaluator{newFFB(t), newExpr(t), newLua(t)}, rand.New(rand.NewPCG(1, 2)), 0
	for range 500 {
		input, v := random.IntN(analogs+discretes), blocks.Value{Num: float64(random.IntN(3) * 50), Status: blocks.Status(random.IntN(256))}
		var results [3]bool
		for i, e := range all {
			makeReady(e.set)
			e.set(input, v)
			results[i] = e.ready()
		}
		if results[0] != results[1] || results[0] != results[2] {
			t.Fatalf("input %d at %v: %v", input, v, results)
		}
		readies += int(blocks.Bool(results[0]).Num)
	}
	if readies < 100 || readies > 400 {
		t.Errorf("%d of 500 were ready, so one side is hardly tried", readies)
	}
	if allocations := testing.AllocsPerRun(100, func() { all[0].ready() }); allocations != 0 {
		t.Errorf("the check allocates %v times", allocations)
	}
}

// against reports how many times as fast work is as each peer, in alternating batches so that all meet the same machine.
func against(b *testing.B, work func() bool) {
	const batch = 1000
	peers := []evaluator{newExpr(b), newLua(b)}
	makeReady(peers[0].set)
	makeReady(peers[1].set)
	var spent [3]time.Duration
	for b.Loop() {
		for i, run := range []func() bool{work, peers[0].ready, peers[1].ready} {
			start := time.Now()
			for range batch {
				if !run() {
					b.Fatal("the check is false, so a peer could cut it short")
				}
			}
			spent[i] += time.Since(start)
		}
	}
	b.ReportMetric(float64(spent[0])/float64(b.N*batch), "ns/op")
	b.ReportMetric(float64(spent[1])/float64(spent[0]), "x-expr")
	b.ReportMetric(float64(spent[2])/float64(spent[0]), "x-lua")
}

func BenchmarkReadiness(b *testing.B) {
	e := newFFB(b)
	makeReady(e.set)
	against(b, e.ready)
}

// One execution of a sequence whose active step evaluates the check, against the peers' check alone.
func BenchmarkSequence(b *testing.B) {
	for _, steps := range []int{24, 2400} {
		b.Run(fmt.Sprint(steps), func(b *testing.B) {
			text := "Sequential B\n" + inputs()
			for i := range steps {
				text += fmt.Sprintf("Name = S%d Watchdog = 100000h Clear = NOT (%s)\n", i, terms("", " AND ", false))
			}
			block, dir := compile(b, text)
			makeReady(setter(block))
			first, _ := block.Lookup(`"S0"`)
			cycle, on := &blocks.Cycle{}, first.Reader()
			against(b, func() bool {
				cycle.Now += time.Millisecond
				dir[0].Execute(cycle)
				return on.Value().True()
			})
		})
	}
}
