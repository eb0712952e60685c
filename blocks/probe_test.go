package blocks_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
)

// A probe has a parameter of every kind and class, and state of every type.
type probe struct {
	blocks.Base
	low, high, sp, in, out, choice, flags, count, unset, label blocks.Value
	labelText                                                  string
	first, second                                              blocks.Alarm
	memory                                                     memory
	replaced                                                   []blocks.Value
}

type memory struct {
	flag    bool
	count   int
	num     float64
	text    string
	time    time.Duration
	value   blocks.Value
	status  blocks.Status
	mode    blocks.Mode
	history []float64
}

var probeType = &blocks.Type{
	Name: "Probe", Targets: blocks.In(blocks.Man, blocks.Auto), Start: blocks.Auto,
	Make: func() blocks.Block { return new(probe) },
}

func newProbe() *probe { return probeType.New("P").(*probe) }

func (b *probe) Declare(t *blocks.Table) {
	const always = blocks.AnyMode
	labels := []blocks.Label{{Name: "fail_open", Num: 1}, {Name: "fail_shut", Num: 4}}
	t.Param(&b.low, blocks.Param{Name: "LOW", Min: -5, Max: 50, Write: always})
	t.Param(&b.high, blocks.Param{Name: "HIGH", Default: 10, Write: blocks.In(blocks.OOS)})
	t.Param(&b.sp, blocks.Param{Name: "SP", Class: blocks.Variable, Write: always})
	t.Param(&b.in, blocks.Param{Name: "IN", Class: blocks.Input, Write: always})
	t.Param(&b.out, blocks.Param{Name: "OUT", Class: blocks.Output, Write: blocks.In(blocks.Man, blocks.OOS)})
	t.Param(&b.choice, blocks.Param{Name: "CHOICE", Kind: blocks.Discrete, Default: 1, Labels: labels, Write: always})
	t.Param(&b.flags, blocks.Param{Name: "FLAGS", Kind: blocks.Bits, Labels: labels, Write: always})
	t.Param(&b.count, blocks.Param{Name: "COUNT", Kind: blocks.Discrete, Write: always})
	t.Param(&b.unset, blocks.Param{Name: "UNSET", Default: infinity, Write: always})
	t.Text(&b.label, &b.labelText, blocks.Param{Name: "LABEL", Write: always})
	t.Alarm(&b.first, "first", "")
	t.Alarm(&b.second, "second", "Fill")
}

func (b *probe) Execute(c *blocks.Cycle) { b.SetActual(c, b.Target()) }

func (b *probe) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	switch {
	case s.Is(&b.sp) && w.Num < b.low.Num:
		return 0, errors.New("it is too low")
	case s.Is(&b.sp):
		return min(w.Num, b.high.Num), nil
	}
	return w.Num, nil
}

func (b *probe) Validate() error {
	if b.low.Num > b.high.Num || b.labelText == "clash" {
		return errors.New("the settings clash")
	}
	return nil
}

func (b *probe) Wrote(_ *blocks.Cycle, _ blocks.Slot, old blocks.Value, _ blocks.Origin) {
	b.replaced = append(b.replaced, old)
}

func (b *probe) Persist(s *blocks.State) {
	m := &b.memory
	s.Keep("flag", &m.flag)
	s.Keep("count", &m.count)
	s.Keep("num", &m.num)
	s.Keep("text", &m.text)
	s.Keep("time", &m.time)
	s.Keep("value", &m.value)
	s.Keep("status", &m.status)
	s.Keep("mode", &m.mode)
	s.Keep("history", &m.history)
}

func (b *probe) slot(t *testing.T, name string) blocks.Slot {
	t.Helper()
	s, err := b.Slot(name)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// write makes a write that must be refused with the given words, or accepted if there are none.
func (b *probe) write(t *testing.T, name string, w blocks.Write, refusal string) {
	t.Helper()
	_, err := b.slot(t, name).Write(&blocks.Cycle{}, w)
	if (err != nil) != (refusal != "") || err != nil && !strings.Contains(err.Error(), refusal) {
		t.Errorf("writing %v to %s: got %v, want %q", w.Value, name, err, refusal)
	}
}

func (b *probe) want(t *testing.T, name string, want blocks.Value) {
	t.Helper()
	if got := b.slot(t, name).Value(); got != want {
		t.Errorf("%s is %v, want %v", name, got, want)
	}
}

func number(n float64) blocks.Write { return blocks.Write{Value: blocks.Good(n)} }

func mode(m blocks.Mode) blocks.Write { return number(float64(m)) }
