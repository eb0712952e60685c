package analysis

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// A sketch is a chart whose step i ends when Ci is 1, for its first way, or 2, for its second. Its Set is Ji.
type sketch []sketchedStep

type sketchedStep struct {
	ways        [][]int
	legs        []int
	hasSet      bool
	staysForAll bool
}

// randomSketch draws a sound chart, and then perhaps bends some of its ways.
func randomSketch(random *rand.Rand) (k sketch, abort int) {
	add := func(after ...int) int {
		k = append(k, make(sketch, 1)...)
		for _, i := range after {
			k[i].ways = append(k[i].ways, []int{len(k) - 1})
		}
		return len(k) - 1
	}
	var grow func(last, depth int) int
	grow = func(last, depth int) int {
		switch kind := random.IntN(4); {
		case depth == 0 || kind == 0:
			return last
		case kind == 1:
			return add(grow(add(last), depth-1), grow(add(last), depth-1))
		}
		first, second := add(), add()
		k[last].ways = [][]int{{first, second}}
		legs := []int{grow(first, depth-1), grow(second, depth-1)}
		join := add(legs...)
		k[join].legs, k[join].hasSet = legs, random.IntN(4) == 0
		return join
	}
	last := grow(add(add()), 2)
	k[last].ways = [][]int{{0}}
	for range random.IntN(3) {
		s := &k[random.IntN(len(k))]
		switch to := random.IntN(len(k)); random.IntN(7) {
		case 6:
			if i := slices.IndexFunc(k, func(s sketchedStep) bool { return s.legs != nil }); i >= 0 {
				k[k[i].legs[0]].staysForAll, k[k[i].legs[1]].ways, k[i].legs, k[i].hasSet = true, [][]int{{k[i].legs[1]}}, nil, false
			}
		case 0:
			s.staysForAll = true
		case 1, 2:
			s.ways = [][]int{s.ways[0], {to}}
		case 3:
			s.ways[0] = slices.Compact([]int{s.ways[0][0], to})
		default:
			s.ways[0] = []int{to}
		}
	}
	return k, random.IntN(4*len(k)) - 3*len(k)
}

func stepList(steps []int) string {
	return "S" + strings.ReplaceAll(strings.Trim(fmt.Sprint(steps), "[]"), " ", " AND S")
}

func (k sketch) isRecalled(i int) bool {
	for _, join := range k {
		if join.hasSet && slices.Contains(join.legs, i) {
			return true
		}
	}
	return false
}

func (k sketch) text(abort int) string {
	text := "Sequential B\nVariable Trip\n"
	for i := range k {
		text += fmt.Sprintf("Variable C%d, J%[1]d, Rose%[1]d, Fell%[1]d\n", i)
	}
	if abort >= 0 {
		text += fmt.Sprintf("Abort = S%d IF Trip\n", abort)
	}
	for i, s := range k {
		if s.legs != nil {
			text += "Previous = " + stepList(s.legs) + "\n"
		}
		text += fmt.Sprintf("Name = S%d Rise = Rose%[1]d = 1; Fell%[1]d = 0 Fall = Fell%[1]d = 1", i)
		if s.hasSet {
			text += fmt.Sprintf(" Set = J%d", i)
		}
		if !k.isRecalled(i) && s.staysForAll {
			text += " Clear = FALSE"
		} else if !k.isRecalled(i) {
			text += fmt.Sprintf(" Clear = C%d", i)
		}
		if len(s.ways) > 1 {
			text += fmt.Sprintf(" Next = %s IF C%d == 2", stepList(s.ways[1]), i)
		}
		text += " Next = " + stepList(s.ways[0]) + "\n"
	}
	return text
}

// verdicts are the steps, by their numbers, that have each kind of mistake.
type verdicts struct {
	unreachable, stuck, together []int
	twice, open                  bool
}

// A machine tries a chart on the real sequencer, with every choice of inputs in every state.
type machine struct {
	sketch
	*strategy.Strategy
	block *sequencer.Block
	cycle blocks.Cycle
}

func (m *machine) value(format string, i int) *blocks.Value {
	slot, _ := m.block.Lookup(fmt.Sprintf(format, i))
	return slot.Tamper()
}

// A sight holds, for each step, 0 for off, 1 for running, and 2 for waiting at a join.
type sight string

func (m *machine) see() sight {
	steps := make([]byte, len(m.sketch))
	for i := range steps {
		steps[i] = '0' + byte(m.value(`"S%d"`, i).Num*(1+m.value("Fell%d", i).Num))
	}
	return sight(steps)
}

// choices gives every way to set the inputs of the steps that are running.
func (m *machine) choices(now sight) (choices []map[string]float64) {
	choices = []map[string]float64{{}}
	offer := func(name string, values int) {
		for _, choice := range choices {
			for n := range values {
				choices = append(choices, maps.Clone(choice))
				choices[len(choices)-1][name] = float64(n + 1)
			}
		}
	}
	for i, s := range m.sketch {
		if now[i] == '1' && !s.staysForAll && !m.isRecalled(i) {
			offer(fmt.Sprint("C", i), len(s.ways))
		}
		if s.hasSet && now[s.legs[0]] != '0' && now[s.legs[1]] != '0' {
			offer(fmt.Sprint("J", i), 1)
		}
	}
	return append(choices, map[string]float64{"Trip": 1})
}

