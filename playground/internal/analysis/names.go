package analysis

import (
	"slices"

	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// checkNames finds the declared names that no program uses and no link reads, in any instance of their source.
func (a *analyser) checkNames(programs []*program) {
	used := map[string]bool{}
	for _, home := range a.Directory() {
		for _, block := range home.Blocks() {
			for _, to := range block.Common().Slots() {
				if to.Linked() {
					from, _ := home.Source(to)
					used[source.Key(from.String())] = true
				}
			}
			if running, ok := block.(*sequencer.Block); ok {
				p := &program{analyser: a, Block: running.Program()}
				for e := range p.Exprs() {
					if e.Kind == lang.Local || e.Kind == lang.Param {
						used[p.key(e)] = true
					}
				}
			}
		}
	}
	needed := map[place]bool{}
	for _, p := range programs {
		for _, decl := range p.Decls {
			needed[placeOf(decl.Pos)] = needed[placeOf(decl.Pos)] || used[source.Key(p.Tag+"."+decl.Name)]
		}
	}
	for _, p := range programs {
		for _, decl := range slices.DeleteFunc(slices.Clone(p.Decls), func(d *lang.Decl) bool { return needed[placeOf(d.Pos)] }) {
			a.warn(decl.Pos, "unused", "%s is never used; use it, or remove it", decl.Name)
		}
	}
}
