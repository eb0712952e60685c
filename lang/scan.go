package lang

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	nameToken   tokenKind = iota + 1
	numberToken           // anything that starts with a digit, so times too
	stringToken
	pathToken // Tag.PARAM, 'Tag'.PARAM, Tag."Step", or 'Tag' alone
	symbolToken
	strayToken // no part of an expression, though it may stand in a step's name
)

type token struct {
	kind       tokenKind
	text       string
	offset     int
	startsLine bool
}

func (t token) end() int { return t.offset + len(t.text) }

// is reports whether t is one of the words or symbols, in any letter case.
func (t token) is(words ...string) bool {
	for _, w := range words {
		if len(w) == len(t.text) && strings.EqualFold(w, t.text) {
			return true
		}
	}
	return false
}

var (
	quotedTagPattern = regexp.MustCompile(`^'[^'"\s.]{1,128}'`)
	exponentPattern  = regexp.MustCompile(`^[\d.]+[eE]$`)
)

// scan cuts text[start:end] into tokens. It never fails: whether a stray
// character is a mistake depends on the statement that holds it.
func scan(text string, start, end int) []token {
	text = text[:end]
	var tokens []token
	startsLine := true
	for at := start; at < end; {
		rest := text[at:]
		switch c := rest[0]; {
		case c == '\n':
			at, startsLine = at+1, true
		case c == ' ' || c == '\t':
			at++
		case c == '#' || strings.HasPrefix(rest, "//"):
			at += lineLength(rest)
		default:
			kind, length := scanToken(rest)
			tokens = append(tokens, token{kind, rest[:length], at, startsLine})
			at, startsLine = at+length, false
		}
	}
	return tokens
}

func lineLength(text string) int {
	if i := strings.IndexByte(text, '\n'); i >= 0 {
		return i
	}
	return len(text)
}

func scanToken(text string) (tokenKind, int) {
	first, size := utf8.DecodeRuneInString(text)
	switch {
	case isDigit(text[0]) || first == '.' && len(text) > 1 && isDigit(text[1]):
		return numberToken, numberLength(text)
	case isWordRune(first):
		length := wordLength(text)
		if path := pathLength(text, length); path > length {
			return pathToken, path
		}
		return nameToken, length
	case first == '"':
		if length := stringLength(text); length > 0 {
			return stringToken, length
		}
	case first == '\'':
		if tag := quotedTagPattern.FindString(text); tag != "" {
			return pathToken, pathLength(text, len(tag))
		}
	case len(text) > 1 && (token{text: text[:2]}).is("<=", ">=", "==", "!=", "<>"):
		return symbolToken, 2
	case strings.ContainsRune("+-*/%^<>=(),;", first):
		return symbolToken, 1
	}
	return strayToken, size
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isWordRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func wordLength(text string) int {
	if i := strings.IndexFunc(text, func(r rune) bool { return !isWordRune(r) }); i >= 0 {
		return i
	}
	return len(text)
}

// numberLength takes in trailing letters and dots too, so that 20FV0163.SP is one mistake.
func numberLength(text string) int {
	n := 0
	for {
		n += wordLength(text[n:])
		signed := n+1 < len(text) && (text[n] == '-' || text[n] == '+') && isDigit(text[n+1])
		if n < len(text) && text[n] == '.' || signed && exponentPattern.MatchString(text[:n]) {
			n++
			continue
		}
		return n
	}
}

// stringLength is 0 if the quote is not closed on its line.
func stringLength(text string) int {
	if i := strings.IndexAny(text[1:], "\"\n"); i >= 0 && text[1+i] == '"' {
		return i + 2
	}
	return 0
}

// pathLength extends a tag of n bytes over what follows it after dots.
func pathLength(text string, n int) int {
	for n+1 < len(text) && text[n] == '.' {
		if rest := text[n+1:]; rest[0] == '"' && stringLength(rest) > 0 {
			return n + 1 + stringLength(rest)
		}
		part := wordLength(text[n+1:])
		if part == 0 {
			break
		}
		n += 1 + part
	}
	return n
}
