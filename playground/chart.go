package playground

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/playground/internal/draw"
	"github.com/flexblock/ffb/sequencer"
)

// Chart writes the SVG of the program with a tag. With none it draws the project's sequences side by side, or failing those its Execution blocks.
func Chart(out io.Writer, p *project.Project, tag string) error {
	programs := draw.Charted(p.Control)
	if tag != "" {
		block, err := p.Directory().Block(tag)
		program, ok := block.(*sequencer.Block)
		if !ok {
			return cmp.Or(err, fmt.Errorf("%s has no steps; name a Sequential or Execution block", tag))
		}
		programs = []*lang.Block{program.Program()}
	}
	if len(programs) == 0 {
		return errors.New("the project has no Sequential or Execution block, so there is no chart")
	}
	_, err := io.WriteString(out, draw.Chart(nil, programs...).File())
	return err
}
