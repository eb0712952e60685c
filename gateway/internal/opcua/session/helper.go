package session

import (
	"bufio"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"time"
)

// A helper is the process that holds a session's client, as the gateway sees it.
type helper struct {
	Settings
	process *exec.Cmd
	input   io.Closer
	errands chan errand
	ended   chan struct{}
	why     error // it has ended

	mutex   sync.Mutex
	count   uint64
	waiting map[uint64]chan outcome
}

func ownProgram() (string, error) {
	if runtime.GOOS == "linux" {
		return "/proc/self/exe", nil // which stays this build when an upgrade replaces the file
	}
	return os.Executable()
}

func startHelper(s Settings) (*helper, error) {
	program, missing := ownProgram()
	process, lastWords := exec.Command(program), new(head)
	process.Args, process.Env, process.Stderr = []string{"ffb-opcua", s.String()}, append(os.Environ(), helperVariable+"=1"), lastWords
	input, inputErr := process.StdinPipe()
	output, outputErr := process.StdoutPipe()
	err := errors.Join(missing, inputErr, outputErr)
	if err == nil {
		err = process.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot start the process that talks to %s (%w); check this computer's limits on processes and memory", s.Endpoint, err)
	}
	h := &helper{Settings: s, process: process, input: input, errands: make(chan errand), ended: make(chan struct{}), waiting: map[uint64]chan outcome{}}
	go h.send(input)
	go func() {
		defer close(h.ended)
		h.receive(bufio.NewReader(output))
		_ = process.Process.Kill()
		_ = process.Wait()
		h.why = h.explainEnd(process.ProcessState, string(*lastWords))
	}()
	return h, nil
}

// A head keeps the start of what is written to it.
type head []byte

func (h *head) Write(b []byte) (int, error) {
	const size = 4096
	*h = append(*h, b[:min(len(b), size-len(*h))]...)
	return len(b), nil
}

var crash = regexp.MustCompile(`(?m)^(?:panic|fatal error): (.*)`)

func (h *helper) explainEnd(exit *os.ProcessState, lastWords string) error {
	if match := crash.FindStringSubmatch(lastWords); match != nil {
		return fmt.Errorf("a message from %s has made the OPC UA library fail (%s); check what answers at that address, and update its firmware", h.Endpoint, match[1])
	}
	return fmt.Errorf("the process that talks to %s has ended (%s); see the system's log", h.Endpoint, exit)
}

func (h *helper) send(input io.Writer) {
	for encoder := gob.NewEncoder(input); ; {
		select {
		case e := <-h.errands:
			_ = encoder.Encode(e) // its end is seen at its output
		case <-h.ended:
			return
		}
	}
}

func (h *helper) receive(output *bufio.Reader) {
	for line := ""; !strings.HasSuffix(line, greeting); {
		var err error
		if line, err = output.ReadString('\n'); err != nil {
			return
		}
	}
	for decoder := gob.NewDecoder(output); ; {
		var o outcome
		if decoder.Decode(&o) != nil {
			return
		}
		h.mutex.Lock()
		if answer, wanted := h.waiting[o.Number]; wanted {
			answer <- o
		}
		h.mutex.Unlock()
	}
}

// ask keeps to the errand's time, whatever has become of the process.
func (h *helper) ask(ctx context.Context, e errand) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, e.Timeout)
	defer cancel()
	answer := make(chan outcome, 1)
	h.mutex.Lock()
	h.count++
	e.Number, h.waiting[h.count] = h.count, answer
	h.mutex.Unlock()
	defer func() {
		h.mutex.Lock()
		defer h.mutex.Unlock()
		delete(h.waiting, e.Number)
	}()
	for errands := h.errands; ; errands = nil {
		select {
		case errands <- e:
		case o := <-answer:
			return o.result(h.Endpoint)
		case <-h.ended:
			return nil, h.why
		case <-ctx.Done():
			return nil, h.explain(ctx.Err())
		}
	}
}

// stop gives the process the time to close its session.
func (h *helper) stop() {
	_ = h.input.Close()
	defer time.AfterFunc(2*closingTime, func() { _ = h.process.Process.Kill() }).Stop()
	<-h.ended
}
