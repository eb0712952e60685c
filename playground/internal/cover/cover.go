// Package cover finds the parts of a project's programs that no scenario reaches.
package cover

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
)

var kinds = []string{"steps", "branches", "aborts", "watchdogs"}

// An item is one part of a source. Any of its instances can reach it.
type item struct {
	kind    string
	pos     source.Pos
	missed  string
	reached bool
}

// A Coverage watches a session.
type Coverage struct {
	items            []*item
	steps, watchdogs map[[2]string]*item // by tag and step
}

// Watch makes itself the session's observer.
func Watch(session *dryrun.Session) *Coverage {
	c := &Coverage{steps: map[[2]string]*item{}, watchdogs: map[[2]string]*item{}}
	shared := map[string]*item{}
	add := func(kind string, pos source.Pos, format string, args ...any) *item {
		key := fmt.Sprint(kind, pos.File.Name, pos.Offset)
		if shared[key] == nil {
			shared[key] = &item{kind: kind, pos: pos, missed: fmt.Sprintf(format, args...)}
			c.items = append(c.items, shared[key])
		}
		return shared[key]
	}
	for _, block := range session.Programs {
		ways, otherwise := map[*lang.Branch]*item{}, map[*lang.Step]*item{}
		for _, abort := range block.Program().Aborts {
			ways[abort] = add("aborts", abort.Pos, "Abort = %s has never fired", abort)
		}
		for _, s := range block.Program().Steps {
			name := [2]string{block.Tag(), s.Name}
			if c.steps[name] = add("steps", s.Pos, "the step %q has never been on", s.Name); s.Watchdog != nil {
				c.watchdogs[name] = add("watchdogs", s.Watchdog.Pos, "the watchdog of %q has never expired", s.Name)
			}
			for _, next := range s.Next {
				ways[next] = add("branches", next.Pos, "Next = %s has never been taken", next)
			}
			if len(s.Next) > 0 && !slices.ContainsFunc(s.Next, func(next *lang.Branch) bool { return next.If == nil }) {
				otherwise[s] = add("branches", s.Pos, "%q has never been left with no Next true", s.Name)
			}
		}
		block.Took = func(from *lang.Step, way *lang.Branch) {
			if way == nil {
				otherwise[from].reach()
			}
			ways[way].reach()
		}
	}
	session.Observer = c
	return c
}

func (i *item) reach() {
	if i != nil {
		i.reached = true
	}
}

// Events implements [dryrun.Observer].
func (c *Coverage) Events(events []blocks.Event) {
	for _, e := range events {
		if name := [2]string{e.Tag, e.Step}; e.Kind == blocks.EventStepOn {
			c.steps[name].reach()
		} else if dryrun.IsWatchdog(e) {
			c.watchdogs[name].reach()
		}
	}
}

// Row implements [dryrun.Observer].
func (*Coverage) Row(time.Duration) {}

// Write lists what was not reached, and then how much was.
func (c *Coverage) Write(out io.Writer) {
	slices.SortStableFunc(c.items, func(a, b *item) int {
		return cmp.Or(cmp.Compare(a.pos.File.Name, b.pos.File.Name), cmp.Compare(a.pos.Offset, b.pos.Offset))
	})
	reached, all := map[string]int{}, map[string]int{}
	for _, i := range c.items {
		if all[i.kind]++; i.reached {
			reached[i.kind]++
		} else {
			fmt.Fprintf(out, "%s: %s\n", i.pos, source.Printable(i.missed))
		}
	}
	counts := make([]string, len(kinds))
	for i, kind := range kinds {
		counts[i] = fmt.Sprintf("%d of %d %s", reached[kind], all[kind], kind)
	}
	fmt.Fprintln(out, "reached "+strings.Join(counts, ", "))
}
