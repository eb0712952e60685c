package cluster

import (
	"encoding/binary"
	"hash/fnv"
	"math"
	"time"

	"github.com/flexblock/ffb/blocks"
)

// containerVersion starts every container. testdata holds one of each version.
const containerVersion = 1

// A container is what one gateway tells another in a cycle. Its slices are reused, and those of a decoded one point into its data.
type container struct {
	data []byte

	run, former []byte
	stamp       time.Duration
	// heardRun and heardStamp echo the latest container that came the other way.
	heardRun   []byte
	heardStamp time.Duration

	// wanted is the revision of the list of parameters that the sender needs, which comes along until the receiver has it.
	wanted   uint64
	list     []byte
	requests []request

	// served is the revision of the receiver's list that the values follow.
	served    uint64
	hasValues bool
	values    []value
	replies   []reply
}

type value struct {
	blocks.Value
	missing bool   // on the sender, or of another kind there
	reads   uint64 // of a device's point
	text    []byte
}

// A writeID names a write: the call that makes it, the run that did, and its number among that gateway's writes.
type writeID struct {
	call, serial uint64
	run          []byte
}

type request struct {
	writeID
	param uint64 // an index of the list
	blocks.Value
	text, who []byte
	// trial asks for the check alone. withdrawn asks what became of it, and that it not be made any more.
	trial, withdrawn bool
}

type reply struct {
	writeID
	accepted float64
	// unmade is set if the write was not made and may be again, and failure if it was refused or has failed.
	unmade  bool
	failure []byte
}

// revisionOf is 0 for no list.
func revisionOf(list string) uint64 {
	if list == "" {
		return 0
	}
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(list))
	return hash.Sum64()
}

func (c *container) encode() []byte {
	k := coder{data: append(c.data[:0], containerVersion)}
	c.code(&k)
	c.data = k.data
	return c.data
}

func (c *container) decode(data []byte) bool {
	if len(data) == 0 || data[0] != containerVersion {
		return false
	}
	c.data = append(c.data[:0], data[1:]...)
	k := coder{data: c.data, reading: true}
	c.code(&k)
	return !k.failed && len(k.data) == 0 && len(c.run) > 0
}

// code lays the container out, for both directions.
func (c *container) code(k *coder) {
	k.bytes(&c.run)
	k.bytes(&c.former)
	k.time(&c.stamp)
	k.bytes(&c.heardRun)
	k.time(&c.heardStamp)
	k.uint(&c.wanted)
	k.bytes(&c.list)
	for i := range counted(k, &c.requests) {
		r := &c.requests[i]
		k.id(&r.writeID)
		k.uint(&r.param)
		k.value(&r.Value)
		k.bytes(&r.text)
		k.bytes(&r.who)
		k.bool(&r.trial)
		k.bool(&r.withdrawn)
	}
	k.uint(&c.served)
	k.bool(&c.hasValues)
	for i := range counted(k, &c.values) {
		v := &c.values[i]
		k.value(&v.Value)
		k.bool(&v.missing)
		k.uint(&v.reads)
		k.bytes(&v.text)
	}
	for i := range counted(k, &c.replies) {
		r := &c.replies[i]
		k.id(&r.writeID)
		k.float(&r.accepted)
		k.bool(&r.unmade)
		k.bytes(&r.failure)
	}
}

// A coder appends fields to its data, or takes them from it.
type coder struct {
	data            []byte
	reading, failed bool
}

func (k *coder) uint(n *uint64) {
	if !k.reading {
		k.data = binary.AppendUvarint(k.data, *n)
		return
	}
	var size int
	if *n, size = binary.Uvarint(k.data); size <= 0 {
		k.failed, size = true, len(k.data)
	}
	k.data = k.data[size:]
}

// upTo codes a number that must not be greater than most.
func (k *coder) upTo(n, most uint64) uint64 {
	if k.uint(&n); k.reading && n > most {
		k.failed, n = true, 0
	}
	return n
}

func (k *coder) bool(b *bool) { *b = k.upTo(uint64(blocks.Bool(*b).Num), 1) == 1 }

func (k *coder) time(d *time.Duration) { *d = time.Duration(k.upTo(uint64(*d), math.MaxInt64/2)) }

func (k *coder) float(f *float64) {
	switch {
	case !k.reading:
		k.data = binary.BigEndian.AppendUint64(k.data, math.Float64bits(*f))
	case len(k.data) < 8:
		k.failed = true
	default:
		*f, k.data = math.Float64frombits(binary.BigEndian.Uint64(k.data)), k.data[8:]
	}
}

func (k *coder) value(v *blocks.Value) {
	v.Status = blocks.Status(k.upTo(uint64(v.Status), math.MaxUint8))
	k.float(&v.Num)
}

func (k *coder) id(id *writeID) {
	k.uint(&id.call)
	id.serial = k.upTo(id.serial, math.MaxInt)
	k.bytes(&id.run)
}

func (k *coder) bytes(b *[]byte) {
	switch size := k.upTo(uint64(len(*b)), uint64(len(k.data))); {
	case !k.reading:
		k.data = append(k.data, *b...)
	case size > uint64(len(k.data)):
		k.failed = true
	default:
		*b, k.data = k.data[:size], k.data[size:]
	}
}

// counted codes the length of a list, whose items take more than 8 bytes each.
func counted[T any](k *coder, list *[]T) int {
	count := int(k.upTo(uint64(len(*list)), uint64(len(k.data)/8)))
	for *list = (*list)[:min(count, cap(*list))]; len(*list) < count; {
		extend(list)
	}
	return count
}

// extend returns a new last item, which keeps the buffers of one that has been there before.
func extend[T any](list *[]T) *T {
	if n := len(*list); n < cap(*list) {
		*list = (*list)[:n+1]
	} else {
		var fresh T
		*list = append(*list, fresh)
	}
	return &(*list)[len(*list)-1]
}
