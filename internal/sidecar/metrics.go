package sidecar

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"kith/algo/fault"
	"kith/internal/stored"
)

// metrics are served without the secret, so no label holds the name of a graph or a result.
type metrics struct {
	registry      *prometheus.Registry
	calls, runs   *prometheus.CounterVec
	callDurations *prometheus.HistogramVec
	runDurations  prometheus.Histogram
}

func newMetrics(s *Service) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)
	gauge := func(name, help string, labels prometheus.Labels, value func() int64) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help, ConstLabels: labels}, func() float64 { return float64(value()) })
	}
	for work, g := range map[string]*gate{"call": s.calls, "run": s.runs} {
		labels := prometheus.Labels{"work": work}
		gauge("kith_active", "Calls, or stored runs and tiles, being worked on.", labels, func() int64 { return int64(len(g.slots)) })
		gauge("kith_waiting", "Calls, or stored runs and tiles, waiting for a place.", labels, g.waiting.Load)
	}
	gauge("kith_warm_graphs", "Graphs held in memory.", nil, func() int64 { count, _ := s.warm.usage(); return int64(count) })
	gauge("kith_warm_bytes", "Estimated size of the graphs held in memory.", nil, func() int64 { _, bytes := s.warm.usage(); return bytes })
	m := &metrics{
		registry: registry,
		calls:    add.NewCounterVec(prometheus.CounterOpts{Name: "kith_calls_total", Help: "Calls that have ended."}, []string{"call", "outcome"}),
		runs:     add.NewCounterVec(prometheus.CounterOpts{Name: "kith_runs_total", Help: "Stored runs that have ended here."}, []string{"state"}),
		callDurations: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "kith_call_duration_seconds", Help: "Time to an answer, waiting included.", Buckets: prometheus.ExponentialBuckets(0.001, 4, 10),
		}, []string{"call"}),
		runDurations: add.NewHistogram(prometheus.HistogramOpts{
			Name: "kith_run_duration_seconds", Help: "Time that stored runs took.", Buckets: prometheus.ExponentialBuckets(0.1, 4, 10),
		}),
	}
	// An alert on the first failure needs a zero to rise from.
	for _, state := range []stored.State{stored.Succeeded, stored.Failed, stored.Cancelled} {
		m.runs.WithLabelValues(string(state))
	}
	return m
}

func (m *metrics) called(call string, err error, took time.Duration) {
	m.calls.WithLabelValues(call, Outcome(err)).Inc()
	m.callDurations.WithLabelValues(call).Observe(took.Seconds())
}

func (m *metrics) ran(run stored.Run) {
	m.runs.WithLabelValues(string(run.State)).Inc()
	if run.StartedAt != nil && run.FinishedAt != nil {
		m.runDurations.Observe(run.FinishedAt.Sub(*run.StartedAt).Seconds())
	}
}

// Metrics serves the metrics in Prometheus's format.
func (s *Service) Metrics() http.Handler {
	return promhttp.HandlerFor(s.metrics.registry, promhttp.HandlerOpts{})
}

var kindNames = map[fault.Kind]string{
	fault.Unexpected: "unexpected", fault.Invalid: "invalid", fault.NotFound: "not_found", fault.Denied: "denied",
	fault.Limit: "limit", fault.Busy: "busy", fault.Unavailable: "unavailable",
}

// Outcome says in a word how a call ended: ok, cancelled, or the kind of its error.
func Outcome(err error) string {
	switch {
	case err == nil:
		return "ok"
	case errors.Is(err, context.Canceled):
		return "cancelled"
	}
	return kindNames[fault.KindOf(err)]
}
