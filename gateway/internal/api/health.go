package api

import (
	"context"
	"net/http"
	"path/filepath"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/host"
)

// Health is all that is told without a token.
type Health struct {
	OK bool `json:"ok"`
}

func alive(c *call) (Health, error) {
	return Health{true}, c.Ask(c.Context(), func(*host.Live) error { return nil })
}

func ready(c *call) (Health, error) {
	return Health{true}, c.Do(c.Context(), func(l *host.Live) error {
		if !l.Saving() {
			return fail(http.StatusServiceUnavailable, "the disk fails; see the alarms")
		}
		return nil
	})
}

// Status is how a gateway is doing. Its times are in seconds.
type Status struct {
	Project      string     `json:"project" doc:"Its folder."`
	Time         time.Time  `json:"time"`
	Uptime       float64    `json:"uptime"`
	Period       float64    `json:"period"`
	Cycles       int        `json:"cycles"`
	Overruns     int        `json:"overruns" doc:"Cycles that were skipped."`
	LongestCycle float64    `json:"longest_cycle"`
	Durable      bool       `json:"durable" doc:"False if it runs without --state."`
	Saving       bool       `json:"saving" doc:"False while the disk fails."`
	Alarms       int        `json:"alarms" doc:"Those that are active and not shelved."`
	Devices      []Device   `json:"devices" doc:"Empty on a standby."`
	Cluster      *host.Role `json:"cluster,omitempty" doc:"Absent for a lone gateway."`
}

// A Device is one's health.
type Device struct {
	Tag      string  `json:"tag"`
	OK       bool    `json:"ok"`
	Latency  float64 `json:"latency"`
	Requests float64 `json:"requests"`
	Errors   float64 `json:"errors"`
	Outages  float64 `json:"outages"`
}

func status(c *call, l *host.Live) (Status, error) { return c.status(l), nil }

func (s *server) status(l *host.Live) Status {
	cycles, overruns, longest, uptime := l.Counts()
	folder, _ := filepath.Abs(l.Dir)
	now := Status{folder, l.Time(), uptime.Seconds(), l.Control.Period().Seconds(), cycles, overruns, longest.Seconds(), s.Store.Durable(), l.Saving(), 0, []Device{}, l.Role()}
	for _, a := range l.Alarms("", "") {
		if a.Active && a.ShelvedUntil.IsZero() {
			now.Alarms++
		}
	}
	if now.Cluster != nil && now.Cluster.Role == "standby" {
		return now
	}
	for _, block := range l.Devices {
		read := func(name string) blocks.Value { slot, _ := block.Lookup("COMM." + name); return slot.Value() }
		now.Devices = append(now.Devices, Device{block.Tag(), read("OK").True(), read("LATENCY").Num, read("REQUESTS").Num, read("ERRORS").Num, read("OUTAGES").Num})
	}
	return now
}

// observe returns the handler of the metrics.
func (s *server) observe() http.Handler {
	histogram := func(name, help string) prometheus.Histogram {
		return prometheus.NewHistogram(prometheus.HistogramOpts{Name: name, Help: help, Buckets: prometheus.ExponentialBuckets(25e-6, 2, 17)})
	}
	took, late := histogram("ffb_cycle_seconds", "How long a cycle takes."), histogram("ffb_cycle_lateness_seconds", "How long after its time a cycle begins.")
	s.Observe = func(t, l time.Duration) { took.Observe(t.Seconds()); late.Observe(l.Seconds()) }
	registry := prometheus.NewRegistry()
	registry.MustRegister(took, late, statusCollector{s}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// A statusCollector describes nothing beforehand, for a reload changes the devices.
type statusCollector struct{ *server }

func (statusCollector) Describe(chan<- *prometheus.Desc) {}

func (s statusCollector) Collect(metrics chan<- prometheus.Metric) {
	var now Status
	if s.Ask(context.Background(), func(l *host.Live) error { now = s.status(l); return nil }) != nil {
		return
	}
	add := func(name, help string, n float64, labels prometheus.Labels) {
		kind := prometheus.GaugeValue
		if strings.HasSuffix(name, "_total") {
			kind = prometheus.CounterValue
		}
		if metric, err := prometheus.NewConstMetric(prometheus.NewDesc(name, help, nil, labels), kind, n); err == nil {
			metrics <- metric
		}
	}
	add("ffb_cycle_overruns_total", "Cycles that were skipped.", float64(now.Overruns), nil)
	add("ffb_alarms_active", "Alarms that are active and not shelved.", float64(now.Alarms), nil)
	add("ffb_store_ok", "1 unless the disk fails.", blocks.Bool(now.Saving).Num, nil)
	if role := now.Cluster; role != nil {
		add("ffb_active", "0 on a standby.", blocks.Bool(role.Role != "standby").Num, nil)
		add("ffb_standby_in_step", "1 while a pair's standby holds the active one's state.", blocks.Bool(role.InStep).Num, nil)
		for _, other := range role.Others {
			add("ffb_gateway_up", "1 while another gateway is heard.", blocks.Bool(other.OK).Num, prometheus.Labels{"gateway": other.Gateway})
		}
	}
	for _, d := range now.Devices {
		labels := prometheus.Labels{"device": d.Tag}
		add("ffb_device_up", "1 while the device answers.", blocks.Bool(d.OK).Num, labels)
		add("ffb_device_latency_seconds", "How long its latest answer took.", d.Latency, labels)
		add("ffb_device_requests_total", "Requests made.", d.Requests, labels)
		add("ffb_device_errors_total", "Requests that got no usable answer.", d.Errors, labels)
		add("ffb_device_outages_total", "How often it was lost.", d.Outages, labels)
	}
}
