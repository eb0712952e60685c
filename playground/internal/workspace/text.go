package workspace

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"github.com/flexblock/ffb/lang/source"
)

const byteOrderMark = "\ufeff"

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// decode keeps every character of a UTF-8 file, where ffb's readers would tidy some away.
func decode(name string, data []byte) (string, error) {
	file, err := source.Decode(name, data)
	switch {
	case err != nil:
		return "", err
	case isUTF8(data):
		return lineEnds.Replace(strings.TrimPrefix(string(data), byteOrderMark)), nil
	}
	return file.Text, nil
}

func isUTF8(data []byte) bool { return utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 }

// encodeLike keeps the old file's line ends. Another encoding becomes UTF-8 with the mark by which Windows programs know that.
func encodeLike(old []byte, text string) []byte {
	if text = lineEnds.Replace(text); bytes.Contains(old, []byte("\r\n")) || bytes.Contains(old, []byte("\r\x00\n")) {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	if bytes.HasPrefix(old, []byte(byteOrderMark)) || !isUTF8(old) {
		text = byteOrderMark + text
	}
	return []byte(text)
}
