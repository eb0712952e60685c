package api

import (
	"cmp"
	"math"
	"net/http"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/access"
	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/gateway/internal/modbus"
	"github.com/flexblock/ffb/lang/source"
)

// A Value is a parameter at one moment.
type Value struct {
	Name    string `json:"name"`
	Value   any    `json:"value" doc:"A number, or a string for text. It is null if the value is Bad."`
	Label   string `json:"label,omitempty" doc:"The name of the number, or of its flags, if it has one."`
	Units   string `json:"units,omitempty"`
	Quality string `json:"quality" doc:"good, uncertain or bad."`
	Status  int    `json:"status" doc:"The FF status byte."`
}

func qualityOf(s blocks.Status) string { return [...]string{"bad", "uncertain", "good", "good"}[s>>6] }

func valueOf(slot blocks.Slot) Value { return describeValue(slot, slot.Value(), slot.Text()) }

func describeValue(slot blocks.Slot, now blocks.Value, text string) Value {
	p := slot.Param()
	if math.IsNaN(now.Num) || math.IsInf(now.Num, 0) {
		now.Status = min(now.Status, blocks.BadNotConnected)
	}
	v := Value{Name: slot.String(), Units: slot.Units(), Quality: qualityOf(now.Status), Status: int(now.Status)}
	switch {
	case !now.Usable():
	case p.Kind == blocks.Text:
		v.Value = text
	case len(p.Labels) > 0:
		v.Value, v.Label = now.Num, p.Format(now.Num)
	default:
		v.Value = now.Num
	}
	return v
}

// Values are all from one cycle.
type Values struct {
	Time   time.Time `json:"time" doc:"That of the cycle."`
	Cycle  int       `json:"cycle" doc:"Its number in this run."`
	Values []Value   `json:"values"`
}

func valuesOf(l *host.Live, slots []blocks.Slot) Values {
	v := Values{Time: l.Time(), Values: make([]Value, len(slots))}
	v.Cycle, _, _, _ = l.Counts()
	for i, slot := range slots {
		v.Values[i] = valueOf(slot)
	}
	return v
}

func readValues(c *call, l *host.Live) (Values, error) {
	names := c.URL.Query()["name"]
	if len(names) == 0 {
		return Values{}, fail(http.StatusBadRequest, "name a parameter, like ?name=PotLC.SP")
	}
	slots := make([]blocks.Slot, len(names))
	for i, name := range names {
		var err error
		if slots[i], err = find(l, name); err != nil {
			return Values{}, err
		}
	}
	return valuesOf(l, slots), nil
}

// find bounds a name, because the search for a similar one runs between two cycles.
func find(l *host.Live, name string) (blocks.Slot, error) {
	const longest = 400
	slot, err := l.Directory().Slot(name[:min(len(name), longest)])
	return slot, missing(l.Elsewhere(name, err))
}

func listContainers(_ *call, l *host.Live) ([]string, error) {
	names := []string{}
	for _, container := range l.Containers {
		names = append(names, container.Name)
	}
	return names, nil
}

func readContainer(c *call, l *host.Live) (Values, error) {
	name := c.PathValue("container")
	for _, container := range l.Containers {
		if source.Key(container.Name) == source.Key(name) {
			return valuesOf(l, container.Slots), nil
		}
	}
	names, _ := listContainers(c, l)
	return Values{}, fail(http.StatusNotFound, "there is no container %.128s%s", name, cmp.Or(source.Hint(name, names), "; list it under containers in the project"))
}

// A Write asks for a value.
type Write struct {
	Name  string `json:"name" doc:"Tag.PARAM."`
	Value any    `json:"value" doc:"A number, true or false, or a string as a person types it: text, Auto, on, 30s, or flags with commas."`
}

func (w Write) parse(p *blocks.Param) (blocks.Write, error) {
	switch value := w.Value.(type) {
	case string:
		parsed, err := p.Parse(value)
		if err != nil {
			return parsed, fail(http.StatusBadRequest, "%v", err)
		}
		return parsed, nil
	case float64:
		if p.Kind != blocks.Text {
			return blocks.Write{Value: blocks.Good(value)}, nil
		}
	case bool:
		if p.Kind != blocks.Text {
			return blocks.Write{Value: blocks.Bool(value)}, nil
		}
	}
	return blocks.Write{}, fail(http.StatusBadRequest, `%s is %s; give it a value like {"name": "PotLC.SP", "value": 50}, with text in quotes`, p.Name, p.Kind)
}

func write(c *call, w Write) (result Value, err error) {
	if w.Name == "" {
		return result, fail(http.StatusBadRequest, `name a parameter, like {"name": "PotLC.SP", "value": 50}`)
	}
	var asked blocks.Write
	err = c.server.Write(c.Context(), c.caller.Name, func(l *host.Live) ([]modbus.Assignment, error) {
		slot, err := find(l, w.Name)
		if err != nil {
			return nil, err
		}
		if p := slot.Param(); p.Class == blocks.Setting || strings.HasPrefix(p.Name, "SIMULATE") && strings.Contains(p.Name, ".") {
			err = permit(c.caller, access.Engineer, "a write to "+slot.String())
		}
		if err == nil {
			asked, err = w.parse(slot.Param())
		}
		if err == nil {
			asked.Num, err = slot.Check(asked)
		}
		result = describeValue(slot, asked.Value, asked.Text) // a limit or a device's resolution may have changed it
		return []modbus.Assignment{{Slot: slot, Write: asked}}, err
	})
	return result, err
}
