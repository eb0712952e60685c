package sequencer

import (
	"math"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
)

// An assignment stores into one of the block's own names.
type assignment struct {
	expr   *lang.Expr
	target *variable
	mark   *mark // nil unless the expression reads the target
}

// A mark is what lets Total = Total + X recover: the knowledge that this very
// assignment spoiled the status, and what the status was before.
type mark struct {
	target *variable
	before blocks.Status
}

func (m *mark) reset() {} // a mark outlasts its step

func (m *mark) persist(s *blocks.State) {
	owned := m.target.markedBy == m
	s.Keep("owned", &owned)
	s.Keep("before", &m.before)
	if owned {
		m.target.markedBy = m
	} else if m.target.markedBy == m {
		m.target.markedBy = nil
	}
}

// unmarked returns the target's value as if this assignment had never marked it.
func (m *mark) unmarked() blocks.Value {
	if m.target.markedBy == m {
		return blocks.Value{Num: m.target.Num, Status: m.before}
	}
	return m.target.Value
}

func (c *compiler) isAssigned(v *variable) bool { return c.assigned != nil && c.assigned.target == v }

// ownValue compiles a reading of the target inside the assignment's expression.
func (a *assignment) ownValue(c *compiler) evaluator {
	if a.mark == nil {
		a.mark = &mark{target: a.target}
		c.keep(a.expr, a.mark)
	}
	return a.mark.unmarked
}

func (c *compiler) assign(e *lang.Expr) func() int {
	decl := e.Args[0].Decl
	a := &assignment{expr: e, target: c.variables[decl]}
	c.assigned = a
	defer func() { c.assigned = nil }()
	if decl.Type == lang.Text {
		text := c.text(e.Args[1])
		return func() int {
			s, status := text()
			if a.store(blocks.Value{Status: status}); status >= blocks.Uncertain {
				a.target.text = s
			}
			return 1
		}
	}
	evaluate := c.number(e.Args[1])
	if decl.Type == lang.Analog {
		return func() int {
			if v := evaluate(); v.Status.IsGood() {
				a.target.set(blocks.Good(v.Num))
			} else {
				a.store(v)
			}
			return 1
		}
	}
	return func() int { a.store(fit(evaluate(), decl.Type)); return 1 }
}

// fit makes v a whole number of a discrete or bits variable. A discrete keeps
// its truth, so 0.2 gives 1 and -3 gives 0; what does not fit is Bad.
func fit(v blocks.Value, t lang.Type) blocks.Value {
	n, most := math.Round(v.Num), float64(math.MaxUint32)
	if t == lang.Discrete {
		if n, most = max(n, 0), math.MaxUint8; v.Num > 0 {
			n = max(n, 1)
		}
	}
	if n < 0 || n > most {
		return blocks.Value{Status: blocks.Bad}
	}
	return blocks.Value{Num: n, Status: v.Status}
}

func (a *assignment) store(v blocks.Value) {
	target := a.target
	if v.Status.IsGood() {
		target.set(blocks.Good(v.Num))
		return
	}
	if a.mark == nil {
		target.markedBy = nil
	} else if before := a.mark.unmarked().Status; v.Status.Quality() < before.Quality() {
		target.markedBy, a.mark.before = a.mark, before
	} else if v.Status.Quality() > before.Quality() {
		target.markedBy = nil
	} // else the status came with the target, and whoever marked it still owns the mark
	if target.Status = plain(v.Status); v.Usable() {
		target.Num = v.Num
	}
}
