package lang

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/flexblock/ffb/lang/source"
)

func format(text string) string {
	formatted, _ := Format(source.NewFile("a.ffb", text))
	return formatted
}

func TestTextFromAPDFIsUntangled(t *testing.T) {
	const pasted = `sequential Fill input Level, Flow variable DISCRETE Done=on abort=Idle if level>90
# Filling
NAME = Idle Rise = SHOWSTEP; OpAction(“Ready?”,done); clear = done Name = Fill   Pot Watchdog = 5M ON = ramp
(FC.Out,–5,1) Clear = not(Flow<0.2)and IF(done,1,-
2)>0 Next = Idle # and round
# Next = End

Previous = Idle and Fill Pot Name = End Clear = Start switch Fall = IF (Done) THEN set done=off
`
	const want = `Sequential Fill
  Input Level, Flow
  Variable discrete Done = ON

  Abort = Idle IF Level > 90

# Filling
Name  = Idle
Rise  = showstep; opaction("Ready?", Done)
Clear = Done

Name     = Fill Pot
Watchdog = 5M
On       = ramp(FC.Out, -5, 1)
Clear    = NOT (Flow < 0.2) AND if(Done, 1, -2) > 0
Next     = Idle  # and round
# Next = End

Previous = Idle AND Fill Pot
Name     = End
Clear = Start switch
Fall     = IF (Done) THEN set Done = OFF
`
	if got, findings := Format(source.NewFile("a.ffb", pasted)); got != want || len(findings) != 1 {
		t.Errorf("%s\n%s", got, findings.Error())
	}
}

// meaning writes out the checked tree of a file.
func meaning(t *testing.T, text string) string {
	blocks, findings := Parse(source.NewFile("a.ffb", text))
	var out strings.Builder
	branch := func(keyword string, b *Branch) {
		fmt.Fprint(&out, keyword, b.If == nil)
		for _, s := range b.Steps {
			fmt.Fprint(&out, " ", s.Index)
		}
	}
	for _, b := range blocks {
		findings = append(findings, b.Check(func(string, string) (Outside, error) { return Outside{Unseen: true}, os.ErrNotExist })...)
		for _, d := range b.Decls {
			fmt.Fprintln(&out, source.Key(b.Tag+" "+d.Name), b.Sequential, d.Role, d.Type, d.Start, d.StartText)
		}
		for _, abort := range b.Aborts {
			branch("abort", abort)
		}
		for _, s := range b.Steps {
			fmt.Fprintln(&out, s.Name, s.Watchdog == nil, len(s.Set), len(s.Clear), len(s.Rise), len(s.On), len(s.Fall), len(s.Off))
			for _, next := range s.Next {
				branch("next", next)
			}
			if s.Previous != nil {
				branch("previous", s.Previous)
			}
		}
		for e := range b.Exprs() {
			name := source.Key(e.Tag + "." + e.Name)
			if e.Kind == Literal || e.Kind == Number {
				name = map[Kind]string{Literal: e.Name}[e.Kind]
			}
			fmt.Fprintln(&out, e.Kind, name, e.Num, len(e.Args))
		}
	}
	if findings.Err() != nil {
		t.Fatalf("%s\n%s", findings.Error(), text)
	}
	return out.String()
}

// scramble changes the spaces, the line breaks and the case, and with comments, adds some.
func scramble(random *rand.Rand, text string, comments bool) string {
	p := parse(source.NewFile("a.ffb", text))
	var out strings.Builder
	for _, one := range p.pieces {
		named := one.kind != statementPiece || p.tokens[one.from].is("Name", "Next", "Previous", "Abort")
		for i, t := range p.tokens[one.from:one.to] {
			spaces := []string{" ", "   ", "\t"}
			if free := !named && i > 1 && t.kind == symbolToken && !t.is("="); free || i == 0 {
				if spaces = append(spaces, "\n", "\n\n  "); comments {
					spaces = append(spaces, fmt.Sprintf(" # %d \"\n", out.Len()), fmt.Sprintf("\n// %d\n", out.Len()), fmt.Sprintf("\n\n# %d\n\n# Name = x\n", out.Len()))
				}
			}
			if i == 0 && one.kind != statementPiece {
				spaces = spaces[3:]
			}
			if named && i > 2 && t.offset == p.tokens[one.from+i-1].end() {
				spaces = []string{""}
			}
			if (i == 0 || !named && (isLogicWord(t) || one.block.decls[source.Key(t.text)] != nil && t.text == one.block.decls[source.Key(t.text)].Name)) && random.IntN(2) == 0 {
				t.text = strings.ToLower(t.text)
			}
			out.WriteString(spaces[random.IntN(len(spaces))] + t.text)
		}
	}
	return out.String()
}

