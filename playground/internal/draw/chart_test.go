package draw

import (
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// randomChart has selections, splits, joins, loops and aborts.
func randomChart(random *rand.Rand) string {
	count := 2 + random.IntN(14)
	some := func(most int, not int) (names []string) {
		for _, i := range random.Perm(count)[:1+random.IntN(min(most, count-1))] {
			if i != not {
				names = append(names, fmt.Sprint("S", i))
			}
		}
		return names
	}
	text := "Sequential C\n Variable X\n"
	if random.IntN(2) == 0 {
		text += "Abort = " + some(1, -1)[0] + " IF X > 9\n"
	}
	for i := range count {
		if legs := some(3, i); len(legs) > 0 && random.IntN(5) == 0 {
			text += "Previous = " + strings.Join(legs, " AND ") + "\n"
		}
		text += fmt.Sprintf("Name = S%d\nClear = X > 1%s\n", i, strings.Repeat(" AND X < 100", random.IntN(12)))
		for left := random.IntN(3); left > 0; left-- {
			text += "Next = " + strings.Join(some(2, -1), " AND ") + map[bool]string{false: " IF X"}[left == 1 && random.IntN(2) == 0] + "\n"
		}
	}
	return text
}

type segment struct{ x1, y1, x2, y2 int }

var (
	boxPattern  = regexp.MustCompile(`data-step="(\w+)".*\n<rect class="box" x="(\d+)" y="(\d+)" width="(\d+)" height="(\d+)"`)
	wirePattern = regexp.MustCompile(`class="wire" d="M(\d+) (\d+)L(\d+) (\d+)"`)
)

func segmentOf(texts []string) (s segment) {
	_, _ = fmt.Sscan(strings.Join(texts, " "), &s.x1, &s.y1, &s.x2, &s.y2)
	return s
}

func TestEveryStepAndEveryWayIsDrawnAndNothingCrossesAStep(t *testing.T) {
	for seed := range uint64(1500) {
		text := randomChart(rand.New(rand.NewPCG(seed, 0)))
		programs, findings := lang.Parse(source.NewFile("c", text))
		if err := append(findings, programs[0].Check(nil)...).Err(); err != nil {
			t.Fatal(err)
		}
		d := Chart(nil, programs[0])
		svg, boxes := d.File(), map[string]segment{}
		if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil {
			t.Fatal(err)
		}
		var obstacles []segment
		for _, match := range wirePattern.FindAllStringSubmatch(svg, -1) {
			s := segmentOf(match[1:])
			obstacles = append(obstacles, segment{min(s.x1, s.x2), s.y1, max(s.x1, s.x2), s.y2})
			if s.y2 < s.y1 {
				t.Fatalf("seed %d: a line leads up\n%s", seed, text)
			}
		}
		for _, match := range boxPattern.FindAllStringSubmatch(svg, -1) {
			box := segmentOf(match[2:])
			box.x2, box.y2 = box.x1+box.x2, box.y1+box.y2
			if box.x2 > d.width || box.y2 > d.height || slices.ContainsFunc(obstacles, func(s segment) bool { return s.x1 < box.x2 && box.x1 < s.x2 && s.y1 < box.y2 && box.y1 < s.y2 }) {
				t.Fatalf("seed %d: %s is crossed, or off the sheet\n%s", seed, match[1], text)
			}
			boxes[match[1]], obstacles = box, append(obstacles, box)
		}
		jumps := 0
		for _, n := range slices.Concat(arrange(programs[0])...) {
			var want, got []string
			for _, next := range n.Next {
				for _, step := range next.Steps {
					want = append(want, step.Name)
				}
			}
			if len(n.Next) == 0 || n.Next[len(n.Next)-1].If != nil {
				want = append(want, fmt.Sprint("S", (n.Index+1)%len(programs[0].Steps)))
			}
			for l := range n.legs {
				if got = append(got, l.to.Name); l.jump {
					jumps++
				} else if boxes[l.to.Name].y1 <= boxes[n.Name].y2 {
					t.Fatalf("seed %d: %s is not below %s\n%s", seed, l.to.Name, n.Name, text)
				}
			}
			if slices.Sort(want); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
				t.Fatalf("seed %d: %s leads to %v\n%s", seed, n.Name, got, text)
			}
		}
		if len(boxes) != len(programs[0].Steps) || strings.Count(svg, `class="small jump"`) != jumps {
			t.Fatalf("seed %d: a step or a jump is missing\n%s", seed, text)
		}
	}
}

func TestWrap(t *testing.T) {
	for text, want := range map[string]string{"a bb ccc": "a bb|ccc", "abcdefgh": "abcde|fgh", "aa bb cc dd ee": "aa bb|cc d…", "温度温度": "温度|温度", "ääääää": "äääää|ä"} {
		if got := strings.Join(wrap(text, 5, 2), "|"); got != want {
			t.Errorf("%s gives %s", text, got)
		}
	}
}