// try makes one move, and tells the joins that it completed and whether a branch was lost.
func (m *machine) try(before sight, choice map[string]float64) (completed []int, lost bool) {
	for _, inputs := range []map[string]float64{choice, nil} { // the second execution arms the abort again
		for _, decl := range m.block.Program().Decls {
			if slot, _ := m.block.Lookup(decl.Name); decl.Name[0] != 'F' && (decl.Name[0] != 'R' || inputs != nil) {
				*slot.Tamper() = blocks.Good(inputs[decl.Name])
			}
		}
		m.Execute(&m.cycle)
	}
	entries, after := make([]int, len(m.sketch)), m.see()
	arrived := func(leg, join int) bool {
		way := int(choice[fmt.Sprint("C", leg)])
		return before[leg] == '2' || way > 0 && slices.Contains(m.sketch[leg].ways[way-1], join) || choice[fmt.Sprint("J", join)] > 0
	}
	for i, s := range m.sketch {
		if way := int(choice[fmt.Sprint("C", i)]); way > 0 {
			for _, to := range s.ways[way-1] {
				if !slices.Contains(m.sketch[to].legs, i) {
					entries[to]++
				}
			}
		}
		if s.legs != nil && choice["Trip"] == 0 && !slices.ContainsFunc(s.legs, func(leg int) bool { return !arrived(leg, i) || after[leg] == '2' }) {
			entries[i], completed = entries[i]+1, append(completed, i)
		}
	}
	for i, count := range entries {
		lost = lost || count > int(m.value("Rose%d", i).Num)
	}
	m.cycle.Events = nil
	return completed, lost
}

func (m *machine) judge() (v verdicts) {
	m.Execute(&m.cycle)
	saved, sights := []*strategy.State{m.Save()}, []sight{m.see()}
	next, completes := map[int][]int{}, map[[2]int]bool{}
	for at := 0; at < len(sights) && !v.twice; at++ {
		for _, choice := range m.choices(sights[at]) {
			m.Restore(saved[at])
			completed, lost := m.try(sights[at], choice)
			if v.twice = v.twice || lost; !slices.Contains(sights, m.see()) {
				saved, sights = append(saved, m.Save()), append(sights, m.see())
			}
			if choice["Trip"] == 0 {
				next[at] = append(next[at], slices.Index(sights, m.see()))
			}
			for _, join := range completed {
				completes[[2]int{at, join}] = true
			}
		}
	}
	if v.twice {
		return v
	}
	leadsTo := func(from int, goal func(at int) bool) bool {
		seen := []int{from}
		for i := 0; i < len(seen); i++ {
			for _, to := range next[seen[i]] {
				if !slices.Contains(seen, to) {
					seen = append(seen, to)
				}
			}
		}
		return slices.ContainsFunc(seen, goal)
	}
	for i, s := range m.sketch {
		if !slices.ContainsFunc(sights, func(now sight) bool { return now[i] != '0' }) {
			v.unreachable = append(v.unreachable, i)
		}
		for j := range i {
			if slices.ContainsFunc(sights, func(now sight) bool { return now[i] == '1' && now[j] == '1' }) {
				v.together = append(v.together, 100*i+j)
			}
		}
		for at, now := range sights {
			waits := slices.ContainsFunc(s.legs, func(leg int) bool { return now[leg] == '2' || s.hasSet && now[leg] == '1' })
			if waits && !slices.Contains(v.stuck, i) && !leadsTo(at, func(at int) bool { return completes[[2]int{at, i}] }) {
				v.stuck = append(v.stuck, i)
			}
		}
	}
	for at := range sights {
		v.open = v.open || v.stuck == nil && !leadsTo(at, func(at int) bool { return strings.Count(string(sights[at]), "0") == len(m.sketch)-1 })
	}
	return v
}

func (c *chart) verdicts() (v verdicts) {
	if v.twice = len(c.merges()) > 0; v.twice {
		return v
	}
	stuck := c.stuckJoins()
	for i, s := range c.block.Steps {
		if c.first[i] < 0 {
			v.unreachable = append(v.unreachable, i)
		}
		for j := range i {
			if c.together[i][j] {
				v.together = append(v.together, 100*i+j)
			}
		}
		if _, is := stuck[s]; is {
			v.stuck = append(v.stuck, i)
		}
	}
	v.open = v.stuck == nil && len(c.openSplits()) > 0
	return v
}

// Past a lost branch all else follows from that, so there the two must agree on that alone.
func TestTheStructureAgreesWithExecution(t *testing.T) {
	counts := map[string]int{}
	for seed := range uint64(600) {
		k, abort := randomSketch(rand.New(rand.NewPCG(seed, 0)))
		programs, findings := lang.Parse(source.NewFile("random.ffb", k.text(abort)))
		m := &machine{sketch: k, Strategy: strategy.New(time.Second), block: sequencer.New(programs[0])}
		dir := strategy.Directory{m.Strategy}
		if findings = append(findings, programs[0].Check(sequencer.Scope(dir, false))...); len(findings) > 0 || m.Add(m.block, time.Second) != nil {
			t.Fatal(k.text(abort), findings)
		}
		m.block.Compile(dir)
		got, want := explore(programs[0], maxStates).verdicts(), m.judge()
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("seed %d: the analysis has %+v, and execution %+v, for\n%s", seed, got, want, k.text(abort))
		}
		for kind, is := range map[string]bool{"unreachable": got.unreachable != nil, "stuck": got.stuck != nil, "twice": got.twice, "open": got.open,
			"sound and parallel": got.together != nil && got.unreachable == nil && got.stuck == nil && !got.open} {
			counts[kind] += int(blocks.Bool(is).Num)
		}
	}
	if t.Log(counts); slices.Min(slices.Collect(maps.Values(counts))) < 10 {
		t.Error("a kind of chart is too rare")
	}
}
