package workspace

import (
	"bytes"
	"fmt"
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
	case strings.ContainsAny(file.Text, "\ufffd\u0081\u008d\u008f\u0090\u009d"): // bytes that Windows-1252 does not have
		return "", fmt.Errorf("%s is neither UTF-8 nor Windows-1252, so saving would garble it; save it as UTF-8 in another editor", name)
	}
	return file.Text, nil
}

func isUTF8(data []byte) bool { return utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 }

// encodeLike keeps the old file's line ends. Another encoding becomes UTF-8 with the mark by which Windows programs know that.
func encodeLike(old []byte, text string) []byte {
	if text = lineEnds.Replace(text); bytes.Contains(old, []byte("\r\n")) || bytes.Contains(old, []byte("\r\x00\n")) {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	} else if bytes.Contains(old, []byte("\r")) && !bytes.Contains(old, []byte("\n")) {
		text = strings.ReplaceAll(text, "\n", "\r")
	}
	if bytes.HasPrefix(old, []byte(byteOrderMark)) || !isUTF8(old) {
		text = byteOrderMark + text
	}
	return []byte(text)
}
