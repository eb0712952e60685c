// Package draw makes the SVG of charts, block diagrams and trends, for the page, the report and ffb chart alike.
package draw

import (
	_ "embed"
	"fmt"
	"html"
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"github.com/flexblock/ffb/lang/source"
)

var (
	//go:embed theme.css
	theme string
	//go:embed drawing.css
	rules string
)

// Style is the CSS that a page needs for the drawings.
func Style() string { return theme + rules }

// A Drawing is SVG elements, in which all of the users' text is escaped.
type Drawing struct {
	title         string
	width, height int
	body          strings.Builder
}

// add escapes every string among args.
func (d *Drawing) add(format string, args ...any) {
	for i, arg := range args {
		if text, ok := arg.(string); ok {
			args[i] = escape(text)
		}
	}
	fmt.Fprintf(&d.body, format+"\n", args...)
}

var notInXML = strings.NewReplacer("\ufffe", "\ufffd", "\uffff", "\ufffd")

func escape(text string) string { return html.EscapeString(notInXML.Replace(source.Printable(text))) }

func (d *Drawing) wire(x1, y1, x2, y2 int) {
	d.add(`<path class="wire" d="M%d %dL%d %d"/>`, x1, y1, x2, y2)
}

const lineHeight = 14

// lines draws text from the baseline y down. Where it had to be cut, whole shows under the pointer.
func (d *Drawing) lines(class string, x, y int, lines []string, whole string) {
	for i, line := range lines {
		if strings.HasSuffix(lines[len(lines)-1], "…") {
			d.add(`<text class="%s" x="%d" y="%d">%s<title>%s</title></text>`, class, x, y+i*lineHeight, line, whole)
		} else {
			d.add(`<text class="%s" x="%d" y="%d">%s</text>`, class, x, y+i*lineHeight, line)
		}
	}
}

func (d *Drawing) svg(head string) string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" class="drawing" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="group" aria-label="%s">`+"\n%s%s</svg>\n",
		d.width, d.height, escape(d.title), head, &d.body)
}

// Inline is for a page that has the Style.
func (d *Drawing) Inline() string { return d.svg("") }

var lightColour = regexp.MustCompile(`(--[\w-]+): light-dark\((#\w+),`)

// File stands alone. Its colours are written out, for the programs that know no CSS variables.
func (d *Drawing) File() string {
	style := rules
	for _, colour := range lightColour.FindAllStringSubmatch(theme, -1) {
		style = strings.ReplaceAll(style, "var("+colour[1]+")", colour[2])
	}
	return d.svg(fmt.Sprintf("<title>%s</title>\n<style>\n%s</style>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n", escape(d.title), style))
}

// fit returns how many bytes of text fill a number of columns, of which a Chinese character takes two.
func fit(text string, columns int) int {
	for i, r := range text {
		if columns--; width.LookupRune(r).Kind() == width.EastAsianWide {
			columns--
		}
		if columns < 0 {
			return i
		}
	}
	return len(text)
}

func clip(text string, columns int) string {
	if fit(text, columns) == len(text) {
		return text
	}
	return text[:fit(text, columns-1)] + "…"
}

// wrap breaks text at spaces, into no more than most lines.
func wrap(text string, columns, most int) (lines []string) {
	for text != "" {
		end := fit(text, columns)
		if end == len(text) || len(lines) == most-1 {
			return append(lines, clip(text, columns))
		}
		if space := strings.LastIndexByte(text[:end+1], ' '); space > 0 {
			end = space
		}
		lines, text = append(lines, text[:end]), strings.TrimLeft(text[end:], " ")
	}
	return lines
}
