package hart

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/hart/link"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

const (
	// settingsEvery serves a device that does not flag a change. While its flag stays on, which
	// ffb leaves for its owner to reset, the next change cannot show, so it is looked for more often.
	settingsEvery, flaggedEvery = 10 * time.Minute, 15 * time.Second
	statusEvery, troubledEvery  = time.Minute, 5 * time.Second
	refusedEvery                = 5 * time.Second
)

// A job is a request that is made again and again.
type job struct {
	request
	// take reads a reply that has data. It returns an error if that cannot be used.
	take   func(wire.Frame) error
	points []*point
	every  func() time.Duration
	// setting is set if it is due when the configuration changes. Until then, held stands.
	setting bool
	held    *wire.Frame

	due, pendingSince time.Time
	// unanswered jobs get no retries, which would hold the others up at each turn.
	unanswered bool
}

// An agenda is a unit's jobs.
type agenda struct {
	jobs                              []*job
	diagnose, measure, current, watch *job
	jobOf                             map[*point]*job
	codes                             []byte // of the device variables behind PV, SV, TV and QV, as far as they are known
}

func always(d time.Duration) func() time.Duration { return func() time.Duration { return d } }

// while gives the one period when a bit of the status is set, and otherwise the other.
func (u *unit) while(bit byte, then, otherwise time.Duration) func() time.Duration {
	return func() time.Duration {
		if u.status&bit != 0 {
			return then
		}
		return otherwise
	}
}

// plan lists the jobs, in the order of their first turn: what qualifies a measurement comes before it.
func (u *unit) plan() {
	points := u.described.points
	u.agenda = agenda{
		diagnose: &job{request: request{command: wire.ReadStatus}, every: u.while(wire.MoreStatus, troubledEvery, statusEvery),
			take: func(f wire.Frame) error { u.takeMoreStatus(f.Data); return nil }},
		measure: &job{points: points[pvIndex:currentIndex], every: always(u.poll), take: u.takeMeasurement},
		current: &job{request: request{command: wire.ReadCurrent}, points: points[currentIndex:statusIndex], every: always(u.poll), take: u.takeSide},
		jobOf:   map[*point]*job{},
	}
	u.restartMeasuring()
	u.jobs = []*job{u.diagnose, u.measure, u.current}
	settings := always(settingsEvery)
	if u.Revision < 6 {
		settings = u.while(wire.ConfigurationChanged, 4*flaggedEvery, settingsEvery)
	}
	type kind struct {
		request
		poll time.Duration
	}
	shared := map[kind]*job{}
	for _, p := range points[rangeLowIndex:] {
		if u.Revision < 6 && (p.role == variable || p.standard && p.command == wire.ReadLongTag) {
			u.lack(p, fmt.Sprintf("a HART 5 device has no command %d", p.command))
			continue
		}
		j := shared[kind{p.request, p.poll}]
		if j == nil {
			j = &job{request: p.request, every: always(p.poll), setting: p.poll == 0}
			if j.take = u.takerOf(j); j.setting {
				j.every = settings
			}
			shared[kind{p.request, p.poll}], u.jobs = j, append(u.jobs, j)
		}
		j.points, u.jobOf[p] = append(j.points, p), j
	}
	u.watch = &job{every: u.while(wire.ConfigurationChanged, min(15*u.poll, flaggedEvery), statusEvery), take: u.takeIdentity}
	u.watch.due, u.jobs = time.Now().Add(u.watch.every()), append(u.jobs, u.watch)
}

func (u *unit) takerOf(j *job) func(wire.Frame) error {
	return func(f wire.Frame) error {
		for _, p := range j.points {
			if p.role != variable {
				u.takeMapped(p, f)
			} else if err := u.takeDeviceVariable(p, f); err != nil {
				return err
			}
		}
		return nil
	}
}

// takeSide is takeCurrent, and has PV read again if the current shows another limit for it.
func (u *unit) takeSide(f wire.Frame) error {
	before := u.side
	err := u.takeCurrent(f)
	if u.side != before {
		u.measure.hurry()
	}
	return err
}

func (u *unit) takeIdentity(f wire.Frame) error {
	id, err := wire.DecodeIdentity(f.Data)
	if err != nil {
		return err
	}
	if id.Changes != u.Changes {
		u.reconfigure()
	} else if u.measure.command != wire.ReadVariables { // it may have refused the better one only while it was starting
		u.restartMeasuring()
	}
	u.Changes, u.Extended = id.Changes, id.Extended
	return u.recognise(id)
}

