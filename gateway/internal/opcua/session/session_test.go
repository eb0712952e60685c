package session

import (
	"slices"
	"strings"
	"testing"

	"github.com/gopcua/opcua/ua"
	"golang.org/x/text/encoding/unicode"
)

func TestALimitThatIsNotAnnouncedIsFound(t *testing.T) {
	limit, operations := largestBatch, make([]int, 100)
	for i := range operations {
		operations[i] = i
	}
	results, err := inBatches(new(Session), &limit, operations, func(batch []int) ([]int, error) {
		if len(batch) > 7 {
			return nil, Fault{Code: ua.StatusBadTooManyOperations}
		}
		return batch, nil
	})
	if err != nil || limit != 6 || !slices.Equal(results, operations) {
		t.Errorf("the limit is %d, with %v, %v", limit, results, err)
	}
	if _, err := inBatches(new(Session), &limit, operations, func(batch []int) ([]int, error) { return batch[1:], nil }); err == nil {
		t.Error("results that do not match their nodes were taken")
	}
}

func TestKeysAsPeopleSaveThem(t *testing.T) {
	files, err := generate()
	if err != nil {
		t.Fatal(err)
	}
	for name, save := range map[string]func(string) string{
		"as made":    func(text string) string { return text },
		"by Notepad": func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") },
		"by PowerShell": func(text string) string {
			text, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
			return text
		},
		"in one file": func(string) string {
			return "Bag Attributes\n" + string(files["client.key"]) + string(files["client.pem"])
		},
	} {
		read := func(name string) ([]byte, error) { return []byte(save(string(files[name]))), nil }
		if pair, err := readKeyPair(read, KeyFiles{"client.pem", "client.key"}); err != nil || !slices.Equal(pair.cert.Raw, files["client.der"]) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestFingerprintsAsToolsShowThem(t *testing.T) {
	for text, length := range map[string]int{
		strings.Repeat("ab", 32): 32, "sha256 Fingerprint=" + strings.Repeat("AB:", 31) + "AB": 32, strings.Repeat("ab ", 20): 20, "plc.der": 0, "ca/cafe": 0,
	} {
		if sum, err := ParseFingerprint(text); err != nil || len(sum) != length {
			t.Errorf("%s gives %x, %v", text, sum, err)
		}
	}
}
