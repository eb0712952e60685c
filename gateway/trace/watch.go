package trace

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
)

// listItem is one name of a list, in which a step's quoted name may hold commas.
var listItem = regexp.MustCompile(`("[^"]*"|[^,])+`)

func resolve(dir strategy.Directory, watch []string) (names []string, slots []blocks.Slot, err error) {
	for _, list := range watch {
		for _, name := range listItem.FindAllString(list, -1) {
			name = strings.TrimSpace(name)
			slot, err := dir.Slot(name)
			if err != nil {
				return nil, nil, fmt.Errorf("cannot watch %s: %w", name, err)
			}
			names, slots = append(names, name), append(slots, slot)
		}
	}
	if len(names) > 0 {
		return names, slots, nil
	}
	for _, block := range dir[0].Blocks() {
		for _, slot := range block.Common().Slots() {
			if watchedByDefault(slot) {
				names, slots = append(names, slot.Path()), append(slots, slot)
			}
		}
	}
	return names, slots, nil
}

func watchedByDefault(slot blocks.Slot) bool {
	p := slot.Param()
	if isProgram(slot.Block()) {
		return p.Class == blocks.Input && !slot.Linked() || p.Class == blocks.Output
	}
	return p.Class == blocks.Point || p.Name == "OUT" || p.Name == "OUT_D"
}

func isProgram(b blocks.Block) bool {
	name := b.Common().Type().Name
	return name == "Sequential" || name == "Execution"
}
