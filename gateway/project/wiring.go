package project

import (
	"fmt"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// sourceOf returns what feeds a parameter of a block of the given type.
func sourceOf(e *entry, kind, name string) (from blocks.Slot, linked bool) {
	if base := e.block.Common(); base.Type().Name == kind {
		if to, exists := base.Lookup(name); exists {
			return e.home.Source(to)
		}
	}
	return from, false
}

// checkWiring finds links that would work, and give a wrong value that is Good.
func (l *loader) checkWiring(e *entry) {
	base := e.block.Common()
	if echo, linked := sourceOf(e, "Watchdog", "IN_D"); linked {
		if beat, _ := e.home.Source(echo); echo.Block() == e.block || echo.Linked() && beat.Block() == e.block && echo.Param().Class == blocks.Point {
			e.fields.Errorf("%s would hear its own write in %s, and never trip; link IN_D to a second point, into which the far end copies the first", base.Tag(), echo)
		}
	}
	if point, linked := sourceOf(e, "AI", "IN"); linked {
		scale, _ := base.Lookup("XD_SCALE.UNITS")
		// Units are free text, so only those that are known to differ count.
		given, known := wire.ParseUnit(point.Param().Units)
		if expected, alsoKnown := wire.ParseUnit(scale.Text()); known && alsoKnown && given != expected {
			e.fields.Warnf("%s is in %s, and the XD_SCALE of %s in %s; nothing converts between them, so give both the same", point, given, base.Tag(), expected)
		}
	}
}

func (l *loader) warn(at source.Pos, rule, format string, args ...any) {
	l.findings = append(l.findings, source.Finding{Pos: at, Warning: true, Rule: rule, Message: fmt.Sprintf(format, args...)})
}

// writtenByPrograms holds the keys of the parameters that are.
func (l *loader) writtenByPrograms() map[string]bool {
	written := map[string]bool{}
	for _, e := range l.entries {
		if block, ok := e.block.(*sequencer.Block); ok {
			for x := range block.Program().Exprs() {
				if target := x.Target(); target != nil && target.Kind == lang.Param {
					written[source.Key(target.Tag+"."+strings.TrimSuffix(target.Name, ".TARGET"))] = true
				}
			}
		}
	}
	return written
}

// isMainInput tells those without which a standard block can do nothing.
func isMainInput(name string) bool {
	return name == "IN" || name == "IN_D" || name == "DEMAND" || strings.HasSuffix(name, ".IN")
}

var otherMainInputs = map[string]string{"Ratio": "IN_1", "Watchdog": "IN_D"}

func (l *loader) warnOfOpenInputs(e *entry, written map[string]bool) {
	base := e.block.Common()
	isOpen := func(slot blocks.Slot) bool {
		return slot.Param().Class == blocks.Input && !slot.Linked() && !slot.Tamper().Usable() && (len(written) == 0 || !written[source.Key(slot.String())])
	}
	if block, ok := e.block.(*sequencer.Block); ok {
		for _, decl := range block.Program().Decls {
			if slot, _ := block.Lookup(decl.Name); isOpen(slot) {
				l.warn(decl.Pos, "unlinked", "%s has no link, so it is Bad until it is written; link it, or make it a Variable", slot)
			}
		}
		return
	}
	for _, slot := range base.Slots() {
		p := slot.Param()
		if !isOpen(slot) {
			continue
		}
		needed := isMainInput(p.Name) && !p.Feedback || strings.HasPrefix(p.Name, "CAS_IN") && base.Target() == blocks.Cas
		if other, differs := otherMainInputs[base.Type().Name]; differs && strings.HasPrefix(p.Name, "IN") {
			needed = p.Name == other
		}
		if needed && base.Target() != blocks.OOS {
			l.warn(e.fields.KeyPos(), "unlinked", "%s has no link, so it is Bad until it is written; add one under links", slot)
		}
	}
}

// warnOfIdleMaster finds a link to CAS_IN that is never followed, or whose range is not that of its slave.
func (l *loader) warnOfIdleMaster(e *entry, written map[string]bool) {
	base := e.block.Common()
	for _, name := range []string{"CAS_IN", "CAS_IN_D"} {
		in, has := base.Lookup(name)
		if !has || !in.Linked() || e.fields.Get("source").Exists() {
			continue
		}
		if base.Target() != blocks.Cas && base.Type().Name != "PID" && !e.fields.Get("mode").Exists() && !written[source.Key(base.Tag()+".MODE_BLK")] {
			l.warn(e.fields.KeyPos(), "mode", "%s starts in %s, and so does not follow its %s; add mode: Cas, or the mode that you mean", base.Tag(), base.Target(), name)
		}
		from, _ := e.home.Source(in)
		master := from.Block().Common()
		top, isScaled := master.Lookup("OUT_SCALE.EU_100")
		if own, has := base.Lookup("PV_SCALE.EU_100"); master.Type().Name == "PID" && isScaled && has && !l.blueprint.Given[top] && own.Tamper().Num != top.Tamper().Num {
			l.warn(e.fields.KeyPos(), "limits", "the PV_SCALE of %s ends at %v, and its master's output goes to %v, unscaled; give %s that range as its OUT_SCALE", base.Tag(), own.Tamper().Num, top.Tamper().Num, master.Tag())
		}
	}
}