func commentsOf(text string) (all []string) {
	for _, g := range gapsOf(text, scan(text, 0, len(text))) {
		all = append(all, g.trailing)
		for _, c := range g.above {
			all = append(all, c.text)
		}
	}
	return slices.DeleteFunc(all, func(c string) bool { return c == "" })
}

func programs(t *testing.T) (texts []string) {
	for _, pattern := range []string{"../examples/*/*.ffb", "../sequencer/testdata/conformance/*/*.ffb", "../playground/internal/analysis/testdata/*.ffb"} {
		names, _ := filepath.Glob(pattern)
		for _, name := range names {
			data, _ := os.ReadFile(name)
			texts = append(texts, string(data))
		}
	}
	if len(texts) < 40 {
		t.Fatalf("only %d programs were found", len(texts))
	}
	return texts
}

func TestFormattingKeepsMeaningAndCommentsAndGivesOneLayout(t *testing.T) {
	for n, text := range programs(t) {
		want, random := meaning(t, text), rand.New(rand.NewPCG(uint64(n), 0))
		if first, second := format(scramble(random, text, false)), format(scramble(random, text, false)); first != second {
			t.Fatalf("two layouts:\n%s\n%s", first, second)
		}
		for _, before := range []string{text, scramble(random, text, true), scramble(random, text, true), scramble(random, text, true)} {
			after, findings := Format(source.NewFile("a.ffb", before))
			if findings.Err() != nil || meaning(t, after) != want || !slices.Equal(commentsOf(after), commentsOf(before)) {
				t.Fatalf("%s\nhas become\n%s\n%s", before, after, findings.Error())
			}
			if again := format(after); again != after {
				t.Fatalf("%s\nhas become\n%s", after, again)
			}
		}
	}
}

func TestFormattingLosesNothingOfABrokenFile(t *testing.T) {
	bare := strings.NewReplacer(" ", "", "\t", "", "\n", "", ";", "")
	for n, text := range programs(t) {
		random := rand.New(rand.NewPCG(uint64(n), 1))
		for range 10 {
			from := random.IntN(len(text))
			before := strings.ToValidUTF8(text[:from]+[]string{"", "\n", `"`, "(", " = ", "?"}[random.IntN(6)]+text[min(from+random.IntN(20), len(text)):], "")
			if after := format(before); !strings.EqualFold(bare.Replace(after), bare.Replace(before)) || format(after) != after {
				t.Fatalf("%s\nhas become\n%s\nand then\n%s", before, after, format(after))
			}
		}
	}
}

func FuzzFormat(f *testing.F) {
	f.Add("Sequential Fill\n  Input Level\n  Variable Start = 1 // why\n  Abort = Shut IF bad(Level)\n\nName = Idle  On = ramp(Valve, 60, 2)  Watchdog = 5m\n  Clear = Start\nName = Shut  Rise = opaction(\"Shut it\", Start)\n")
	f.Add("sequential A input X # c\nname=a b clear=X>1 and(not X) next=a b if X // d\n")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := source.Decode("a.ffb", []byte(text))
		if err != nil {
			return
		}
		once, findings := Format(file)
		if twice := format(once); findings.Err() == nil && twice != once {
			t.Errorf("%q gives %q, and then %q", text, once, twice)
		}
	})
}
