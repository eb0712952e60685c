package standard_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/standard"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang/source"
)

// A rig runs blocks with a period of one second. Its methods take assignments like "C.SP=50 C.MODE_BLK=Auto".
type rig struct {
	testing.TB
	*strategy.Strategy
	cycle blocks.Cycle
}

func typeNamed(name string) *blocks.Type {
	types := standard.Types()
	return types[slices.IndexFunc(types, func(t *blocks.Type) bool { return t.Name == name })]
}

// shapedType takes a name like "Claim/A,B", with a list after each slash.
func shapedType(name string) *blocks.Type {
	parts := strings.Split(name, "/")
	if len(parts) == 1 {
		return typeNamed(name)
	}
	var lists [][]string
	for _, list := range parts[1:] {
		lists = append(lists, strings.FieldsFunc(list, func(r rune) bool { return r == ',' }))
	}
	return typeNamed(parts[0]).Shape(lists)
}

// newRig takes blocks like "C:PID", links like "C.IN<T.OUT" and the project's assignments, in which ~ is a space.
func newRig(t testing.TB, project string) *rig {
	t.Helper()
	r := &rig{TB: t, Strategy: strategy.New(time.Second)}
	for word := range strings.FieldsSeq(project) {
		if tag, kind, ok := strings.Cut(word, ":"); ok {
			r.must(r.Add(shapedType(kind).New(tag), time.Second))
		} else if to, from, ok := strings.Cut(word, "<"); ok {
			r.must(r.Link(r.slot(from), r.slot(to)))
		} else {
			r.must(r.write(word, blocks.FromProject))
		}
	}
	for _, b := range r.Blocks() {
		r.must(b.Validate())
	}
	t.Cleanup(func() { // the strategy contains a panic, which no test may overlook
		for _, e := range r.cycle.Events {
			if strings.Contains(e.Message, "its code has failed") {
				t.Error(e)
			}
		}
	})
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) slot(name string) blocks.Slot {
	r.Helper()
	slot, err := strategy.Directory{r.Strategy}.Slot(name)
	r.must(err)
	return slot
}

func (r *rig) get(name string) blocks.Value { return r.slot(name).Value() }

func (r *rig) write(assignment string, by blocks.Origin) error {
	r.Helper()
	name, text, _ := strings.Cut(assignment, "=")
	slot := r.slot(name)
	w, err := slot.Param().Parse(strings.ReplaceAll(text, "~", " "))
	r.must(err)
	w.By = by
	_, err = slot.Write(&r.cycle, w)
	return err
}

func (r *rig) set(assignments string) *rig {
	r.Helper()
	for word := range strings.FieldsSeq(assignments) {
		r.must(r.write(word, blocks.FromOperator))
	}
	return r
}

// feed delivers a value to an input as a link would.
func (r *rig) feed(name string, n float64, status blocks.Status) *rig {
	*r.slot(name).Tamper() = blocks.Value{Num: n, Status: status}
	return r
}

func (r *rig) refuses(assignment, because string) *rig {
	r.Helper()
	if err := r.write(assignment, blocks.FromOperator); err == nil || !strings.Contains(err.Error(), because) {
		r.Fatalf("%s: got %v, want a refusal with %q", assignment, err, because)
	}
	return r
}

func (r *rig) run(cycles int) *rig {
	for range cycles {
		r.Execute(&r.cycle)
		r.cycle.Now += r.Period()
	}
	return r
}

// want checks that the parameters are usable and have the values.
func (r *rig) want(assignments string) *rig {
	r.Helper()
	for word := range strings.FieldsSeq(assignments) {
		name, text, _ := strings.Cut(word, "=")
		w, err := r.slot(name).Param().Parse(text)
		r.must(err)
		r.near(name, w.Num)
	}
	return r
}

func (r *rig) near(name string, want float64) {
	r.Helper()
	p := r.slot(name).Param()
	if got := r.get(name); !got.Usable() || !(math.Abs(got.Num-want) <= 1e-9) {
		r.Fatalf("before t = %s: %s is %s (%s), want %s", r.cycle.Now, name, p.Format(got.Num), got.Status, p.Format(want))
	}
}

// holds runs the cycles, with want after each.
func (r *rig) holds(cycles int, assignments string) *rig {
	r.Helper()
	for range cycles {
		r.run(1).want(assignments)
	}
	return r
}

func (r *rig) status(name string, want blocks.Status) *rig {
	r.Helper()
	if got := r.get(name).Status; got != want {
		r.Fatalf("before t = %s: %s is %q, want %q", r.cycle.Now, name, got, want)
	}
	return r
}

// alarms checks the alarm events since the last call, each given as "+message" or "-message".
func (r *rig) alarms(want ...string) *rig {
	r.Helper()
	var got []string
	for _, e := range r.cycle.Events {
		if sign, ok := map[blocks.EventKind]string{blocks.EventAlarm: "+", blocks.EventAlarmClear: "-"}[e.Kind]; ok {
			got = append(got, sign+e.Message)
		}
	}
	if r.cycle.Events = nil; !slices.Equal(got, want) {
		r.Fatalf("alarm events %q, want %q", got, want)
	}
	return r
}

// alarmed checks that an alarm with a text has been raised since the last call.
func (r *rig) alarmed(text string) *rig {
	r.Helper()
	if !slices.ContainsFunc(r.cycle.Events, func(e blocks.Event) bool { return e.Kind == blocks.EventAlarm && strings.Contains(e.Message, text) }) {
		r.Fatalf("before t = %s: no alarm with %q in %v", r.cycle.Now, text, r.cycle.Events)
	}
	r.cycle.Events = nil
	return r
}

func (r *rig) isBad(name string) *rig {
	r.Helper()
	if v := r.get(name); v.Usable() {
		r.Fatalf("before t = %s: %s is %v, want Bad", r.cycle.Now, name, v)
	}
	return r
}

func (r *rig) says(name, want string) *rig {
	r.Helper()
	if got := r.slot(name).Text(); got != want {
		r.Fatalf("before t = %s: %s is %q, want %q", r.cycle.Now, name, got, want)
	}
	return r
}

func number(n float64) string { return source.FormatNumber(n) }

const (
	good     = blocks.GoodNonCascade
	low      = blocks.LimitLow
	high     = blocks.LimitHigh
	constant = blocks.LimitConstant

	// loop is a controller and its valve, and cascade puts a master above them.
	loop    = "C:PID V:AO V.CAS_IN<C.OUT C.BKCAL_IN<V.BKCAL_OUT V.MODE_BLK=Cas C.IN=50 C.SP=50 "
	cascade = loop + "M:PID C.CAS_IN<M.OUT M.BKCAL_IN<C.BKCAL_OUT M.IN=20 M.SP=20 "
)
