package scenario

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/sequencer"
)

// An action is a statement that is ready to play.
type action func() error

// A binder turns statements into actions. After a finding its actions are never played.
type binder struct {
	*Run
	statement
	findings source.Findings
}

var keywords = []string{"set", "run", "expect", "always", "never", "answer", "autoanswer", "fault", "clock", "Scenario"}

// Bind resolves the scenario's names in a session, and changes nothing in it.
func (s *Scenario) Bind(session *dryrun.Session) (*Run, source.Findings) {
	b := &binder{Run: &Run{Session: session, Who: "scenario"}}
	for _, b.statement = range s.statements {
		b.actions = append(b.actions, b.noted(b.bind()))
	}
	return b.Run, b.findings
}

// noted has a statement that changes the run tell Did.
func (b *binder) noted(act action) action {
	if !slices.ContainsFunc([]string{"set", "answer", "autoanswer", "fault", "clock"}, b.keyword.is) {
		return act
	}
	line := strings.TrimSpace(b.keyword.text + " " + b.rest.text)
	return func() error {
		err := act()
		if err == nil && b.Did != nil {
			b.Did(line)
		}
		return err
	}
}

func (b *binder) bind() action {
	switch strings.ToLower(b.keyword.text) {
	case "set":
		return b.set()
	case "run":
		d := b.duration(b.rest)
		return func() error { return b.runFor(d) }
	case "expect":
		return b.expect()
	case "always":
		return b.invariant(true)
	case "never":
		return b.invariant(false)
	case "answer":
		return b.answer()
	case "autoanswer":
		on := !b.rest.is("off")
		if on && !b.rest.is("on") && b.rest.text != "" {
			b.fail(b.rest, "write autoanswer, or autoanswer off")
		}
		return func() error { b.AutoAnswer(on); return nil }
	case "fault":
		return b.fault()
	case "clock":
		return b.clock()
	}
	if b.keyword.is("wait") {
		b.fail(b.keyword, "wait is not a statement; write run 30s, or expect CONDITION within 30s")
	} else if near := source.Nearest(b.keyword.text, keywords); near != "" {
		b.fail(b.keyword, "%s is not a statement; did you mean %s?", b.keyword.text, near)
	} else {
		b.fail(b.keyword, "%s is not a statement; start the line with one of %s, or with # for a comment", b.keyword.text, strings.Join(keywords, ", "))
	}
	return nil
}

// fail reports the first fault of a statement.
func (b *binder) fail(at span, format string, args ...any) {
	if n := len(b.findings); n == 0 || b.findings[n-1].Pos.Offset < b.keyword.pos.Offset {
		b.findings.Errorf(at.pos, format, args...)
	}
}

func (b *binder) duration(s span) time.Duration {
	d, err := source.ParseDuration(strings.ReplaceAll(s.text, " ", ""))
	if err != nil {
		b.fail(s, "%v", err)
	}
	return d
}

var timeClause = regexp.MustCompile(`(?i)^(.*?)\s*\b(within|for)\s+([^()"]*)$`)

// limits takes "within TIME" and "for TIME" off the end of s.
func (b *binder) limits(s span) (head span, within, lasting time.Duration) {
	for range 2 {
		groups, ok := s.lastClause()
		if !ok {
			break
		}
		if s = groups[0]; groups[1].is("within") {
			within = b.duration(groups[2])
		} else {
			lasting = b.duration(groups[2])
		}
	}
	return s, within, lasting
}

// lastClause finds the clause nearest to the end.
func (s span) lastClause() ([]span, bool) {
	groups, ok := s.match(timeClause)
	if !ok {
		return nil, false
	}
	if later, ok := groups[2].lastClause(); ok {
		later[0] = s.slice(0, later[1].pos.Offset-s.pos.Offset)
		return later, true
	}
	return groups, true
}

func (b *binder) expression(s span) *sequencer.Expression {
	if s.text == "" {
		b.fail(b.keyword, "%s needs an expression after it, like Pot.Level > 35", b.keyword.text)
		return nil
	}
	dir := b.Directory()
	e, findings := lang.ParseExpression(s.pos, s.pos.Offset+len(s.text), sequencer.Scope(dir, false))
	if e == nil {
		b.fail(span{pos: findings[0].Pos}, "%s", findings[0].Message)
		return nil
	}
	return sequencer.NewExpression(e, dir)
}

func (b *binder) slot(s span) (blocks.Slot, bool) {
	slot, err := b.Directory().Slot(s.text)
	if err != nil {
		b.fail(s, "%v", err)
	}
	return slot, err == nil
}

func (b *binder) block(s span) blocks.Block {
	block, err := b.Directory().Block(strings.Trim(s.text, "'"))
	if err != nil {
		b.fail(s, "%v", err)
	}
	return block
}

func (b *binder) clock() action {
	at, err := time.Parse("15:04:05", b.rest.text)
	if err != nil {
		if at, err = time.Parse("15:04", b.rest.text); err != nil {
			b.fail(b.rest, "clock takes a time of day, like 06:30 or 23:59:50")
		}
	}
	sinceMidnight := at.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC))
	return func() error { b.SetClock(sinceMidnight); return nil }
}
