package project

import (
	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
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
