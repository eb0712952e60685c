package standard

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// A curve is a parameter of points joined by straight lines. It is text, so that one write changes all of it.
type curve struct {
	status blocks.Value
	text   string
	// points are those of parsed, which follows text when they are asked for.
	parsed string
	points [][2]float64
}

func (k *curve) declare(t *blocks.Table, name, doc string) {
	t.Text(&k.status, &k.text, blocks.Param{Name: name, Write: blocks.AnyMode, Doc: doc})
}

func parseCurve(text string) (points [][2]float64, err error) {
	for point := range strings.SplitSeq(text, ",") {
		words := strings.Fields(point)
		if len(words) != 2 {
			return nil, fmt.Errorf("%q is not a point; write two numbers for each, and commas between them, like 0 0, 50 20.5, 100 100", strings.TrimSpace(point))
		}
		x, xOK := source.ParseNumber(words[0])
		if d, err := source.ParseDuration(words[0]); !xOK && err == nil {
			x, xOK = d.Seconds(), true
		}
		y, yOK := source.ParseNumber(words[1])
		switch {
		case !xOK || !yOK || math.Abs(x) > largest || math.Abs(y) > largest:
			return nil, fmt.Errorf("the point %q is not two numbers", strings.TrimSpace(point))
		case len(points) > 0 && x <= points[len(points)-1][0]:
			return nil, fmt.Errorf("the first numbers of the points must rise, and %s does not; reorder them", words[0])
		}
		points = append(points, [2]float64{x, y})
	}
	if len(points) < 2 {
		return nil, errors.New("a curve needs two points at least, like 0 0, 100 100")
	}
	return points, nil
}

func (k *curve) accept(s blocks.Slot, w blocks.Write) (err error) {
	if s.Is(&k.status) {
		_, err = parseCurve(w.Text)
	}
	return err
}

func (k *curve) validate(name string) error {
	if k.text == "" {
		return fmt.Errorf("it needs a %s; add one like %[1]s: [[0, 0], [100, 100]]", name)
	}
	return nil
}

func (k *curve) all() [][2]float64 {
	if k.parsed != k.text || k.points == nil {
		k.parsed = k.text
		if k.points, _ = parseCurve(k.text); k.points == nil { // which Validate does not let run
			k.points = [][2]float64{{0, math.NaN()}, {1, math.NaN()}}
		}
	}
	return k.points
}

func (k *curve) domain() bounds {
	points := k.all()
	return bounds{points[0][0], points[len(points)-1][0]}
}

// at is level beyond the ends. It also gives the segment, from 1, and its slope.
func (k *curve) at(x float64) (y, slope float64, segment int) {
	points := k.all()
	x, segment = k.domain().clamp(x), 1
	for segment < len(points)-1 && x >= points[segment][0] {
		segment++
	}
	from, to := points[segment-1], points[segment]
	if slope = (to[1] - from[1]) / (to[0] - from[0]); x == to[0] {
		return to[1], slope, segment
	}
	return from[1] + slope*(x-from[0]), slope, segment
}

// along turns the limits of an input into those of a result that has a slope against it.
func along(slope float64, limit blocks.Status) blocks.Status {
	if slope < 0 {
		return mirrored(limit)
	}
	return limit
}
