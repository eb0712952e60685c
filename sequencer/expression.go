package sequencer

import (
	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang"
)

// An Expression stands outside any block, as in a scenario. Its timers count the cycle's time.
type Expression struct {
	list list
}

// NewExpression compiles what [lang.ParseExpression] has checked against the Scope of dir.
func NewExpression(e *lang.Expr, dir strategy.Directory) *Expression {
	host := New(&lang.Block{})
	host.names = &names{dir: dir}
	x := &Expression{}
	host.compilerFor(&x.list, "", nil).condition([]*lang.Expr{e})
	return x
}

// Evaluate computes the expression. Call it once in a cycle, for its timers and edges to be right.
func (x *Expression) Evaluate(c *blocks.Cycle) blocks.Value {
	host := x.list.block
	host.cycle, host.clock, host.elapsed = c, c.Now, c.Period
	return x.list.value()
}

// Terms returns the values in the expression.
func (x *Expression) Terms() []Term { return x.list.terms(x.list.valueExpr) }
