package playground

import (
	"encoding/xml"
	"io"
	"strings"
)

type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Time    string        `xml:"time,attr,omitempty"`
	Failure *junitFailure `xml:"failure"`
}

type junitFailure struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// add takes an empty failure for a pass.
func (s *junitSuite) add(c junitCase, failure string) {
	if s.Tests++; failure != "" {
		first, _, _ := strings.Cut(failure, "\n")
		s.Failures, c.Failure = s.Failures+1, &junitFailure{first, failure}
	}
	s.Cases = append(s.Cases, c)
}

func (s *junitSuite) write(out io.Writer) error {
	if out == nil {
		return nil
	}
	data, err := xml.MarshalIndent(struct {
		XMLName xml.Name `xml:"testsuites"`
		Suite   *junitSuite
	}{Suite: s}, "", "  ")
	if err == nil {
		_, err = io.WriteString(out, xml.Header+string(data)+"\n")
	}
	return err
}