// reconfigure has the settings read again.
func (u *unit) reconfigure() {
	u.restartMeasuring()
	for _, j := range u.jobs {
		if j.setting {
			j.due, j.held = time.Now(), nil
		}
	}
}

// takeStatus follows the status byte that comes with every reply.
func (u *unit) takeStatus(status byte) {
	changed := status ^ u.status
	if u.status = status; changed == 0 {
		return
	}
	// Either edge counts: the flag may have been reset by another master that made a change.
	if changed&wire.ConfigurationChanged != 0 || changed&status&wire.ColdStart != 0 {
		u.reconfigure()
		u.watch.hurry()
	}
	for _, j := range []*job{u.diagnose, u.measure, u.current} {
		j.hurry()
	}
}

func (j *job) hurry() {
	if now := time.Now(); now.Before(j.due) {
		j.due = now
	}
}

// do returns an error if the device is lost.
func (u *unit) do(j *job) error {
	began := time.Now()
	if j == u.diagnose && u.Revision < 7 && u.status&wire.MoreStatus == 0 { // it need not have the command
		u.takeMoreStatus(nil)
		j.due = began.Add(j.every())
		return nil
	}
	q := link.Query{Command: j.command, Data: []byte(j.data)}
	if !j.unanswered {
		q.Retries = u.retries
	}
	a, err := u.ask(u.line.Ask, q)
	if errors.Is(err, errReopened) || errors.As(err, new(link.Unreachable)) {
		return err
	}
	if err != nil && !j.unanswered { // at once, and with no alarm yet
		u.fail(j, blocks.BadCommLastValue, nil)
		u.publish()
	}
	if j.unanswered = err != nil; j.unanswered { // the device may be gone, or just not answer this command
		if gone := u.confirm(); gone != nil {
			return err
		}
		u.fail(j, blocks.BadDevice, fmt.Errorf("the device answers command 0, but not %d: %w", j.command, err))
		return nil
	}
	if a.Code.Pending() {
		j.pendingSince = cmp.Or(j.pendingSince, began)
		if waited := time.Since(j.pendingSince); waited < link.PendingLimit {
			j.due = time.Now().Add(link.PendingPause(waited))
			return nil
		}
	}
	j.pendingSince, j.due = time.Time{}, began.Add(j.every())
	return u.settle(j, a)
}

func (u *unit) settle(j *job, a link.Answer) error {
	err := a.Refusal(j.command)
	if err == nil {
		asked := j.request
		if u.takeStatus(a.Status); j.request != asked { // the configuration has changed
			return nil
		}
		if err = j.take(a.Frame); j.setting && err == nil {
			j.held = &a.Frame
		}
	}
	switch {
	case errors.Is(err, errStranger):
		return err
	case err == nil && j == u.measure:
		u.latestAt = a.At
		u.repeatSettings()
	case err == nil:
	case j == u.measure && (a.Code.Lasting() || errors.Is(err, errNoSlots)) && u.measureOtherwise():
	case a.Code.Lasting() && j != u.measure:
		for _, p := range j.points {
			u.lack(p, err.Error())
		}
		j.held, j.due = nil, time.Now().Add(max(j.every(), refusedEvery))
	default:
		u.fail(j, blocks.BadDevice, err)
	}
	return nil
}

// repeatSettings gives them as fresh, for the device has just shown no change, and a readvalue waits for a fresh reading.
func (u *unit) repeatSettings() {
	for _, j := range u.jobs {
		if j.held != nil {
			_ = j.take(*j.held) // it was taken before
		}
	}
}

func (u *unit) fail(j *job, status blocks.Status, cause error) {
	for i, p := range j.points {
		problem := ""
		if cause != nil && (p.listed || i == 0) { // one alarm tells of a standard command
			problem = cause.Error()
		}
		u.add(p, blocks.Value{Status: status}, "", problem)
	}
	if j == u.measure {
		for i := range u.quality {
			u.quality[i] = justNow(status)
		}
	}
	pause := min(j.every(), refusedEvery)
	if j.setting || j == u.diagnose {
		pause = flaggedEvery
	}
	j.held, j.pendingSince, j.due = nil, time.Time{}, time.Now().Add(pause)
}
