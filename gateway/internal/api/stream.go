package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/flexblock/ffb/gateway/internal/access"
	"github.com/flexblock/ffb/gateway/internal/host"
)

// Heartbeat is how often a stream shows that it is alive, and checks that its token still is.
const Heartbeat = 2 * time.Second

func stream(c *call) error {
	every, err := c.number("every", 500, 20, 3_600_000)
	if err != nil {
		return err
	}
	release, err := hold(c.streams, "streams")
	if err != nil {
		return err
	}
	defer release()
	events, stop := c.Follow()
	defer stop()
	c.out.Header().Set("Content-Type", "text/event-stream")
	shown := map[string]Value{}
	var looking <-chan time.Time
	if c.URL.Query().Has("name") {
		looking, err = time.Tick(time.Duration(every)*time.Millisecond), c.sendChanged(shown)
	} else {
		err = c.sendBeat()
	}
	for beating := time.Tick(Heartbeat); err == nil; {
		if err = http.NewResponseController(c.out.ResponseWriter).Flush(); err != nil {
			break
		}
		select {
		case entries, open := <-events:
			if !open {
				return c.sendEvent("dropped", Failure{Message: "this client has fallen behind, and has missed events; read the journal, and connect again"})
			}
			for i := 0; err == nil && i < len(entries); i++ {
				err = c.sendEvent("entry", entries[i])
			}
		case <-looking:
			err = c.sendChanged(shown)
		case <-beating:
			err = c.sendBeat()
		case <-c.Ended():
			return nil
		case <-c.Context().Done():
			return nil
		}
	}
	return err
}

func (c *call) sendEvent(name string, body any) error {
	data, err := json.Marshal(body)
	if err == nil {
		_, err = fmt.Fprintf(c.out, "event: %s\ndata: %s\n\n", name, data)
	}
	return err
}

func (c *call) sendBeat() error {
	_, err := c.identify(c.Request, access.Viewer)
	if err == nil {
		_, err = alive(c)
	}
	if err == nil {
		_, err = fmt.Fprint(c.out, ": alive\n\n")
	}
	return err
}

func (c *call) sendChanged(shown map[string]Value) error {
	var now Values
	if err := c.Do(c.Context(), func(l *host.Live) (err error) { now, err = readValues(c, l); return err }); err != nil {
		return err
	}
	now.Values = slices.DeleteFunc(now.Values, func(v Value) bool {
		same := shown[v.Name] == v
		shown[v.Name] = v
		return same
	})
	if len(now.Values) == 0 {
		return nil
	}
	return c.sendEvent("values", now)
}
