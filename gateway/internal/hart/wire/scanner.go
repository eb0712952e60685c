package wire

import (
	"bytes"
	"errors"
	"slices"
)

// The least and the most preambles that a sender puts before a frame.
const (
	MinPreambles = 5
	MaxPreambles = 20
)

var synchronising = []byte{0xFF, 0xFF}

// Serial returns the frame as it goes on a serial line.
func (f Frame) Serial(preambles int) []byte {
	return append(bytes.Repeat(synchronising[:1], preambles), f.Bytes()...)
}

// A Scanner finds the frames in what a modem receives, among noise.
type Scanner struct {
	pending []byte
	damaged []bool // its end is that of pending
	// Spoilt counts what began like a frame and was none.
	Spoilt int
}

// Feed returns the frames that b completes.
func (s *Scanner) Feed(b []byte) []Frame { return s.FeedMarked(b, make([]bool, len(b))) }

// FeedMarked also takes whether each character came damaged, and drops the frames with one that did:
// two like errors cancel in the checksum.
func (s *Scanner) FeedMarked(b []byte, damaged []bool) []Frame {
	s.pending, s.damaged = append(s.pending, b...), append(s.pendingDamage(), damaged...)
	return s.scan(false)
}

// Silence gives up an unfinished frame. If that was noise, it may have hidden real ones, which are returned.
func (s *Scanner) Silence() []Frame {
	frames := s.scan(true)
	s.pending = nil
	return frames
}

// Receiving reports whether a frame seems to be under way.
func (s *Scanner) Receiving() bool { return len(s.pending) >= len(synchronising) }

func (s *Scanner) pendingDamage() []bool { return s.damaged[len(s.damaged)-len(s.pending):] }

func (s *Scanner) scan(final bool) (frames []Frame) {
	for {
		at := bytes.Index(s.pending, synchronising)
		if at < 0 {
			keep := 0
			if bytes.HasSuffix(s.pending, synchronising[:1]) {
				keep = 1
			}
			s.pending = s.pending[len(s.pending)-keep:]
			return frames
		}
		s.pending = s.pending[at:]
		f, n, err := Decode(s.pending[len(synchronising):])
		switch {
		case err == nil && !slices.Contains(s.pendingDamage()[len(synchronising):][:n], true):
			frames, s.pending = append(frames, f), s.pending[len(synchronising)+n:]
		case errors.Is(err, errShort) && !final:
			return frames
		case errors.Is(err, errDelimiter):
			s.pending = s.pending[1:]
		default:
			s.pending = s.pending[1:]
			s.Spoilt++
		}
	}
}
