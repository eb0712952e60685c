package device

import (
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
)

// point is a Point as the core sees it.
type point struct {
	*Point
	value blocks.Value
	text  string
	reads int
	// known is set once a reading has shown that the point is there, since the last outage.
	known   bool
	problem string

	demand     blocks.Value // what a link wants; Bad with no link
	demandText string
	linked     bool
	trips      []blocks.Value
	obeyedAt   time.Duration

	sent             blocks.Value // the latest command; Bad if the device may not hold it
	sentText         string
	sentAt           time.Duration
	issued, settled  int    // tickets
	queued           bool   // in the block's outbox
	failure          string // of the command that settled last
	misfit           string // why the link's value cannot be sent
	misfitNum        float64
	fits             bool
	fitsFrom, fitsAs float64

	alarm blocks.Alarm
}

func (p *point) isTripped() bool {
	return slices.ContainsFunc(p.trips, func(v blocks.Value) bool { return v.Num != 0 || !v.Usable() })
}

// defiesTrip reports whether the device holds another value than the safe one, as when another master has written it.
func (p *point) defiesTrip() bool {
	return p.isTripped() && p.Readable && p.value.Usable() && p.sent.Usable() && p.value.Num != p.sent.Num
}

func (p *point) take(r *Reading) {
	p.reads++
	p.problem, p.value.Status = r.Problem, r.Status
	if r.Usable() {
		p.value.Num, p.text = r.Num, r.Text
	}
	p.known = p.known || r.Problem == ""
}

// outdate makes a value Bad that can no longer be vouched for.
func (p *point) outdate() {
	if p.value.Usable() {
		p.value.Status = blocks.BadCommLastValue
	}
}

func (p *point) lose() {
	p.value.Status = blocks.BadCommLastValue
	if p.reads == 0 {
		p.value.Status = blocks.BadCommNoValue
	}
	p.known, p.problem, p.sent.Status = false, "", blocks.Bad
}

// regain is called when the device answers again. What a write-only point holds is then a guess.
func (p *point) regain() {
	if p.linked {
		p.failure = "" // it is sent afresh; a single write's failure is still to be told
	}
	if !p.Readable {
		p.value.Status = p.guess()
	}
}

func (p *point) guess() blocks.Status {
	if p.reads == 0 {
		return blocks.UncertainInitial
	}
	return blocks.UncertainLastValue
}

func (p *point) settle(r result, online bool) {
	if r.ticket < p.settled {
		return // overtaken by the failure of a later command
	}
	p.settled, p.failure = r.ticket, ""
	if r.err != nil {
		p.failure = r.err.Error()
	}
	switch {
	case p.Readable, !online:
	case r.err == nil:
		p.value, p.text = blocks.Good(r.Num), r.Text
		p.reads++
	case p.linked:
		p.value.Status = blocks.BadDevice
	case p.value.Usable():
		p.value.Status = p.guess()
	}
}

// resendAfter paces the retries of a link's value that the device refused.
const resendAfter = time.Second

// due returns the link's value as the device would hold it, and whether to send it now.
func (p *point) due(now time.Duration) (float64, bool) {
	if !p.demand.Usable() || p.Readable && !p.known {
		p.misfit, p.sent.Status = "", blocks.Bad
		return 0, false
	}
	n, ok := p.fitDemand()
	if !ok {
		return 0, false
	}
	if !p.sent.Usable() || n != p.sent.Num || p.demandText != p.sentText {
		return n, true
	}
	if p.settled < p.issued {
		return n, false
	}
	waited := now - p.sentAt
	return n, (p.failure != "" || p.defiesTrip()) && waited >= resendAfter || p.Refresh > 0 && waited >= p.Refresh
}

func (p *point) fitDemand() (float64, bool) {
	n := p.demand.Num
	if p.misfit != "" && n == p.misfitNum {
		return 0, false
	}
	if p.fits && n == p.fitsFrom { // a link's value mostly stands still
		n = p.fitsAs
	} else if p.Fit != nil && p.Kind != blocks.Text {
		fitted, err := p.Fit(n)
		if err != nil {
			p.misfit, p.misfitNum, p.sent.Status = err.Error(), n, blocks.Bad
			if !p.Readable {
				p.value.Status = blocks.BadConfiguration
			}
			return 0, false
		}
		p.fits, p.fitsFrom, p.fitsAs, n = true, n, fitted, fitted
	}
	p.misfit = ""
	return n, true
}

// report keeps the point's alarm in step with its troubles.
func (p *point) report(c *blocks.Cycle, online bool) {
	action, trouble := "read", p.problem
	if trouble == "" {
		action, trouble = "write", p.misfit
	}
	if trouble == "" && p.demand.Usable() {
		trouble = p.failure
	}
	const patience = 5 * time.Second // for the safe value to be written and read back
	if !p.defiesTrip() {
		p.obeyedAt = c.Now
	} else if trouble == "" && c.Now-p.obeyedAt > patience+p.MaxAge {
		trouble = "it is tripped, and does not keep its safe value; find what else writes it"
	}
	if trouble == "" || !online {
		p.alarm.Clear(c)
	} else if !p.alarm.Active() {
		p.alarm.Raise(c, priorityPoint, "cannot "+action+" "+p.Name+": "+trouble)
	}
}

func (p *point) persist(s *blocks.State) {
	s.Keep("reads", &p.reads)
	s.Keep("known", &p.known)
	s.Keep("problem", &p.problem)
	s.Keep("demand", &p.demand)
	s.Keep("demand text", &p.demandText)
	s.Keep("sent", &p.sent)
	s.Keep("sent text", &p.sentText)
	s.Keep("sent at", &p.sentAt)
	s.Keep("obeyed at", &p.obeyedAt)
	s.Keep("issued", &p.issued)
	s.Keep("settled", &p.settled)
	s.Keep("failure", &p.failure)
	s.Keep("misfit", &p.misfit)
	s.Keep("misfit number", &p.misfitNum)
}
