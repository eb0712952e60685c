package host

import (
	"errors"
	"time"
)

// copies tracks the state on its way to the standby, one copy at a time.
//
// While a standby is in step, a cycle's commands and containers go out only when it has that
// cycle's state. So whatever the plant has seen, the standby knows, and its takeover repeats nothing.
type copies struct {
	underWay, wanted bool
	next, sent       []chan<- error // wait for a copy
}

var errLeaseLost = errors.New("this process has lost its lease, and its standby may not have got the change; look at the active one")

// commit comes after a cycle or a write.
func (l *Live) commit() {
	inStep := false
	if l.term != nil {
		l.copies.wanted, inStep = l.term.Standby()
		l.offer()
	}
	if !inStep {
		l.release()
	}
}

func (l *Live) offer() {
	if c := &l.copies; (c.wanted || len(c.next) > 0) && !c.underWay {
		*c = copies{underWay: true, sent: c.next}
		l.term.Offer(l.checkpoint())
	}
}

func (l *Live) release() {
	if l.mayAct() {
		l.field.store()
		l.tellOthers()
	}
}

func (l *Live) mayAct() bool { return l.term == nil || l.term.Valid() }

func (l *Live) copied() {
	if !l.mayAct() {
		return
	}
	for _, waiter := range l.copies.sent {
		waiter <- nil
	}
	l.copies.underWay, l.copies.sent = false, nil
	l.release()
	l.offer()
}

// afterCopy returns where it is told that the standby has the present state, or that there is none.
func (l *Live) afterCopy() <-chan error {
	done := make(chan error, 1)
	if l.term == nil {
		done <- nil
	} else {
		l.copies.next = append(l.copies.next, done)
		l.offer()
	}
	return done
}

// awaitCopy is for when no more cycles run.
func (l *Live) awaitCopy() {
	for done := l.afterCopy(); len(done) == 0 && l.mayAct(); {
		select {
		case <-l.term.Copied:
			l.copied()
		case <-l.term.Context().Done():
		case <-time.After(2 * stuckAfter):
			return
		}
	}
}

func (c *copies) abandon() {
	for _, waiter := range append(c.sent, c.next...) {
		waiter <- errLeaseLost
	}
	*c = copies{}
}
