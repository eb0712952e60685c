package sequencer

import (
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
)

const retryAfter = 5 * time.Second

// A list is one compiled statement. It can stop at any instruction and go on from there later.
type list struct {
	keyword string
	block   *Block
	step    *step // nil for an Abort and for an expression that stands alone
	code    []instruction
	sites   []namedSite
	// value is the last item of a condition, which is evaluated after the code.
	value     evaluator
	valueExpr *lang.Expr
	// once is set for Rise and Fall, whose decisions cannot be left to a next pass.
	once  bool
	key   string // in saved state
	items []item

	at      int  // the instruction to go on with; len(code) for the value
	stopped bool // the last run ended short of the end
	retryAt time.Duration

	failure   string // why a function failed, until it succeeds
	hasFailed bool   // just now
	unproven  bool   // a function that may have failed is waiting to hear

	doubt     *lang.Expr // the Bad condition that could not be decided
	passDoubt *lang.Expr // the first one in this pass
}

// An instruction returns how many instructions to move on: 0 suspends the list.
type instruction struct {
	run  func() int
	expr *lang.Expr
}

// A site is the memory of one call of a function.
type site interface {
	reset()
	persist(*blocks.State)
}

type namedSite struct {
	site
	expr *lang.Expr
	key  string
}

// run goes on with the list's actions, and reports whether it has come to their end.
func (l *list) run() bool {
	if len(l.code) == 0 {
		return true
	}
	done := l.resume()
	l.conclude(done)
	return done
}

// evaluate runs a condition, and reports whether it has come to its value. Until then the value is Bad.
func (l *list) evaluate() (v blocks.Value, done bool) {
	if len(l.code) == 0 && l.failure == "" && l.doubt == nil && l.passDoubt == nil { // as most are, and stay
		if v = l.value(); v.Usable() && !l.hasFailed {
			l.stopped = false
			return v, true
		}
		return l.judge(v)
	}
	if done = l.resume(); !done {
		l.conclude(false)
		return v, false
	}
	return l.judge(l.value())
}

func (l *list) judge(v blocks.Value) (_ blocks.Value, done bool) {
	if done = !l.suspendIfFailed(); !done {
		v.Status = blocks.Bad
	} else if !v.Usable() {
		l.undecided(l.valueExpr)
	}
	l.conclude(done)
	return v, done
}

func (l *list) resume() bool {
	if l.block.clock < l.retryAt {
		return false
	}
	if l.unproven = false; l.once || l.at == 0 {
		l.passDoubt = nil
	}
	for l.at < len(l.code) {
		move := l.code[l.at].run()
		if l.suspendIfFailed() || move == 0 {
			return false
		}
		l.at += move
	}
	return true
}

func (l *list) suspendIfFailed() bool {
	if !l.hasFailed {
		return false
	}
	l.hasFailed, l.retryAt = false, l.block.clock+retryAfter
	return true
}

// conclude lets go of the troubles that this run has not met again.
func (l *list) conclude(done bool) {
	if l.stopped = !done; done {
		l.at = 0
	}
	if l.doubt != l.passDoubt && (done || l.once || l.passDoubt != nil) {
		l.doubt = l.passDoubt
		l.trouble()
	}
	if l.failure != "" && !l.unproven && l.block.clock >= l.retryAt {
		l.failure = ""
		l.trouble()
	}
}

// undecided notes that a Bad condition kept the list from deciding something.
func (l *list) undecided(condition *lang.Expr) {
	if l.passDoubt == nil {
		l.passDoubt = condition
	}
}

// fail suspends the list at the present instruction, which is tried again later.
func (l *list) fail(call *lang.Expr, cause error) {
	l.hasFailed, l.failure = true, call.String()+" failed: "+cause.Error()
	l.trouble()
}

func (l *list) trouble() {
	if l.step != nil {
		l.step.troubled = true
	}
}

// abandon drops the list's place and troubles, but keeps the memory of its sites.
func (l *list) abandon() {
	if l.doubt != nil || l.failure != "" {
		l.trouble()
	}
	l.at, l.stopped, l.retryAt, l.failure, l.doubt, l.passDoubt = 0, false, 0, "", nil, nil
}

func (l *list) reset() {
	l.abandon()
	for _, s := range l.sites {
		s.reset()
	}
}

// current returns the item that the list is at.
func (l *list) current() *lang.Expr {
	if l.at < len(l.code) && (l.stopped || l.value == nil) {
		return l.code[l.at].expr
	}
	return l.valueExpr
}
