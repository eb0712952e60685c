package standard

import (
	"math"
	"slices"

	"github.com/flexblock/ffb/blocks"
)

// A past is what a cause of an MPC has been, as its change since the model began. A gap in its measurement counts as no change.
type past struct {
	values []float64 // that stood in each interval, the latest first
	now    float64   // which stands from now on
	last   blocks.Value
}

func (p *past) forget() { p.values, p.now, p.last = p.values[:0], 0, blocks.Value{} }

// add ends an interval. A manipulated variable was moved at its start, and a disturbance is taken to have moved at its end.
func (p *past) add(v blocks.Value, movedAtStart bool) {
	stood := p.now
	if change := v.Num - p.last.Num; v.Usable() && p.last.Usable() && finite(p.now+change) {
		p.now += change
	}
	if p.last = v; movedAtStart {
		stood = p.now
	}
	kept := p.values[:min(len(p.values), longestHorizon+1)]
	p.values = slices.Insert(slices.Grow(kept, longestHorizon+2-len(kept)), 0, stood)
}

// during gives the value in an interval: 0 is the next, and -1 the one that has just ended.
func (p *past) during(k int) float64 {
	switch {
	case k >= 0:
		return p.now
	case -k > len(p.values):
		return 0
	}
	return p.values[-k-1]
}

func (p *past) persist(s *blocks.State) {
	s.Keep("values", &p.values)
	s.Keep("now", &p.now)
	s.Keep("last", &p.last)
}

// A response is how one controlled variable follows one cause: a dead time and two lags.
type response struct {
	gain, lag, secondLag, delay blocks.Value
	stages                      [2]float64 // the cause after each lag

	step    []float64 // the response to a move of 1, by interval
	stepFor [5]float64
}

func (r *response) declare(t *blocks.Table, pair string) {
	t.Param(&r.gain, setting(pair+".GAIN", 0, "How much the first moves, at rest, when the second does by 1."))
	t.Param(&r.lag, duration(pair+".LAG", blocks.AnyMode, "The time constant of that."))
	t.Param(&r.secondLag, duration(pair+".LAG_2", blocks.AnyMode, "A second, shorter one, such as that of the loop below."))
	t.Param(&r.delay, duration(pair+".DELAY", blocks.AnyMode, "Its dead time, with that of an analyser."))
}

// next takes the stages through the interval k.
func (r *response) next(stages [2]float64, p *past, k int, interval float64) [2]float64 {
	whole, part := math.Modf(min(r.delay.Num/interval, longestHorizon))
	in := (1-part)*p.during(k-int(whole)) + part*p.during(k-int(whole)-1)
	before := stages[0]
	stages[0] = in + (before-in)*math.Exp(-interval/r.lag.Num)
	if r.secondLag.Num == 0 {
		return [2]float64{stages[0], stages[0]}
	}
	mean := (before + stages[0]) / 2
	stages[1] = mean + (stages[1]-mean)*math.Exp(-interval/r.secondLag.Num)
	return stages
}

func (r *response) advance(p *past, interval float64) { r.stages = r.next(r.stages, p, -1, interval) }

// addCourse adds what the cause's past has still to do.
func (r *response) addCourse(course []float64, p *past, interval float64) {
	if r.gain.Num == 0 {
		return
	}
	stages := r.stages
	for k := range course {
		stages = r.next(stages, p, k, interval)
		course[k] += r.gain.Num * (stages[1] - r.stages[1])
	}
}

func (r *response) stepResponse(interval float64) []float64 {
	if model := [...]float64{r.gain.Num, r.lag.Num, r.secondLag.Num, r.delay.Num, interval}; model != r.stepFor {
		atRest := response{gain: r.gain, lag: r.lag, secondLag: r.secondLag, delay: r.delay}
		r.step, r.stepFor = make([]float64, longestHorizon), model
		atRest.addCourse(r.step, &past{now: 1}, interval)
	}
	return r.step
}
