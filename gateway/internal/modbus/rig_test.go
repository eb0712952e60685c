package modbus_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/flexblock/ffb/gateway/internal/devicetest"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/modbus/server"
)

func newRig(t *testing.T, url, text string) *devicetest.Rig {
	t.Helper()
	return devicetest.New(t, t.TempDir(), strings.ReplaceAll(text, "AT", fmt.Sprintf("protocol: modbus, url: %q", url)))
}

// A bank is a device whose registers hold their own address until they are written. It logs its requests.
type bank struct {
	sync.Mutex
	written map[int]uint16
	log     []string
	refuse  func(write bool, unit, address, count int) error
	limit   uint16
}

func newBank(t *testing.T) (*bank, string) {
	b := &bank{written: map[int]uint16{}, limit: 0xFFFF, refuse: func(bool, int, int, int) error { return nil }}
	address, stop, err := server.ListenRTU("127.0.0.1:0", b)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return b, "rtuovertcp://" + address
}

func (b *bank) Read(unit int, _ register.Table, address int, words []uint16) error {
	b.Lock()
	defer b.Unlock()
	b.log = append(b.log, fmt.Sprintf("%d read %d+%d", unit, address, len(words)))
	for i := range words {
		words[i] = uint16(address + i)
		if word, ok := b.written[address+i]; ok {
			words[i] = word
		}
	}
	return b.refuse(false, unit, address, len(words))
}

func (b *bank) Write(unit int, _ register.Table, address int, words []uint16) error {
	b.Lock()
	defer b.Unlock()
	if err := b.refuse(true, unit, address, len(words)); err != nil {
		return err
	}
	b.log = append(b.log, fmt.Sprintf("%d write %d=%v", unit, address, words))
	for i, word := range words {
		b.written[address+i] = min(word, b.limit)
	}
	return nil
}

func (b *bank) change(f func()) {
	b.Lock()
	defer b.Unlock()
	f()
}

func (b *bank) failAll(err error) {
	b.change(func() { b.refuse = func(bool, int, int, int) error { return err } })
}

// requests returns those that hold text.
func (b *bank) requests(text string) []string {
	b.Lock()
	defer b.Unlock()
	return slices.DeleteFunc(slices.Clone(b.log), func(line string) bool { return !strings.Contains(line, text) })
}

func distinct(lines []string) string {
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(lines))), ", ")
}
